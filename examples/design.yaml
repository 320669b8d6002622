# Design a promoter for another target: is L above about 20 µm⁻³?
#   promoter-sprt run examples/design.yaml
sprt: {L0: 18, L1: 22, g_plus: 0.002, g_minus: 0.04}

promoters:
  # The least gap, when the X sites stay as they are above.
  closest: {m: 1, n: 3, search: {K: 1.5, vary: rates}}
  # The shortest deadline with a gap of 0.03 or less, when every rate is free.
  fastest: {m: 1, n: 3, search: {K: 1.5, vary: all, max_gap: 0.03}}

# The rates land in results/promoters/. An experiment takes its K and T from the search.
experiments:
  closest: {promoter: closest}
  fastest: {promoter: fastest}

figures:
  fig_designs:
    plot: decision_time
    experiments: [closest, fastest]
    caption: The two designs, each beside the SPRT on its X site.
