from poolpy_job import running

from poolpy_seq.analysis.enrichment import write_enrichment_tracks
from poolpy_seq.genome.contigs import Genome

with running(snakemake):
    write_enrichment_tracks(
        Genome.read(snakemake.input.fai),
        snakemake.params.sheet,
        snakemake.input.fragments,
        snakemake.output,
    )
