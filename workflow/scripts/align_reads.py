from pathlib import Path
from tempfile import TemporaryDirectory

from poolpy_job import running

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.align_settings import AlignSettings
from poolpy_seq.reads.downloads.ena import run_files
from poolpy_seq.reads.parts import align_reads

with running(snakemake), TemporaryDirectory(dir=snakemake.resources.tmpdir) as scratch:
    reads = list(snakemake.input.reads)
    align_reads(
        run_files(reads[0]) if Path(reads[0]).is_dir() else reads,
        snakemake.input.genome_index,
        Genome.read(snakemake.input.fai),
        AlignSettings(**snakemake.params.settings),
        snakemake.output.bam,
        scratch=Path(scratch),
        threads=snakemake.threads,
        chunk=snakemake.params.chunk,
        chunks=snakemake.params.chunks,
    ).save(snakemake.output.tally)
