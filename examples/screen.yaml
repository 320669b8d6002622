# A table of genes. Run it with: promoter-sprt run study.yaml
# Which genes tell a treated cell from a control within six hours? Those in genes.csv are made up.
# Put your own table in its place: CSV, TSV or Excel.

units: {time: h} # a name for figures and messages; nothing is converted
conditions: [control, treated]

promoters:
  gene:
    parameters: # each row of the table replaces some of these values
      k_on: {control: 0.5, treated: 2}
      burst: 4 # mRNA for each opening
      k_off: 20
    transitions:
      - {from: closed, to: open, rate: k_on}
      - {from: open, to: closed, rate: k_off}
    transcription: {open: burst * k_off}

experiments: # `error: best` finds the least error by the deadline T
  gene: {promoter: gene, error: best, T: 6, molecules: actual, half_life: 2, sensitivity: true}

screens:
  genes:
    experiment: gene
    table: genes.csv # its first column names the genes
    columns: # a column that has a parameter's name needs no entry
      k_on: {control: kon_control, treated: kon_treated}
      burst: {control: burst_control, treated: burst_treated}
      half_life: half_life

simulation: {trajectories: 20000} # these simulated cells check the exact answers
