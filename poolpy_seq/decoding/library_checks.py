"""Checks that need the libraries themselves: saturation by duplicates, and replicates."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from poolpy_core.likelihood.checks import Check, verdict
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.genome.contigs import Positions
from poolpy_seq.reads.fragments import Fragments

_TALLEST_EVENTS = 10
_FEWEST_FRAGMENTS = 100
_MOST_FLATTENING = 1.5
_FEWEST_EVENTS = 20
_LEAST_CORRELATION = 0.5


def library_checks(
    experiment: Experiment, starts: Positions, ends: Positions, counts: pd.DataFrame
) -> Iterator[Check]:
    for pool in experiment.design.pools:
        for name in experiment.pools[pool]:
            tallest = counts[name].nlargest(_TALLEST_EVENTS).index
            flattening = _flattening(experiment.libraries[name], starts[tallest], ends[tallest])
            worry = (
                f"Removing duplicates has flattened the tallest peaks of library {name} "
                f"{flattening:.1f}-fold, which blurs the ratios between pools. Consider "
                "align.keep_duplicates."
            )
            yield verdict("saturation", name, flattening, worry * (flattening > _MOST_FLATTENING))
        if len(counts) >= _FEWEST_EVENTS:
            for pair in combinations(experiment.pools[pool], 2):
                yield _agreement(pool, pair, counts, ends - starts)


def _flattening(fragments: Fragments, starts: Positions, ends: Positions) -> float:
    """Copies per fragment inside the intervals, over those elsewhere."""
    inside = np.zeros(len(fragments), dtype=bool)
    for first, last in np.searchsorted(fragments.starts, np.column_stack([starts, ends])):
        inside[first:last] = True
    if min(inside.sum(), (~inside).sum()) < _FEWEST_FRAGMENTS:
        return 1.0
    return float(fragments.copies[inside].mean() / fragments.copies[~inside].mean())


def _agreement(pool: str, pair: tuple[str, str], counts: pd.DataFrame, widths: Positions) -> Check:
    densities = [np.sqrt(counts[name] / widths) for name in pair]
    varies = all(density.std() > 0 for density in densities)
    correlation = float(densities[0].corr(densities[1])) if varies else 0.0
    worry = (
        f"Libraries {pair[0]} and {pair[1]} are replicates of pool {pool} but hardly agree "
        f"(correlation {correlation:.2f}). They were summed. Check whether one failed or belongs "
        "to another pool, and take it out of the libraries sheet if so."
    )
    subject = " and ".join(pair)
    return verdict("replicates", subject, correlation, worry * (correlation < _LEAST_CORRELATION))
