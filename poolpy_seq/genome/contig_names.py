"""Matching the contig names in a user's file to the reference's."""

import logging
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core.errors import InputError, listing
from poolpy_seq.genome.contigs import Genome, Positions

logger = logging.getLogger(__name__)


def match_contigs(names: Iterable[str], genome: Genome, source: str | Path) -> dict[str, str]:
    """The reference's name for each contig that `source` names.

    Another name is accepted, with a note, only where there is no doubt: the file and the
    reference have one contig each, or the names differ by a plain `chr`.
    """
    names = list(dict.fromkeys(names))
    strangers = [name for name in names if name not in genome.lengths]
    if len(names) == len(genome.lengths) == 1:
        renamed = dict.fromkeys(strangers, genome.contigs[0])
    else:
        renamed = {name: _other_spelling(name) for name in strangers}

    unknown = [name for name in strangers if renamed[name] not in genome.lengths]
    if unknown:
        raise InputError(
            f"{source} names contigs that the reference lacks: {listing(unknown)}. The reference "
            f"has {listing(list(genome.lengths))}. Use a file made for this reference, or rename "
            "its contigs."
        )
    if renamed:
        changes = [f"{theirs} as {ours}" for theirs, ours in renamed.items()]
        logger.warning(
            "%s names contigs unlike the reference: reading %s.", source, listing(changes, 3)
        )
    return {name: renamed.get(name, name) for name in names}


def place_intervals(
    intervals: pd.DataFrame, genome: Genome, source: str | Path
) -> tuple[Positions, Positions]:
    """The starts and ends, on the genome's axis, of a file's `chrom`, `start` and `end` columns.

    An interval that overhangs its contig is cut. One that begins outside it is refused.
    """
    codes, names = pd.factorize(intervals["chrom"])
    contigs = list(match_contigs(names, genome, source).values())
    lengths = np.array([genome.lengths[contig] for contig in contigs], dtype=np.int64)[codes]
    starts, ends = (intervals[column].to_numpy(np.int64) for column in ("start", "end"))
    outside = np.flatnonzero((starts < 0) | (starts >= lengths))
    if len(outside):
        row = outside[0]
        raise InputError(
            f"{source}: {names[codes[row]]}:{starts[row]}-{ends[row]} lies outside "
            f"{contigs[codes[row]]}, which has {lengths[row]:,} bases in the reference "
            f"({len(outside):,} such rows). Use a file made for this reference."
        )
    offsets = genome.offsets(contigs)[codes]
    return starts + offsets, np.minimum(ends, lengths) + offsets


def _other_spelling(name: str) -> str:
    return name.removeprefix("chr") if name.startswith("chr") else f"chr{name}"
