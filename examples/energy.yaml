# What does energy buy? A factor binds a site, and the gene opens and closes, in a loop of four
# states. The search finds the rates that decide soonest, for each limit on the energy spent.
#   promoter-sprt run examples/energy.yaml
sprt: {L0: 5.32, L1: 5.88}

promoters:
  loop:
    parameters:
      bind: &diffusion {from: 1.0e-5, to: 0.0222} # no site binds faster than diffusion allows
      bind_open: *diffusion
      unbind: &rate {from: 1.0e-4, to: 1}
      unbind_open: *rate
      open: *rate
      close: *rate
      open_bound: *rate
      close_bound: *rate
    transitions:
      - {from: free, to: bound, rate: bind, order: 1}
      - {from: bound, to: free, rate: unbind}
      - {from: active, to: both, rate: bind_open, order: 1}
      - {from: both, to: active, rate: unbind_open}
      - {from: free, to: active, rate: open}
      - {from: active, to: free, rate: close}
      - {from: bound, to: both, rate: open_bound}
      - {from: both, to: bound, rate: close_bound}
    transcription: {active: 0.3, both: 0.3}
    search: {error: 0.32}

experiments:
  loop: {promoter: loop}

sweeps:
  energy:
    experiment: loop
    vary: require.entropy_production.max # in k_B a second
    values: [0, 0.01, 0.03, 0.1, 0.3, 1, .inf]

figures:
  fig_energy:
    plot: sweep
    sweep: energy
    caption: The shortest deadline against the energy spent, and the SPRT on each design.
