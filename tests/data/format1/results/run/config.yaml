diffusion_limit: 0.0222
experiments:
  one:
    K: 0.5
    L: [5.0, 6.0]
    methods: [wiener, exact, ssa]
    molecules: 8
    observe: x
    promoter: given
    start: stationary
figures: {}
gradients:
  cells: 3
  experiment: one
  first: {from: 7.0, to: 4.0}
  shape: exponential
  trajectories: 2000
promoters:
  given:
    b: [0.03, 0.05]
    m: 1
seed: 1
simulation: {max_events: 20000000000.0, shard_size: 3000, trajectories: 4000}
sprt: {L0: 5.32, L1: 5.88, g_minus: 0.0248, g_plus: 0.0055}
sweeps:
  few:
    experiment: one
    values: [4.0]
    vary: molecules
