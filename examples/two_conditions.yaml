# Rates that were fitted in two conditions. Run it with: promoter-sprt run study.yaml
# Can Myc's mRNA tell a fibroblast from a stem cell? The rates are those of Larsson et al. 2019
# (Nature 565:251), for each mRNA lifetime. Put your own in their place.

units: {time: lifetimes} # a name for figures and messages; nothing is converted
conditions: [stem, fibroblast]

promoters:
  myc:
    copies: 2 # both alleles
    parameters: # each is a number, a formula, or one of those for each condition
      k_on: {stem: 0.183, fibroblast: 0.360}
      k_off: {stem: 2.31, fibroblast: 4.60}
      burst: {stem: 2.77, fibroblast: 7.68} # mRNA for each opening
      k_syn: burst * k_off
    transitions:
      - {from: closed, to: open, rate: k_on}
      - {from: open, to: closed, rate: k_off}
    transcription: {open: k_syn}

experiments:
  myc:
    promoter: myc
    error: 0.15 # how often it may be wrong in each condition; or `best`, with a deadline `T`
    molecules: actual # count whole mRNA molecules
    half_life: 0.693 # of those molecules, which is ln 2 lifetimes
    start: {at: stem} # the cell was a stem cell until time 0
    horizon: 100 # the latest deadline that is of any use

# sweeps: # the answer as one rate varies, here in one condition
#   burst: {experiment: myc, vary: burst.fibroblast, values: [6, 8, 12, 16]}

simulation: {trajectories: 20000} # these simulated cells check the exact answer
