from pathlib import Path
from tempfile import TemporaryDirectory

from poolpy_job import running

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.align_settings import FragmentSettings
from poolpy_seq.reads.deduplication import write_library
from poolpy_seq.reads.tally import Tally

with running(snakemake), TemporaryDirectory(dir=snakemake.resources.tmpdir) as scratch:
    parts = zip(snakemake.input.bams, snakemake.input.tallies, strict=True)
    write_library(
        snakemake.params.name,
        {Path(bam): Tally.load(tally) for bam, tally in parts},
        Genome.read(snakemake.input.fai),
        FragmentSettings(**snakemake.params.settings),
        dict(snakemake.output.items()),
        Path(scratch),
    )
