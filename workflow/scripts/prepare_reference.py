from poolpy_job import running

from poolpy_seq.genome.fasta import prepare_fasta

with running(snakemake):
    prepare_fasta(snakemake.input[0], snakemake.output.fasta, snakemake.output.fai)
