# Needs snakemake-executor-plugin-slurm. Rules state their own memory and time, which grow with
# the input and double on each retry. docs/cluster.md shows how to add an account and partition.
executor: slurm
jobs: 100
local-cores: 2
retries: 2
latency-wait: 60
rerun-incomplete: true
keep-going: true
default-resources:
  mem_mb: 2000
  runtime: 30
