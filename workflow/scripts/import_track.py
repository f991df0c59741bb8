from poolpy_job import running

from poolpy_seq.assays.tracks import import_track
from poolpy_seq.genome import Genome

with running(snakemake):
    import_track(
        snakemake.params.name,
        snakemake.input.tracks,
        Genome.read(snakemake.input.fai),
        outputs=(snakemake.output.fragments, snakemake.output.summary),
        **snakemake.params.settings,
    )
