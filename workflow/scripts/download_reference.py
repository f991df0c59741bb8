from poolpy_job import running

from poolpy_seq.reads.downloads.ncbi import download_reference
from poolpy_seq.reads.downloads.transfer import download

with running(snakemake):
    params = snakemake.params
    if params.url:
        download(params.url, snakemake.output[0], params.checksum)
    else:
        download_reference(params.accession, snakemake.output[0], params.checksum)
