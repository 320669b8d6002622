simulation: {trajectories: 4000, shard_size: 3000}
promoters:
  given: {m: 1, b: [0.03, 0.05]}
experiments:
  one: {promoter: given, K: 0.5, L: [5, 6], molecules: 8}
sweeps:
  few: {experiment: one, vary: molecules, values: [4]}
gradients: {experiment: one, first: {from: 7, to: 4}, cells: 3, trajectories: 2000}
