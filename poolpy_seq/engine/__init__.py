"""What ties the packages to Snakemake: the session, rule helpers and the job wrapper."""
