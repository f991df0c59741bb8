from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from poolpy_job import running

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.align_settings import AlignSettings, FragmentSettings
from poolpy_seq.reads.deduplication import write_library
from poolpy_seq.reads.parts import align_reads

with running(snakemake), TemporaryDirectory(dir=snakemake.resources.tmpdir) as scratch:
    genome, params, parts = Genome.read(snakemake.input.fai), snakemake.params, {}
    reads = list(snakemake.input.reads)
    for first in range(0, len(reads), params.files_per_lane):
        bam = Path(mkdtemp(dir=scratch), "lane.bam")
        parts[bam] = align_reads(
            reads[first : first + params.files_per_lane],
            snakemake.input.genome_index,
            genome,
            AlignSettings(**params.align),
            bam,
            scratch=bam.parent,
            threads=snakemake.threads,
            compress=False,
        )
    settings, outputs = FragmentSettings(**params.fragments), dict(snakemake.output.items())
    write_library(params.name, parts, genome, settings, outputs, Path(scratch))
