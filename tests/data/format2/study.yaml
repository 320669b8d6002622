units: {time: h, concentration: molecules}
sprt: {L0: 45, L1: 55}
simulation: {trajectories: 2000}
promoters:
  gene:
    parameters: {release: 50}
    transitions:
      - {from: free, to: bound, rate: 1, order: 1}
      - {from: bound, to: free, rate: release}
    transcription: {free: 50, bound: 500}
  ladder: {m: 1, b: [0.03, 0.05]}
experiments:
  "2031.10": {promoter: gene, error: 0.2, L: [45, 55]}
sweeps:
  few: {experiment: "2031.10", vary: error, values: [0.3]}
