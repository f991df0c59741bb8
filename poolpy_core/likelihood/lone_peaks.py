"""Lone peaks: gains that one replicate shows and the others of its pool deny."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .checks import Check, Flags, verdict
from .signal import Floats, Signal, deviations

_CLEAR_DEVIATIONS = 4.0
# The other replicates may hide this many standard deviations above what they show. A peak is lone
# if it is `_LEEWAY` times even that.
_HIDDEN_DEVIATIONS, _LEEWAY = 2.0, 2.0
_PRIOR_EVENTS = 2
_LEAST_GAIN = 1e-3
_MOST_LONE_SHARE, _FEWEST_TO_WARN = 0.05, 3


class Replicates(NamedTuple):
    """The libraries of one pool."""

    names: Sequence[str]
    #: A row an event and a column a library.
    counts: Floats
    #: In proportion to each library's background.
    depths: Floats


def find_lone_peaks(
    pools: Sequence[str], signal: Signal, replicates: Mapping[str, Replicates]
) -> tuple[Floats, list[Check]]:
    """By event and pool the counts that are in doubt, and a check for each replicate."""
    doubted = np.zeros_like(signal.counts)
    checks = []
    for pool, libraries in replicates.items():
        column = pools.index(pool)
        summed = signal[:, [column]]
        is_clear = summed.deviations[:, 0] > _CLEAR_DEVIATIONS
        lone = _lone_counts(libraries, summed, is_clear)
        doubted[:, column] = lone.sum(axis=1)
        is_peak = is_clear | lone.any(axis=1)
        for name, count in zip(libraries.names, np.count_nonzero(lone, axis=0), strict=True):
            checks.append(_check(pool, name, int(count), int(is_peak.sum())))
    # Lone peaks of several pools bear each other out, as when one batch of a protein was dead.
    doubted[np.count_nonzero(doubted, axis=1) > 1] = 0
    return doubted, checks


def _lone_counts(libraries: Replicates, summed: Signal, is_clear: Flags) -> Floats:
    """By event and replicate, a lone peak's count beyond what the other replicates bear out."""
    counts, depths = libraries.counts, libraries.depths + 1e-12
    depths /= depths.sum()
    background = summed.background * depths
    excess = counts - background
    gains = _gains(excess[is_clear], depths)
    # A replicate that failed has no gain, and so denies nothing.
    ratios = gains / (gains.sum() - gains)
    shown = np.maximum(excess.sum(axis=1, keepdims=True) - excess, 0)
    under = summed.background - background
    error = np.sqrt(shown + under + (summed.noise * under) ** 2 + 1)
    is_lone = excess > _LEEWAY * ratios * (shown + _HIDDEN_DEVIATIONS * error)
    is_lone &= deviations(counts, background, (summed.noise * background) ** 2) > _CLEAR_DEVIATIONS
    return np.where(is_lone, excess - ratios * shown, 0)


def _gains(excess: Floats, depths: Floats) -> Floats:
    """Each replicate's usual share of a peak. With few peaks, it is its share of the depth."""
    shares = excess / excess.sum(axis=1, keepdims=True)
    return np.median(np.vstack([shares, *[depths] * _PRIOR_EVENTS]), axis=0).clip(_LEAST_GAIN)


def _check(pool: str, library: str, lone: int, peaks: int) -> Check:
    warning = (
        f"Where pool {pool} is enriched, {lone:,} times in {peaks:,} only library {library} shows "
        "it. Calls that rest on such a peak are left ambiguous, unless another pool has one at "
        "the same event. Check whether the library has artefacts or the other replicates lack a "
        "sample, and take the faulty library out of the libraries sheet."
    )
    is_many = lone >= max(_FEWEST_TO_WARN, _MOST_LONE_SHARE * peaks)
    return verdict("lone_peaks", library, lone, warning * is_many)
