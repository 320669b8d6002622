# The simplest promoter: it opens when the factor binds, and transcribes while it is open.
#   promoter-sprt run examples/two_state.yaml
#   snakemake --cores 8 --configfile examples/two_state.yaml --directory two_state
promoters:
  telegraph:
    transitions:
      - {from: closed, to: open, rate: 0.01, order: 1} # at 0.01 × L a second
      - {from: open, to: closed, rate: 0.2}
    transcription: {open: 0.001}

experiments:
  # With no other keys, K matches the slopes, and L covers the SPRT's transition.
  matched: {promoter: telegraph}

  # The boundary with the least gap, for a promoter that starts closed.
  from_closed: {promoter: telegraph, K: best, start: closed}
