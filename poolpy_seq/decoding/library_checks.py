"""Checks that need the libraries themselves: saturation, replicates and copy number."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from poolpy_core.likelihood.checks import Check, verdict
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.genome.contigs import Positions
from poolpy_seq.reads.fragments import Fragments

_TALLEST_EVENTS = 10
_MIN_FRAGMENTS = 100
_MAX_FLATTENING = 1.5
_MIN_EVENTS = 20
_MIN_CORRELATION = 0.5
# Copy numbers are listed from this ratio between libraries, for so many regions at most.
_LISTED_RATIO, _LISTED_REGIONS = 1.5, 20
# A region may be a broad domain of binding if a pool has this many times its controls' copies.
_DOMAIN_FOLD = 3


def library_checks(
    experiment: Experiment, starts: Positions, ends: Positions, counts: pd.DataFrame
) -> Iterator[Check]:
    for pool in experiment.design.pools:
        for name in experiment.pools[pool]:
            tallest = counts[name].nlargest(_TALLEST_EVENTS).index
            flattening = _flattening(experiment.libraries[name], starts[tallest], ends[tallest])
            warning = (
                f"Removing duplicates has flattened the tallest peaks of library {name} "
                f"{flattening:.1f}-fold, which blurs the ratios between pools. Consider "
                "align.keep_duplicates."
            )
            yield verdict("saturation", name, flattening, warning * (flattening > _MAX_FLATTENING))
        if len(counts) >= _MIN_EVENTS:
            for pair in combinations(experiment.pools[pool], 2):
                yield _agreement(pool, pair, counts, ends - starts)
    yield from _copy_numbers(experiment)


def _copy_numbers(experiment: Experiment) -> Iterator[Check]:
    """The regions whose share differs most between libraries."""
    edges, copies = experiment.copy_number.edges, experiment.copy_number.copies
    pools = len(experiment.design.pools)
    is_measured = [
        len(one) > 0 for one in (*experiment.pool_midpoints, *experiment.control_midpoints)
    ]
    lows = copies.min(axis=1, where=is_measured, initial=np.inf)
    highs = copies.max(axis=1, where=is_measured, initial=0)
    listed = np.flatnonzero(highs >= _LISTED_RATIO * np.maximum(lows, 1))
    listed = np.sort(listed[np.argsort(-(highs - lows)[listed], kind="stable")[:_LISTED_REGIONS]])
    places = experiment.genome.intervals(edges[listed], edges[listed + 1])
    for segment, (chrom, start, end) in zip(listed, places.itertuples(index=False), strict=True):
        is_contig = end - start == experiment.genome.lengths[chrom]
        region = chrom if is_contig else f"{chrom}:{start}-{end}"
        low, high = lows[segment], highs[segment]
        message = (
            f"{region} has {low:.1f} to {high:.1f} times the usual background, depending on the "
            "library. This was taken as copy number, and only peaks above it are called."
        )
        in_controls = copies[segment, pools:].max()
        if not is_contig and in_controls < _LISTED_RATIO and high >= _DOMAIN_FOLD * in_controls:
            message += " No control shows it, so check the tracks for a broad domain of binding."
            yield verdict("copy_number", region, high / low, message)
        else:
            yield Check("copy_number", region, "ok", high / low, message)


def _flattening(fragments: Fragments, starts: Positions, ends: Positions) -> float:
    """Copies per fragment inside the intervals, over those elsewhere."""
    inside = np.zeros(len(fragments), dtype=bool)
    for first, last in np.searchsorted(fragments.starts, np.column_stack([starts, ends])):
        inside[first:last] = True
    if min(inside.sum(), (~inside).sum()) < _MIN_FRAGMENTS:
        return 1.0
    return float(fragments.copies[inside].mean() / fragments.copies[~inside].mean())


def _agreement(pool: str, pair: tuple[str, str], counts: pd.DataFrame, widths: Positions) -> Check:
    densities = [np.sqrt(counts[name] / widths) for name in pair]
    varies = all(density.std() > 0 for density in densities)
    correlation = float(densities[0].corr(densities[1])) if varies else 0.0
    warning = (
        f"Libraries {pair[0]} and {pair[1]} are replicates of pool {pool} but hardly agree "
        f"(correlation {correlation:.2f}). They were summed. Check whether one failed or belongs "
        "to another pool, and take it out of the libraries sheet if so."
    )
    subject = " and ".join(pair)
    return verdict("replicates", subject, correlation, warning * (correlation < _MIN_CORRELATION))
