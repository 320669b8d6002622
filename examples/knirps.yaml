# Knirps represses eve. The Hill law is fitted to the burst rates in
# GarciaLab/OptogeneticDissection, and the 20 mRNA a minute is assumed.
#   promoter-sprt run examples/knirps.yaml
units: {time: min, concentration: a.u.}
sprt: {L0: 4.5, L1: 6.5}

promoters:
  eve:
    parameters: {k_max: 2.78, half: 5.48, hill: 3.9, k_off: 4.2}
    transitions:
      - {from: "OFF", to: "ON", rate: k_max / (1 + (L / half)^hill)}
      - {from: "ON", to: "OFF", rate: k_off}
    transcription: {"ON": 20}

experiments:
  eve: {promoter: eve, error: 0.1}

sweeps:
  # Speed against accuracy.
  accuracy: {experiment: eve, vary: error, values: [0.001, 0.01, 0.1, 0.2]}
  # What a steeper response would buy.
  steepness: {experiment: eve, vary: hill, values: [2, 3, 4, 6]}
