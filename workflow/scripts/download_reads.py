from poolpy_job import running

from poolpy_seq.reads.downloads.ena import download_run

with running(snakemake):
    download_run(snakemake.wildcards.accession, snakemake.output[0])
