from poolpy_job import running

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.track_fragments import import_track

with running(snakemake):
    import_track(
        snakemake.params.name,
        snakemake.input.tracks,
        Genome.read(snakemake.input.fai),
        outputs=(snakemake.output.fragments, snakemake.output.summary),
        **snakemake.params.settings,
    )
