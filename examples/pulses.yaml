# A signal that changes in time. Run it with: promoter-sprt run study.yaml
# Can DCS2 tell pulses of Msn2 from a steady signal with the same mean? The rates are those of
# Hansen and O'Shea 2013 (Mol Syst Biol 9:704). The half-life is assumed.

units: {time: min} # a name for figures and messages; nothing is converted
conditions: [pulsed, steady]

promoters:
  dcs2:
    parameters:
      height: 1108
      length: 5
      msn2:
        # Straight lines join the points, and a repeated time is a jump. For a measured course,
        # write {table: msn2.csv, times: minutes, values: msn2}. A formula may also hold the time t.
        pulsed: {times: [0, length, length], values: [height, height, 0], period: 20}
        steady: height * length / 20
      hill: msn2^2.2 / (249^2.2 + msn2^2.2)
    transitions:
      - {from: free, to: bound, rate: 3.86 * msn2}
      - {from: bound, to: free, rate: 3.75}
      - {from: bound, to: active, rate: 1.0 * hill}
      - {from: active, to: bound, rate: 0.395}
    transcription: {active: 0.69 * hill}

experiments: # `error: best` finds the least error by T; a number needs a `horizon`
  dcs2: {promoter: dcs2, error: best, T: 90, molecules: actual, half_life: 8.66, start: free}

sweeps:
  length: {experiment: dcs2, vary: length, values: [1, 2.5, 5, 7.5]}

simulation: {trajectories: 5000} # these simulated cells check the exact answer
