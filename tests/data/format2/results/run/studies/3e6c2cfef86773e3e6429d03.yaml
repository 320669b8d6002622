diffusion_limit: 0.0222
experiments:
  '2031.10':
    L: [45.0, 55.0]
    error: 0.2
    methods: [wiener, exact, ssa]
    observe: x
    promoter: gene
    start: stationary
figures: {}
promoters:
  gene:
    parameters: {release: 50.0}
    transcription: {bound: 500.0, free: 50.0}
    transitions:
    - {from: free, order: 1.0, rate: 1.0, to: bound}
    - {from: bound, order: 0.0, rate: release, to: free}
  ladder:
    b: [0.03, 0.05]
    m: 1
seed: 1
simulation: {max_events: 20000000000.0, shard_size: 100000, trajectories: 2000}
sprt: {L0: 45.0, L1: 55.0, g_minus: 0.0248, g_plus: 0.0055}
sweeps:
  few:
    experiment: '2031.10'
    values: [0.3]
    vary: error
units: {concentration: molecules, time: h}
