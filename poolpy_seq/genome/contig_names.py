"""Matching the contig names in a user's file to the reference's."""

from __future__ import annotations

import logging
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from poolpy_core.errors import InputError, listing
from poolpy_seq.genome.contigs import Genome, Positions

if TYPE_CHECKING:
    import pandas as pd

logger = logging.getLogger(__name__)

# Applied in turn to a lower-case name, these give the spelling that its variants share.
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r".*\|(?=[^|]+\|?$)|\|$", ""),  # gi|556503834|ref|NC_000913.3|
        (r"^chr[^_]+_([a-z]+_?\d+)v(\d+)(_[a-z]+)?$", r"\1.\2"),  # UCSC's chrUn_KI270302v1
        (r"^(chromosome|chrom|chr|nz(?=_))[_.-]?(?=.)", ""),
        (r"^0+(?=\d)", ""),
        (r"^(m|mtdna|mito|(dmel_)?mitochondri(a|on)(_genome)?)$", "mt"),
        (r"^(c|cp|pltd|plastid|chloroplast)$", "pt"),
    )
]
_VERSION = re.compile(r"(?<=\d{5})\.\d+$")


def match_contigs(
    names: Iterable[str],
    genome: Genome,
    source: str | Path,
    *,
    leave_out: bool = False,
    lengths: Mapping[str, int] | None = None,
) -> dict[str, str]:
    """The reference's name for each contig that `source` names.

    Another name is accepted, with a warning, if it fits exactly one contig: by its spelling, or by
    its length in `lengths`. With `leave_out`, contigs that the reference lacks are missing from the
    result, provided that most of the file matches. `names` may then repeat, once for each row.
    """
    rows = Counter(iter(names))
    matched = _matches(list(rows), genome, lengths or {})
    extra = [name for name in rows if name not in matched]
    if extra and not (leave_out and _mostly_matches(matched, genome, rows, lengths or {})):
        raise InputError(
            f"{source} names contigs that the reference lacks: {listing(extra)}. The reference "
            f"has {listing(list(genome.lengths))}. Use a file made for this reference, or rename "
            "its contigs."
        )
    if changes := [f"{theirs} as {ours}" for theirs, ours in matched.items() if theirs != ours]:
        logger.warning(
            "%s names contigs unlike the reference: reading %s.", source, listing(changes, 3)
        )
    if extra:
        logger.warning(
            "%s names contigs that the reference lacks: %s. What lies on them is left out.",
            *(source, listing(extra)),
        )
    return matched


def on_reference(table: pd.DataFrame, genome: Genome, source: str | Path) -> pd.DataFrame:
    """The rows whose `chrom` is a contig of the reference, under the reference's name for it."""
    matched = match_contigs(table["chrom"].tolist(), genome, source, leave_out=True)
    kept = table[table["chrom"].isin(matched)]
    return kept.assign(chrom=kept["chrom"].map(matched))


def place_intervals(
    intervals: pd.DataFrame, genome: Genome, source: str | Path
) -> tuple[Positions, Positions]:
    """The starts and ends, on the genome's axis, of a file's `chrom`, `start` and `end` columns.

    An interval that overhangs its contig is cut. One that begins outside it is refused.
    """
    codes, names = intervals["chrom"].factorize()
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


def _matches(names: Sequence[str], genome: Genome, lengths: Mapping[str, int]) -> dict[str, str]:
    """The names that have a contig in the reference, in their own order."""
    found = {name: name for name in names if name in genome.lengths}
    if len(found) == len(names):
        return found
    if len(names) == len(genome.lengths) == 1:
        return dict(zip(names, genome.lengths, strict=True))

    # A contig that the file names exactly is not also the one that a similar name means.
    free = genome.lengths.keys() - found.keys()
    spelled = _by_unique_key(free, _spelling)
    unversioned = _by_unique_key(free, lambda name: _VERSION.sub("", _spelling(name)))
    for name in (name for name in names if name not in genome.lengths):
        spelling = _spelling(name)
        other = name.removeprefix("chr") if name.startswith("chr") else f"chr{name}"
        # An accession may lack its version on either side, but two versions are two sequences.
        if contig := (
            (other if other in genome.lengths else None)
            or spelled.get(spelling)
            or unversioned.get(spelling)
            or spelled.get(_VERSION.sub("", spelling))
        ):
            found[name] = contig

    left = {name: lengths[name] for name in names if name not in found and name in lengths}
    theirs = _by_unique_key(left, left.__getitem__)
    ours = _by_unique_key(free - set(found.values()), genome.lengths.__getitem__)
    # Among many scaffolds, a few lengths agree by chance.
    if 2 * len(same := theirs.keys() & ours.keys()) >= len(left):
        found |= {theirs[length]: ours[length] for length in same}
    return {name: found[name] for name in names if name in found}


def _spelling(name: str) -> str:
    name = name.casefold()
    for pattern, replacement in _SPELLINGS:
        name = pattern.sub(replacement, name)
    return name


def _by_unique_key(names: Iterable[str], key: Callable[[str], Hashable]) -> dict[Hashable, str]:
    keys = {name: key(name) for name in names}
    counts = Counter(keys.values())
    return {value: name for name, value in keys.items() if counts[value] == 1}


def _mostly_matches(
    matched: Mapping[str, str], genome: Genome, rows: Mapping[str, int], lengths: Mapping[str, int]
) -> bool:
    """Whether half of the file's contigs, rows or bases match, or it has every reference contig."""
    return len(set(matched.values())) == len(genome.lengths) or any(
        2 * sum(size.get(name, 0) for name in matched) >= sum(size.values()) > 0
        for size in (dict.fromkeys(rows, 1), rows, lengths)
    )
