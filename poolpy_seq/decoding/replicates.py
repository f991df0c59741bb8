"""Lone peaks: those that one replicate shows and the others of its pool deny.

Summed into the pool, such a peak helps to spell a sample. It may be an artefact, or the others may
lack a sample, so the event is read both with it and without it.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from poolpy_core.likelihood import Signal
from poolpy_core.likelihood.calls import CALLED, Call
from poolpy_core.likelihood.checks import Check, verdict
from poolpy_core.likelihood.signal import Floats, deviations
from poolpy_core.names import join_names, split_names
from poolpy_seq.decoding.candidates import Candidates
from poolpy_seq.decoding.experiment import Experiment, count_between

_CLEAR_DEVIATIONS = 4.0
# The other replicates may hide this many standard deviations above what they show. A peak is lone
# if it is `_LEEWAY` times even that.
_HIDDEN_DEVIATIONS, _LEEWAY = 2.0, 2.0
_PRIOR_EVENTS = 2
_LEAST_GAIN = 1e-3
_MOST_LONE_SHARE, _FEWEST_TO_WARN = 0.05, 3


def find_lone_peaks(experiment: Experiment, candidates: Candidates) -> tuple[Floats, list[Check]]:
    """By event and pool the fragments that are in doubt, and a check for each replicate."""
    doubted = np.zeros_like(candidates.signal.counts)
    checks = []
    for column, pool in enumerate(experiment.design.pools):
        names = experiment.pools[pool]
        if len(names) > 1:
            summed = candidates.signal[:, [column]]
            lone = _lone_fragments(*_counts_and_depths(experiment, names, candidates), summed)
            doubted[:, column] = lone.sum(axis=1)
            is_peak = (summed.deviations[:, 0] > _CLEAR_DEVIATIONS) | lone.any(axis=1)
            for name, count in zip(names, np.count_nonzero(lone, axis=0), strict=True):
                checks.append(_check(pool, name, int(count), int(is_peak.sum())))
    # Lone peaks of several pools bear each other out, as when one batch of a protein was dead.
    doubted[np.count_nonzero(doubted, axis=1) > 1] = 0
    return doubted, checks


def reconcile(with_peaks: pd.DataFrame, without: pd.DataFrame, least: float) -> pd.DataFrame:
    """The calls of events under their two readings, which are taken to be equally likely."""
    readings = (map(Call._make, one.itertuples(index=False)) for one in (with_peaks, without))
    calls = [_reconciled(one, other, least) for one, other in zip(*readings, strict=True)]
    return pd.DataFrame(calls, index=with_peaks.index)


def _reconciled(call: Call, other: Call, least: float) -> Call:
    if not call.samples or other.status == "inconsistent":
        return call
    if other.samples and _mean_chance(other, call) > _mean_chance(call, other):
        call, other = other, call
    named, probability = split_names(call.samples), _mean_chance(call, other)
    if not _names_all(other.samples, call.samples):
        rival = other.samples or other.status
        call = call._replace(runner_up=rival, runner_up_probability=other.probability / 2)
    is_called = call.status in CALLED and probability > least
    cells = call.samples, call.candidates, other.samples, other.candidates
    possible = dict.fromkeys(name for cell in cells for name in split_names(cell))
    return call._replace(
        status=call.status if is_called else "ambiguous",
        probability=probability,
        candidates=join_names(name for name in possible if not (is_called and name in named)),
    )


def _mean_chance(call: Call, other: Call) -> float:
    """Of `call`'s samples. The other reading gives them none unless it names them too."""
    return (call.probability + other.probability * _names_all(other.samples, call.samples)) / 2


def _names_all(cell: str, wanted: str) -> bool:
    return set(split_names(wanted)) <= set(split_names(cell))


def _counts_and_depths(
    experiment: Experiment, names: Sequence[str], candidates: Candidates
) -> tuple[Floats, Floats]:
    """By event and replicate the fragments, and each replicate's share of the background."""
    starts, ends = candidates.places[["counted_start", "counted_end"]].to_numpy().T
    counts, rates = np.empty((len(starts), len(names))), np.empty(len(names))
    for column, name in enumerate(names):
        midpoints = experiment.midpoints([name])
        counts[:, column] = count_between(midpoints, starts, ends)
        rates[column] = experiment.background_rate(midpoints) + 1e-12
    return counts, rates / rates.sum()


def _lone_fragments(counts: Floats, depths: Floats, summed: Signal) -> Floats:
    """By event and replicate, a lone peak's fragments beyond what the other replicates bear out."""
    background = summed.background * depths
    excess = counts - background
    gains = _gains(excess[summed.deviations[:, 0] > _CLEAR_DEVIATIONS], depths)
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
    worry = (
        f"Library {library} has {lone:,} of pool {pool}'s {peaks:,} peaks to itself. Calls that "
        "rest on one of them are left ambiguous. Check whether it has artefacts or the pool's "
        "other replicates lack a sample, and take the faulty library out of the libraries sheet."
    )
    is_many = lone >= max(_FEWEST_TO_WARN, _MOST_LONE_SHARE * peaks)
    return verdict("lone_peaks", library, lone, worry * is_many)
