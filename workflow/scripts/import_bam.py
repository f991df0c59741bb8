from pathlib import Path
from tempfile import TemporaryDirectory

from poolpy_job import running

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.align_settings import FilterSettings
from poolpy_seq.reads.parts import import_bam

with running(snakemake), TemporaryDirectory(dir=snakemake.resources.tmpdir) as scratch:
    import_bam(
        snakemake.input.bam,
        Genome.read(snakemake.input.fai),
        FilterSettings(**snakemake.params.settings),
        snakemake.output.bam,
        scratch=Path(scratch),
    ).save(snakemake.output.tally)
