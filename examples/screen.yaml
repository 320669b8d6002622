# Which genes tell a treated cell from a control within six hours? The table's genes are made up.
units: {time: h}
conditions: [control, treated]

promoters:
  gene: # each row of the table replaces some of these values
    parameters:
      k_on: {control: 0.5, treated: 2}
      burst: 4
      k_off: 20
    transitions:
      - {from: closed, to: open, rate: k_on}
      - {from: open, to: closed, rate: k_off}
    transcription: {open: burst * k_off}

experiments:
  gene: {promoter: gene, error: best, T: 6, molecules: actual, half_life: 2, sensitivity: true}

screens:
  genes:
    experiment: gene
    table: genes.csv
    columns:
      k_on: {control: kon_control, treated: kon_treated}
      burst: {control: burst_control, treated: burst_treated}
      half_life: half_life

simulation: {trajectories: 20000}
