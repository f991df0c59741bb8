"""Joining a library's parts, and removing its duplicates."""

import json
import logging
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from poolpy_core.files import replacing, write_text
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.reference import circular_contigs
from poolpy_seq.reads.align_settings import FragmentSettings
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.reads.pipes import pipeline
from poolpy_seq.reads.read_counts import summarise
from poolpy_seq.reads.tally import REVERSE_READ, Tally

logger = logging.getLogger(__name__)


def write_fragments(
    library: str,
    tallies: Sequence[Tally],
    genome: Genome,
    settings: FragmentSettings,
    fragments_path: str | Path,
    summary_path: str | Path,
) -> None:
    """Write a library's fragments and their summary, and warn of what looks wrong."""
    is_circular = circular_contigs(settings.circular, genome)
    tallies = [_without_false_circles(tally, genome, is_circular) for tally in tallies]
    anchors = np.concatenate([tally.anchors for tally in tallies])
    lengths = np.concatenate([tally.lengths for tally in tallies])
    # Duplicates are judged before reads are extended or cut, which can make distinct ones alike.
    molecules = Fragments.collect(anchors, anchors + lengths)
    del anchors, lengths
    fragments = _laid_out(molecules, genome, settings.fragment_length, is_circular)
    if settings.keep_duplicates:
        rows = np.repeat(np.arange(len(fragments)), fragments.copies)
        ones = np.ones(len(rows), dtype=np.int32)
        fragments = Fragments(fragments.starts[rows], fragments.lengths[rows], ones)
    summary = summarise(library, tallies, molecules, len(fragments), settings)
    for warning in summary["warnings"]:
        logger.warning("%s", warning)
    fragments.save(fragments_path)
    write_text(summary_path, json.dumps(summary, ensure_ascii=False) + "\n")


def merge_alignments(
    parts: Sequence[str | Path],
    bam: str | Path,
    index: str | Path,
    *,
    keep_duplicates: bool,
    scratch: Path,
) -> None:
    """One sorted, indexed BAM file. Duplicates that are kept are marked."""
    paths = [Path(part).absolute() for part in parts]
    with replacing(bam) as draft, replacing(index) as index_draft:
        markdup = ["samtools", "markdup", "-c", *([] if keep_duplicates else ["-r"])]
        markdup += ["-T", str(scratch / "markdup"), "-O", "bam,level=4"]
        with pipeline(["samtools", "merge", "-u", "-c", "-p", "-", *paths], [*markdup, "-", draft]):
            pass
        subprocess.run(["samtools", "index", draft, index_draft], check=True)


def _without_false_circles(tally: Tally, genome: Genome, is_circular: NDArray[np.bool_]) -> Tally:
    """Mates at the two ends of a linear contig are no fragment."""
    contigs = genome.contig_numbers(tally.anchors)
    fits = is_circular[contigs] | (tally.anchors + tally.lengths <= genome.bounds[contigs + 1])
    return tally if fits.all() else Tally(tally.anchors[fits], tally.lengths[fits], tally.counts)


def _laid_out(
    molecules: Fragments, genome: Genome, fragment_length: int, is_circular: NDArray[np.bool_]
) -> Fragments:
    """Extend single reads, and cut all at contigs' ends. On a circle the rest is a second row."""
    contigs = genome.contig_numbers(molecules.starts)
    low, high = genome.bounds[contigs], genome.bounds[contigs + 1]
    starts = molecules.starts - (fragment_length - 1) * (molecules.lengths == REVERSE_READ)
    ends = starts + np.where(molecules.lengths > 0, molecules.lengths, fragment_length)

    wrapped = np.flatnonzero(is_circular[contigs] & ((starts < low) | (ends > high)))
    turn = (high[wrapped] - low[wrapped]) * np.where(starts[wrapped] < low[wrapped], 1, -1)
    starts = np.append(starts.clip(low), (starts[wrapped] + turn).clip(low[wrapped]))
    ends = np.append(ends.clip(max=high), (ends[wrapped] + turn).clip(max=high[wrapped]))
    copies = np.append(molecules.copies, molecules.copies[wrapped])
    del contigs, low, high
    order = np.lexsort((ends, starts))
    return Fragments(starts[order], (ends - starts).astype(np.int32)[order], copies[order])
