"""One part of a library, from FASTQ or BAM to an unsorted BAM file and a tally of its molecules."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain, islice
from pathlib import Path

from poolpy_core.files import replacing
from poolpy_seq.engine.progress import Progress
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.adapters import Trimmer, count_read_through
from poolpy_seq.reads.align_settings import AlignSettings, FilterSettings
from poolpy_seq.reads.aligners import ALIGNERS
from poolpy_seq.reads.bam import collated_lines, parse_sam, write_bam
from poolpy_seq.reads.counting import FragmentCounter
from poolpy_seq.reads.fastq import Records, read_templates
from poolpy_seq.reads.sam import with_own_step
from poolpy_seq.reads.tally import Counts, Tally

# Bounds both memory and scratch space.
BATCH_SIZE = 100_000
# `trim_adapters: auto` trims a lane if this share of its first reads runs into adapter.
_AUTO_TRIM_READS, _AUTO_TRIM_SHARE = 20_000, 0.01
_READ_THROUGH_SAMPLE = 2000


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """Reads form no reference cycles, and searching each batch for them slows the whole job."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_cycle_collection()
def align_reads(
    paths: Sequence[str],
    index: Sequence[str],
    genome: Genome,
    settings: AlignSettings,
    bam: str | Path,
    *,
    scratch: Path,
    threads: int = 1,
    chunk: int = 0,
    chunks: int = 1,
    compress: bool = True,
) -> Tally:
    """Align one of `chunks` equal shares of a lane. No read's place depends on another's."""
    templates = read_templates(paths)
    opening = list(islice(templates, _AUTO_TRIM_READS))
    is_paired = len(opening[0] if opening else paths) == 2
    trimmer = Trimmer(settings.adapters) if _is_to_be_trimmed(opening, settings) else None
    share = islice(chain(opening, templates), chunk, None, chunks)
    kind = ALIGNERS[settings.aligner]
    counts = Counts("reads", list(paths), max_insert=settings.max_insert)
    given, progress = 0, Progress(paths[0] + (f", chunk {chunk + 1} of {chunks}" * (chunks > 1)))

    def batches() -> Iterator[list[Records]]:
        nonlocal given
        while batch := list(islice(share, BATCH_SIZE)):
            given += len(batch)
            if not trimmer:
                counts.read_through += _estimate_read_through(batch, settings.adapters)
            kept = map(trimmer.trim, batch) if trimmer else batch
            # Trimming programs leave empty reads, and Bowtie2 can crash on them.
            batch = [template for template in kept if template and all(template)]
            counts.too_short += sum(len(template[0]) < kind.shortest_read for template in batch)
            yield batch
            progress.reach(given, "pairs aligned" if is_paired else "reads aligned")

    lines = kind(kind.index_files(index), settings, scratch, threads).align(batches(), is_paired)
    trimming = f"Trimmed {' and '.join(settings.adapters)} before alignment. " if trimmer else ""
    source = f"The index {index[0]}"
    counter = FragmentCounter(genome, settings, counts, kind.flags_proper_pairs)
    _count(lines, source, genome, counter, bam, int(compress), trimming)
    # Reads that were too short, or that the aligner left out, were given all the same.
    counts.reads, counts.pairs = given, given * is_paired
    counts.trimmed = trimmer.trimmed if trimmer else None
    # These describe faults of a given BAM file. Here the layout and adapters have been checked.
    counts.repeated_names = counts.not_flagged = 0
    return counter.tally()


def import_bam(
    path: str, genome: Genome, settings: FilterSettings, bam: str | Path, *, scratch: Path
) -> Tally:
    """Take the primary alignments of a user's BAM or SAM file, in whatever order they come."""
    lines = Progress(path).over(collated_lines(path, scratch), "alignments read")
    counter = FragmentCounter(genome, settings, Counts("bam", [path]), needs_proper_flag=True)
    _count(lines, path, genome, counter, bam, level=1)
    return counter.tally()


def _is_to_be_trimmed(opening: Sequence[Records], settings: AlignSettings) -> bool:
    if settings.trim_adapters != "auto":
        return settings.trim_adapters
    found = count_read_through(opening, settings.adapters)
    return found > 0 and found >= _AUTO_TRIM_SHARE * len(opening)


def _estimate_read_through(batch: Sequence[Records], adapters: Sequence[str]) -> int:
    sample = batch[:: max(len(batch) // _READ_THROUGH_SAMPLE, 1)]
    return round(count_read_through(sample, adapters) * len(batch) / len(sample))


def _count(
    lines: Iterator[bytes],
    source: str,
    genome: Genome,
    counter: FragmentCounter,
    bam: str | Path,
    level: int,
    earlier_steps: str = "",
) -> None:
    with closing(lines), replacing(bam) as draft:  # type: ignore[type-var]
        header, records = parse_sam(lines, genome, source)
        header = with_own_step(header, "fragments", earlier_steps + counter.description())
        write_bam(counter.count(records), header, genome, draft, level=level)
