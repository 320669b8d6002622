# The paper, Chou (arXiv:2202.07367), as a study. docs/study-file.md describes every key.
# Units: seconds, concentrations in µm⁻³, binding constants in µm³/s.

# A study of your own inherits these four keys, and nothing below them.
seed: 1
sprt:
  g_plus: 0.0055 # an X site binds at g_plus × L
  g_minus: 0.0248 # and unbinds at g_minus
  L0: 5.32 # the SPRT decides between these two concentrations
  L1: 5.88
diffusion_limit: 0.0222 # the fastest that one site can bind
simulation:
  trajectories: 100000 # of each detector, at each L
  shard_size: 100000 # trajectories at each L in one job

promoters:
  # X_m–Y: m sites X beside a chain Y, whose step i binds at a_i × L and unbinds at b_i.
  # The missing one of a and b follows from a/b = 1/L½.
  promoter1: {m: 1, b: [0.0248, 0.0496, 0.0744, 0.0992, 0.124]} # b_i = i × g_minus
  promoter2: {m: 1, b: [0.03472, 0.06944, 0.10416, 0.13888, 0.1736]} # 1.4 times as fast
  promoter3: {m: 2, a: [0.0888, 0.0666, 0.0444, 0.0222]} # each site at the diffusion limit

  # The paper's searches over the rates of Y, without the diffusion limit and with it.
  free_m3: {m: 3, n: 3, search: {K: 0.84, vary: rates, diffusion_limited: false}}
  free_m4: {m: 4, n: 2, search: {K: 0.84, vary: rates, diffusion_limited: false}}
  free_m5: {m: 5, n: 1, search: {K: 0.84, vary: rates, diffusion_limited: false}}
  limited_m3: {m: 3, n: 3, search: {K: 0.84, vary: rates}}
  limited_m4: {m: 4, n: 2, search: {K: 0.84, vary: rates}}

  # The wider search that the paper suggests: g_plus and g_minus vary too.
  sites_m3: {m: 3, n: 3, search: {K: 0.84, vary: sites}}
  sites_m4: {m: 4, n: 2, search: {K: 0.84, vary: sites}}
  sites_m5: {m: 5, n: 1, search: {K: 0.84, vary: sites}}

  # Everything varies, for the shortest deadline within each gap.
  fast_m1_gap01: {m: 1, n: 5, search: {K: 0.84, vary: all, max_gap: 0.01}}
  fast_m1_gap02: {m: 1, n: 5, search: {K: 0.84, vary: all, max_gap: 0.02}}
  fast_m1_gap04: {m: 1, n: 5, search: {K: 0.84, vary: all, max_gap: 0.04}}
  fast_m1_gap08: {m: 1, n: 5, search: {K: 0.84, vary: all, max_gap: 0.08}}
  fast_m2_gap01: {m: 2, n: 4, search: {K: 0.84, vary: all, max_gap: 0.01}}
  fast_m2_gap02: {m: 2, n: 4, search: {K: 0.84, vary: all, max_gap: 0.02}}
  fast_m2_gap04: {m: 2, n: 4, search: {K: 0.84, vary: all, max_gap: 0.04}}
  fast_m2_gap08: {m: 2, n: 4, search: {K: 0.84, vary: all, max_gap: 0.08}}

  # Six sites in a chain, with one transcription rate.
  single_rate: {m: 1, sites: 6, search: {K: 0.84, vary: single_rate, diffusion_limited: false}}

  # Six sites, active from two bound: Desponds et al. 2020 (eLife 9:e49758), Appendix 10.
  # The 0.3 mRNA a second is assumed.
  hunchback:
    transitions:
      - {from: 0, to: 1, rate: 0.1325, order: 1}
      - {from: 1, to: 2, rate: 0.1088, order: 1}
      - {from: 2, to: 3, rate: 0.0861, order: 1}
      - {from: 3, to: 4, rate: 0.0662, order: 1}
      - {from: 4, to: 5, rate: 0.0431, order: 1}
      - {from: 5, to: 6, rate: 0.0215, order: 1}
      - {from: 1, to: 0, rate: 1.0384}
      - {from: 2, to: 1, rate: 1.5926}
      - {from: 3, to: 2, rate: 0.6007}
      - {from: 4, to: 3, rate: 0.2966}
      - {from: 5, to: 4, rate: 0.1581}
      - {from: 6, to: 5, rate: 0.0947}
    transcription: {2: 0.3, 3: 0.3, 4: 0.3, 5: 0.3, 6: 0.3}

