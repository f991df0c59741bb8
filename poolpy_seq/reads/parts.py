"""One part of a library, from FASTQ or BAM to a sorted BAM and a tally of its molecules."""

import subprocess
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from poolpy_core import InputError
from poolpy_core.files import replacing
from poolpy_seq.engine.progress import Progress
from poolpy_seq.genome.compressed import open_bytes
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.align_settings import AlignSettings
from poolpy_seq.reads.bowtie2 import Bowtie2
from poolpy_seq.reads.fastq import Template, read_templates
from poolpy_seq.reads.pipes import Command, output_lines, pipeline
from poolpy_seq.reads.sam import on_reference
from poolpy_seq.reads.shortcut import Shortcut
from poolpy_seq.reads.tally import Tallier, Tally
from poolpy_seq.reads.trimming import Trimmer

# Bounds both memory and scratch space.
BATCH_SIZE = 100_000


def align_reads(
    paths: Sequence[str],
    index: str | Path,
    genome: Genome,
    settings: AlignSettings,
    bam: str | Path,
    *,
    scratch: Path,
    threads: int = 1,
    chunk: int = 0,
    chunks: int = 1,
) -> Tally:
    """Align one of `chunks` equal shares of a lane. No read's place depends on another's."""
    bowtie2 = Bowtie2(index, settings, scratch, threads)
    # The shortcut knows only Bowtie2's default scoring, and does not grade mapping quality.
    is_plain = settings.bowtie2_options or settings.min_mapq or not settings.shortcut
    aligner = bowtie2 if is_plain or len(paths) == 1 else Shortcut(bowtie2, settings.max_insert)
    trimmer = Trimmer(settings.adapters) if settings.trim_adapters else None
    templates = islice(read_templates(paths), chunk, None, chunks)
    given, progress = 0, Progress(paths[0])

    def lines() -> Iterator[str]:
        nonlocal given
        yield from bowtie2.header()
        while batch := list(islice(templates, BATCH_SIZE)):
            given += len(batch)
            yield from aligner.align(_alignable(map(trimmer.trim, batch) if trimmer else batch))
            progress.reach(given, "reads aligned")

    tally = _sort_and_tally(lines(), f"The index {index}", genome, settings, bam, scratch)
    counts = replace(
        tally.counts,
        source="reads",
        files=list(paths),
        reads=given,
        pairs=given if len(paths) == 2 else 0,
        trimmed=trimmer.trimmed if trimmer else None,
        max_insert=settings.max_insert,
    )
    return replace(tally, counts=counts)


def import_bam(
    path: str, genome: Genome, settings: AlignSettings, bam: str | Path, *, scratch: Path
) -> Tally:
    """Take the primary alignments of a user's BAM or SAM file, in whatever order they come."""
    _check_whole_bam(path)
    collate: Command = ["samtools", "collate", "-O", "-u", "-", scratch / "collate"]
    tally = _sort_and_tally(_bam_lines(path), path, genome, settings, bam, scratch, collate)
    tally.counts.files = [path]
    return tally


def _alignable(templates: Iterable[Template | None]) -> list[Template]:
    """Without empty reads, which trimming programs leave and Bowtie2 can crash on."""
    return [template for template in templates if template and all(template)]


def _sort_and_tally(
    lines: Iterable[str],
    source: str,
    genome: Genome,
    settings: AlignSettings,
    bam: str | Path,
    scratch: Path,
    *first_steps: Command,
) -> Tally:
    header, records = on_reference(lines, genome, source)
    tallier = Tallier(genome, settings.max_insert, settings.min_mapq)
    with replacing(bam) as draft:
        fixmate = ["samtools", "fixmate", "-m", "-u", "-", "-"]
        sort: Command = [
            "samtools",
            "sort",
            "-l1",
            "-m256M",
            "-T",
            scratch / "sort",
            "-o",
            draft,
            "-",
        ]
        with pipeline(*first_steps, fixmate, sort) as sink:
            sink.write(header)
            sink.writelines(tallier.watch(records))
    return tallier.tally()


def _check_whole_bam(path: str) -> None:
    with open_bytes(path) as content:
        if content.peek().startswith(b"CRAM"):
            raise InputError(f"{path} is CRAM. Convert it with `samtools view -b`.")
    # Reading alone would only warn of a file that was cut between two blocks.
    if subprocess.run(["samtools", "quickcheck", "-u", Path(path).absolute()]).returncode:
        raise _damaged(path)


def _bam_lines(path: str) -> Iterator[str]:
    lines = output_lines(["samtools", "view", "-h", Path(path).absolute()])
    progress = Progress(path)
    try:
        for number, line in enumerate(lines):
            yield line
            if not number % BATCH_SIZE:
                progress.reach(number, "alignments read")
    except subprocess.CalledProcessError:
        raise _damaged(path) from None


def _damaged(path: str) -> InputError:
    return InputError(f"{path} is not a BAM file, or is cut short or damaged. Copy it again.")
