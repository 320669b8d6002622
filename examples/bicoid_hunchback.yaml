# Bicoid's six sites on the hunchback promoter, which is active from two bound. The rates are those
# of Desponds et al. 2020 (eLife 9:e49758), Appendix 10. The 0.3 mRNA a second is assumed.
#   promoter-sprt run examples/bicoid_hunchback.yaml
units: {time: s, concentration: µm⁻³}
sprt: {L0: 5.32, L1: 5.88}

promoters:
  hunchback:
    transitions: # a state is the number of sites bound
      - {from: 0, to: 1, rate: 0.1325, order: 1}
      - {from: 1, to: 2, rate: 0.1088, order: 1}
      - {from: 2, to: 3, rate: 0.0861, order: 1}
      - {from: 3, to: 4, rate: 0.0662, order: 1}
      - {from: 4, to: 5, rate: 0.0431, order: 1}
      - {from: 5, to: 6, rate: 0.0215, order: 1}
      - {from: 1, to: 0, rate: 1.0384}
      - {from: 2, to: 1, rate: 1.5926}
      - {from: 3, to: 2, rate: 0.6007}
      - {from: 4, to: 3, rate: 0.2966}
      - {from: 5, to: 4, rate: 0.1581}
      - {from: 6, to: 5, rate: 0.0947}
    transcription: {2: 0.3, 3: 0.3, 4: 0.3, 5: 0.3, 6: 0.3}

experiments:
  # How long it takes to be wrong at most 32% of the time.
  hunchback: {promoter: hunchback, error: 0.32}
  # The least error that it can have within three minutes.
  three_minutes: {promoter: hunchback, error: best, T: 180}
