# Run on Slurm. docs/cluster.md says how to add your site's account and partition.
executor: slurm
jobs: 200
local-cores: 2
retries: 2 # each attempt doubles a job's memory and time
rerun-incomplete: true
keep-going: true
latency-wait: 60

# Jobs of under half a minute share a cluster job: up to 64 of one rule, on up to 4 cores.
cores: 4
group-components:
  short_search: 64
  short_analytic: 64
  short_match: 64
  short_assess: 64
  short_theory: 64
  short_accuracy: 64
  short_rows: 64
  short_sweep_part: 64
  short_simulate: 64
  short_hit_times: 64
