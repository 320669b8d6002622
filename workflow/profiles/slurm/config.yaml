# Run on Slurm. docs/cluster.md says how to add your site's account and partition.
executor: slurm
jobs: 200
local-cores: 2
retries: 2 # each attempt doubles a job's memory and time
rerun-incomplete: true
keep-going: true
latency-wait: 60
