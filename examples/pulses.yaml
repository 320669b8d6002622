# Can DCS2 tell pulses of Msn2 from a steady signal with the same mean? The rates are those of
# Hansen and O'Shea 2013 (Mol Syst Biol 9:704). The half-life is assumed.
units: {time: min}
conditions: [pulsed, steady]

promoters:
  dcs2:
    parameters:
      height: 1108
      length: 5
      period: 20
      msn2:
        pulsed: {times: [0, length, length], values: [height, height, 0], period: period}
        steady: height * length / period
      hill: msn2^2.2 / (249^2.2 + msn2^2.2)
    transitions:
      - {from: free, to: bound, rate: 3.86 * msn2}
      - {from: bound, to: free, rate: 3.75}
      - {from: bound, to: active, rate: 1.0 * hill}
      - {from: active, to: bound, rate: 0.395}
    transcription: {active: 0.69 * hill}

experiments:
  dcs2: {promoter: dcs2, error: best, T: 90, half_life: 8.66, start: free}

sweeps:
  length: {experiment: dcs2, vary: length, values: [1, 2.5, 5, 7.5]}

simulation: {trajectories: 5000}
