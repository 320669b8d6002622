# Six sites that bind cooperatively, with transcription from four sites bound.
#   promoter-sprt run examples/cooperative.yaml
promoters:
  six_sites:
    # A state is the number of sites bound. Each free site binds at 0.005 × L. Each bound site
    # lets go at 0.16 a second when it is alone, and half as fast for each other site bound.
    transitions:
      - {from: 0, to: 1, rate: 0.030, order: 1}
      - {from: 1, to: 2, rate: 0.025, order: 1}
      - {from: 2, to: 3, rate: 0.020, order: 1}
      - {from: 3, to: 4, rate: 0.015, order: 1}
      - {from: 4, to: 5, rate: 0.010, order: 1}
      - {from: 5, to: 6, rate: 0.005, order: 1}
      - {from: 1, to: 0, rate: 0.16}
      - {from: 2, to: 1, rate: 0.16}
      - {from: 3, to: 2, rate: 0.12}
      - {from: 4, to: 3, rate: 0.08}
      - {from: 5, to: 4, rate: 0.05}
      - {from: 6, to: 5, rate: 0.03}
    transcription: {4: 0.002, 5: 0.002, 6: 0.002}

experiments:
  cooperative: {promoter: six_sites, K: best}
