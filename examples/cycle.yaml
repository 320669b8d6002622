# A one-way cycle, which spends energy and so has no detailed balance. It has two
# transcription rates, and a step that needs a dimer.
#   promoter-sprt run examples/cycle.yaml
promoters:
  cycle:
    transitions:
      - {from: silent, to: primed, rate: 0.005, order: 1}
      - {from: primed, to: active, rate: 0.001, order: 2} # at 0.001 × L² a second
      - {from: active, to: refractory, rate: 0.2}
      - {from: refractory, to: silent, rate: 0.5}
    transcription: {active: 0.01, refractory: 0.001}

experiments:
  cycle: {promoter: cycle, K: 1}
