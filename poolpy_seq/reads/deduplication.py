"""Joining a library's parts. Duplicates are found once, for the counts and the BAM file alike."""

import json
import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from poolpy_core.files import write_text
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.genome.reference import circular_contigs
from poolpy_seq.reads.align_settings import FragmentSettings
from poolpy_seq.reads.bam import write_library_bam
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.reads.read_counts import summarise
from poolpy_seq.reads.tally import REVERSE_READ, Tally

logger = logging.getLogger(__name__)


def write_library(
    library: str,
    parts: Mapping[Path, Tally],
    genome: Genome,
    settings: FragmentSettings,
    outputs: Mapping[str, str | Path],
    scratch: Path,
) -> None:
    """From each part's BAM file and tally to the outputs `bam`, `bai`, `fragments`, `summary`."""
    is_duplicate = write_fragments(
        library, list(parts.values()), genome, settings, outputs["fragments"], outputs["summary"]
    )
    ends = np.cumsum([len(tally.anchors) for tally in parts.values()])[:-1]
    duplicate_records = {
        path: tally.of_records(rows)
        for (path, tally), rows in zip(parts.items(), np.split(is_duplicate, ends), strict=True)
    }
    write_library_bam(
        duplicate_records,
        genome,
        outputs["bam"],
        outputs["bai"],
        keep_duplicates=settings.keep_duplicates,
        scratch=scratch,
    )


def write_fragments(
    library: str,
    tallies: Sequence[Tally],
    genome: Genome,
    settings: FragmentSettings,
    fragments_path: str | Path,
    summary_path: str | Path,
) -> NDArray[np.bool_]:
    """Write a library's fragments and their summary. Returns which rows are duplicates."""
    anchors = np.concatenate([tally.anchors for tally in tallies])
    lengths = np.concatenate([tally.lengths for tally in tallies])
    # Duplicates are judged before reads are extended or cut, which can make distinct ones alike.
    copies = _copies(anchors, lengths, np.concatenate([tally.clips for tally in tallies]))
    is_kept = copies > 0
    molecules = Fragments(anchors[is_kept], lengths[is_kept], copies[is_kept])
    counted = molecules
    if settings.keep_duplicates:
        counted = Fragments(anchors, lengths, np.ones_like(copies))
    del anchors, lengths, copies
    is_circular = circular_contigs(settings.circular, genome)
    fragments = _laid_out(counted, genome, settings.fragment_length, is_circular)
    summary = summarise(library, tallies, molecules, fragments, settings)
    for warning in summary["warnings"]:
        logger.warning("%s", warning)
    fragments.save(fragments_path)
    write_text(summary_path, json.dumps(summary, ensure_ascii=False) + "\n")
    return ~is_kept


def _copies(
    anchors: Positions, lengths: NDArray[np.int32], clips: NDArray[np.uint16]
) -> NDArray[np.int32]:
    """How often each row's molecule was read, or 0 for a row that repeats another.

    Rows are copies if their unclipped 5' ends agree, as for samtools markdup and Picard. The least
    clipped copy is kept.
    """
    left, right = clips.T
    starts = anchors - left + right * (lengths == REVERSE_READ)
    spans = np.where(lengths > 0, lengths + left + right, lengths)
    preference = (left, left.astype(np.int32) + right) if clips.any() else ()
    order = np.lexsort((*preference, spans, starts))
    is_first = np.ones(len(order), dtype=bool)
    is_first[1:] = (np.diff(starts[order]) != 0) | (np.diff(spans[order]) != 0)
    copies = np.zeros(len(order), dtype=np.int32)
    copies[order[is_first]] = np.diff(np.flatnonzero(is_first), append=len(order))
    return copies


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
