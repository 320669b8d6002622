# A study for promoter-sprt. Run it with: promoter-sprt run study.yaml
# It holds the activator's promoter of Vilar et al. 2002 (PNAS 99:5988; BioModels 35).
# Put your own promoter in its place.

# Names for figures and messages. Nothing is converted, so give all rates in these units.
units: {time: h, concentration: molecules}

# The two concentrations of the transcription factor, L, that the gene must tell apart.
sprt: {L0: 45, L1: 55}

promoters:
  my_gene:
    # Its states and arrows. Each fires at rate × L^order, and a rate may be a formula in L.
    transitions:
      - {from: free, to: bound, rate: 1, order: 1}
      - {from: bound, to: free, rate: 50}
    transcription: {free: 50, bound: 500} # mRNA an hour; a state that is left out makes none

experiments:
  first:
    promoter: my_gene
    error: 0.1 # how often it may be wrong at L0, and at L1
    molecules: actual # count whole mRNA molecules, as a cell does
    # half_life: 20 # of those molecules
    # horizon: 48 # the latest deadline that is of any use
    # start: free # by default the promoter starts in its stationary state
    # sensitivity: true # find the rate that matters most

# Each answer is exact, and this many simulated cells at each concentration check it.
simulation: {trajectories: 2000}
