# Promoter 1 of Chou (arXiv:2202.07367) without the paper's assumptions, in heavier sweeps
# than the default run has. It takes several minutes.
#   promoter-sprt run examples/real_cells.yaml
promoters:
  promoter1: {m: 1, b: [0.0248, 0.0496, 0.0744, 0.0992, 0.124]}

experiments:
  plain: {promoter: promoter1, K: 0.88, methods: [wiener, exact]}
  # Whole molecules that decay, and a signal that fluctuates, all at once.
  cell:
    promoter: promoter1
    K: 0.88
    L: [5, 5.6, 6.5]
    molecules: 10
    half_life: 14400
    fluctuation: {volume: 1, residence_time: 100}

# Each sweep gives results/sweeps/<name>.csv and results/fig_gap_<name>.pdf.
sweeps:
  molecules: {experiment: plain, vary: molecules, values: [1, 3, 10, 30, 100, 300, 1000]}
  half_life:
    experiment: plain
    molecules: 200
    vary: half_life
    values: [1800, 3600, 7200, 14400, 28800, 57600]
  volume: {experiment: plain, residence_time: 100, vary: volume, values: [1, 2, 4, 8, 16, 32]}
  residence_time: {experiment: plain, volume: 2, vary: residence_time, values: [10, 30, 100, 300]}

# Two such genes in a race, on straight gradients that do not mirror each other.
gradients:
  experiment: plain
  shape: linear
  first: {from: 9, to: 3}
  second: {from: 4, to: 7}