experiments:
  promoter1: {promoter: promoter1, label: Promoter 1, K: 0.88, L: {from: 4, to: 8, points: 21}}
  promoter2: {promoter: promoter2, label: Promoter 2, K: 1.16, L: {from: 4, to: 8, points: 21}}
  promoter3: {promoter: promoter3, label: Promoter 3, K: 0.84, L: {from: 4, to: 8, points: 21}}
  promoter1_tail: {promoter: promoter1, label: Promoter 1, K: 0.88, L: {from: 8, to: 30, points: 12}}
  promoter1_mismatch: {promoter: promoter1, label: Promoter 1, K: 0.6, L: {from: 4, to: 8, points: 21}}
  promoter1_K084: {promoter: promoter1, label: Promoter 1, K: 0.84, L: {from: 4, to: 8, points: 21}}
  promoter1_all_sites:
    promoter: promoter1
    label: Promoter 1
    K: 0.88
    L: {from: 4, to: 8, points: 21}
    observe: all # this SPRT watches Y too
  # A searched promoter brings its own K and T.
  free_m3: {promoter: free_m3, label: Search, L: {from: 4, to: 8, points: 21}}
  free_m4: {promoter: free_m4, label: Search, L: {from: 4, to: 8, points: 21}}
  single_rate: {promoter: single_rate, label: Single rate, L: {from: 4, to: 8, points: 11}}
  hunchback: {promoter: hunchback, error: 0.32, molecules: continuous, methods: exact}

# Two opposing gradients along a line of cells. The second mirrors the first.
gradients:
  experiment: promoter1
  first: {from: 8, to: 4}
  cells: 21

# The gap when one of the paper's assumptions is dropped.
sweeps:
  molecules: {experiment: promoter1, vary: molecules, values: [1, 2, 5, 10, 20, 50, 100, 200]}
  half_life:
    experiment: promoter1
    molecules: 50
    vary: half_life
    values: [3600, 7200, 14400, 28800, 57600, 115200]
  fluctuation: {experiment: promoter1, residence_time: 100, vary: volume, values: [0.5, 1, 2, 4, 8]}

  # The paper's two open problems. First, an SPRT that sees only whether the gene is on.
  sees_all: &errors
    experiment: hunchback
    vary: error
    values: [0.01, 0.03, 0.1, 0.2, 0.32]
    measure: errors
    label: SPRT, all states
  sees_activity: {<<: *errors, observe: activity, label: "SPRT, activity"}
  # Second, an SPRT that knows that the concentration fluctuates.
  ignoring: &volumes
    experiment: promoter1
    residence_time: 100
    vary: volume
    values: [0.25, 0.5, 1, 2]
    measure: errors
    label: SPRT, L taken for steady
  informed: {<<: *volumes, known: true, trajectories: 2000, label: "SPRT, informed"}

