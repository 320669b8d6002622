# Can Myc's mRNA tell a fibroblast from a stem cell? The burst rates are those that Larsson et al.
# 2019 (Nature 565:251) fitted in both, for each mRNA lifetime.
units: {time: mRNA lifetimes}
conditions: [stem, fibroblast]

promoters:
  myc:
    copies: 2 # both alleles
    parameters:
      k_on: {stem: 0.183, fibroblast: 0.360}
      k_off: {stem: 2.31, fibroblast: 4.60}
      burst: {stem: 2.77, fibroblast: 7.68} # mRNA for each opening
      k_syn: burst * k_off
    transitions:
      - {from: closed, to: open, rate: k_on}
      - {from: open, to: closed, rate: k_off}
    transcription: {open: k_syn}

experiments:
  # The cell was a stem cell until time 0.
  myc: {promoter: myc, error: 0.15, half_life: 0.693, start: {at: stem}, horizon: 100}

sweeps:
  burst: {experiment: myc, vary: burst.fibroblast, values: [6, 8, 12, 16]}

simulation: {trajectories: 20000}
