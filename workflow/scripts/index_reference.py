from poolpy_job import running

from poolpy_seq.reads.aligners import ALIGNERS

with running(snakemake):
    aligner = ALIGNERS[snakemake.params.aligner]
    aligner.build_index(snakemake.input[0], snakemake.output[0], snakemake.threads)