# Each figure is results/<name>.pdf. The first 17 are the paper's.
figures:
  fig_detector:
    plot: detector
    experiments: promoter1
    caption: >-
      The detector. The promoter transcribes while Y is full and X is bound, and it hits if its
      mRNA reaches K by the deadline T. The trajectories are Promoter 1 at the target concentration.
  fig_drift:
    plot: drift
    experiments: promoter1
    caption: >-
      The drifts of the SPRT and of Promoter 1. Hardly anything hits in range 1, the hit rate turns
      in range 2, and the drifts agree to 2% in range 3. Right of the marker line, the SPRT's Wiener
      time is within 5% of K/V.
  fig_slope_ratio:
    plot: slope_ratio
    experiments: [promoter1, promoter2, promoter3]
    caption: The two sides of the slope condition as a ratio. The slopes match where it is 1.
  fig_hit_rate:
    plot: hit_rate
    experiments: promoter1
    caption: Hit rates of Promoter 1 and the SPRT.
  fig_fpt:
    plot: decision_time
    experiments: promoter1
    marker: true
    caption: Decision times of Promoter 1 and the SPRT, with the marker line of the drift figure.
  fig_fpt_promoter3:
    plot: decision_time
    experiments: [promoter1_K084, promoter3]
    caption: Decision times with one X site and with two.
  fig_two_tf:
    plot: race
    caption: >-
      Two genes in a race. (a) The gradients. (b, c) Each detector on its own. (d) The fates when
      the first hit represses the other gene; the band is the border.
  fig_binding_trace:
    plot: binding_trace
    sites: 3
    caption: A history of three X sites, and the binding instants at which the SPRT's level jumps.
  fig_sprt_vd:
    plot: sprt_vd
    experiments: promoter1
    caption: Drift and diffusivity of the log-likelihood ratio of one site.
  fig_promoter_vd:
    plot: promoter_vd
    experiments: [promoter1, promoter2]
    caption: Promoters 1 and 2 have one drift. The faster Promoter 2 has the lower diffusivity.
  fig_fpt_tail:
    plot: decision_time
    experiments: promoter1_tail
    caption: At high concentrations both decision times tend to K/V.
  fig_hit_rate_mismatch:
    plot: hit_rate
    experiments: promoter1_mismatch
    caption: With too low a boundary, Promoter 1 is steeper than the SPRT.
  fig_hit_rate_promoter2:
    plot: hit_rate
    experiments: promoter2
    caption: Hit rates of Promoter 2 and the SPRT.
  fig_fpt_promoter2:
    plot: decision_time
    experiments: promoter2
    caption: Decision times of Promoter 2 and the SPRT.
  fig_hit_rate_promoter3:
    plot: hit_rate
    experiments: [promoter1_K084, promoter3]
    caption: Hit rates of Promoters 1 and 3 at one boundary. The SPRT's does not depend on m.
  fig_hit_rate_sites:
    plot: hit_rate
    experiments: [promoter1_K084, promoter3, free_m3, free_m4]
    caption: Hit rates with one to four X sites among six. The two searches ignore the diffusion limit.
  fig_fpt_sites:
    plot: decision_time
    experiments: [promoter1_K084, promoter3, free_m3, free_m4]
    caption: Decision times with one to four X sites among six.

  fig_wiener_error:
    plot: wiener_error
    experiments: promoter1
    caption: How far the Wiener approximation is from the exact answer.
  fig_hit_times:
    plot: hit_times
    experiments: promoter1
    caption: The exact density of Promoter 1's hit time, over the simulated histogram.
  fig_fpt_all_sites:
    plot: decision_time
    experiments: [promoter1, promoter1_all_sites]
    caption: Promoter 1 beats the SPRT on its X site, but not the SPRT on all its six sites.
  fig_single_rate:
    plot: single_rate
    experiments: [single_rate, promoter1]
    caption: How closely each promoter's activity follows the threshold-hyperbolic target.
  fig_trade_off:
    plot: trade_off
    promoters:
      [fast_m1_gap01, fast_m1_gap02, fast_m1_gap04, fast_m1_gap08,
       fast_m2_gap01, fast_m2_gap02, fast_m2_gap04, fast_m2_gap08]
    experiments: [promoter1_K084, promoter2, promoter3]
    caption: >-
      The shortest deadline found for each gap within the diffusion limit, and the paper's
      promoters. An open marker is a promoter that breaks the limit.
  fig_gap_molecules:
    plot: sweep
    sweep: molecules
    caption: The gap of Promoter 1 when the boundary is a whole number of mRNA molecules.
  fig_gap_half_life:
    plot: sweep
    sweep: half_life
    caption: The gap of Promoter 1 when the boundary is 50 molecules, and they decay.
  fig_gap_fluctuation:
    plot: sweep
    sweep: fluctuation
    caption: The gap of Promoter 1 when both detectors sense a small volume, renewed every 100 s.
  fig_observers:
    plot: sweep
    sweep: [sees_all, sees_activity]
    caption: >-
      The time that the hunchback promoter takes to decide. The step between the two SPRTs is
      information that never reaches the mRNA. The step from there to the promoter is its simple rule.
  fig_fluctuation_filter:
    plot: sweep
    sweep: [ignoring, informed]
    caption: >-
      Promoter 1 and two SPRTs at K = 0.88, when they sense a small volume. The SPRT that ignores
      the fluctuations mostly misses. The informed one keeps both errors, and takes longer.

# The parts that the entries above play in results/claims.md.
claims:
  promoter1: promoter1
  promoter2: promoter2
  promoter3: promoter3
  mismatch: promoter1_mismatch
  tail: promoter1_tail
  beside_promoter3: promoter1_K084
  all_sites: promoter1_all_sites
  single_rate: single_rate
  free_searches: [free_m3, free_m4, free_m5]
  limited_searches: [limited_m3, limited_m4]
  wider_searches: [sites_m3, sites_m4, sites_m5]
  molecules: molecules
  half_life: half_life
  fluctuation: fluctuation
  sees_all: sees_all
  sees_activity: sees_activity
  ignoring: ignoring
  informed: informed
