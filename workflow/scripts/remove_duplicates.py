from pathlib import Path
from tempfile import TemporaryDirectory

from poolpy_job import running

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.align_settings import FragmentSettings
from poolpy_seq.reads.deduplication import merge_alignments, write_fragments
from poolpy_seq.reads.tally import Tally

with running(snakemake), TemporaryDirectory(dir=snakemake.resources.tmpdir) as scratch:
    settings, output = FragmentSettings(**snakemake.params.settings), snakemake.output
    merge_alignments(
        snakemake.input.bams,
        output.bam,
        output.bai,
        keep_duplicates=settings.keep_duplicates,
        scratch=Path(scratch),
    )
    write_fragments(
        snakemake.params.name,
        [Tally.load(path) for path in snakemake.input.tallies],
        Genome.read(snakemake.input.fai),
        settings,
        output.fragments,
        output.summary,
    )
