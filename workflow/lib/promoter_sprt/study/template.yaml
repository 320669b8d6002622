# A study for promoter-sprt. Run it with: promoter-sprt run study.yaml
# Units: seconds, concentrations in µm⁻³, first-order binding constants in µm³/s.

# The SPRT decides between these two concentrations. The target lies between them.
sprt: {L0: 5.32, L1: 5.88}

seed: 1
simulation:
  trajectories: 20000 # of each detector, at each concentration

promoters:
  # Sketch your promoter as states and arrows. An arrow's rate is rate × L^order.
  my_gene:
    transitions:
      - {from: empty, to: half, rate: 0.02, order: 1} # a binding
      - {from: half, to: full, rate: 0.01, order: 1}
      - {from: full, to: half, rate: 0.2} # an unbinding; order defaults to 0
      - {from: half, to: empty, rate: 0.3}
    transcription: {full: 0.01} # mRNA a second, in the units of K; other states make none

  # Or take the paper's form: m sites X, and a chain Y with these unbinding rates.
  # from_paper: {m: 1, b: [0.0248, 0.0496, 0.0744, 0.0992, 0.124]}

  # Or let a search find the rates.
  # designed: {m: 2, n: 4, search: {K: 0.84, vary: all, max_gap: 0.02}}

# Each experiment gives results/tables/<name>.csv and results/figures/<name>.pdf.
experiments:
  first:
    promoter: my_gene
    K: slope # the boundary: a number, slope (matched slopes) or best (least gap)
    # T: 3000 # the deadline; by default K over the mean transcription rate at the target
    # L: {from: 4, to: 8, points: 21} # or a list; by default it covers the transition
    # start: empty # a state; by default the promoter starts in its stationary state
    # methods: [wiener, exact, ssa]
    # molecules: 10 # count whole mRNA molecules, with K standing for this many
    # half_life: 3600 # of those molecules
    # fluctuation: {volume: 4, residence_time: 100} # µm³ and s
