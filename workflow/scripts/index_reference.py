from poolpy_job import running

from poolpy_seq.reads.index import build_index

with running(snakemake):
    build_index(snakemake.input[0], snakemake.output[0], snakemake.threads)
