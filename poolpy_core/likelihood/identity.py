"""Whether the events fitted to a code are really that code's, judged on all of them together.

A sample that all but fails in one pool shows another code, and so does one whose sites leave a
trace in a pool that lacks it. The fit then errs in the same way at every event, and no single
event's probability can show it.
"""

import numpy as np

from .count_model import CountParameters, strength_scores
from .evidence import MAX_SHIFT, STEP, STRAY_POOL, Evidence, log_sum_exp, softmax
from .prior import Indices
from .signal import Floats

#: For each code that was examined, the probability that its events are those of each code.
Confusions = dict[int, Floats]

# An error in bulk needs many events, so in a large design only the busiest codes are examined.
_MOST_CODES = 200
# Gains reach down to where not even the strongest events would show.
_SHIFTS = np.arange(-3 * MAX_SHIFT, MAX_SHIFT + 1, 2)
_GAINS = STEP * _SHIFTS
_TAIL_DEGREES = 2.5
# The spread was measured on the samples that did not fail in a pool.
_UNSEEN_SPREAD = 1.3
# What all of a sample's gains have in common.
_OFFSETS, _OFFSET_SPREAD = np.arange(-3, 3.1, 0.3), 1.0
# A trace, as the log of its share of the source's best pool. The first stands for none.
_TRACES = 2 * STEP * np.arange(-30, -2)
_USUAL_TRACE, _TRACE_SPREAD, _PRIOR_POOLS = np.log(0.0005), 2.0, 4
# The odds that the fit has split one sample's events, and given some to a code that has none.
_SPLIT = 0.1


def confusions(
    evidence: Evidence,
    parameters: CountParameters,
    events: Indices,
    sources: Indices,
    weights: Floats,
) -> Confusions:
    """From the `events` that each have one of `sources` alone, with probability `weights`."""
    codes = parameters.codes[:-1]
    counts = np.bincount(sources, minlength=len(codes) + 1)[:-1]
    examined = np.sort(np.argsort(-counts, kind="stable")[:_MOST_CODES])
    presence = evidence.presence(parameters.typical_strengths)
    owned = (sources == source for source in examined)
    fits = np.array(
        [
            _gain_fits(evidence, parameters, source, events[own], weights[own], presence)
            for source, own in zip(examined, owned, strict=True)
        ]
    )
    with_sample, without = _as_gains(fits, parameters), _as_traces(fits, parameters, examined)
    offsets = -0.5 * (_OFFSETS / _OFFSET_SPREAD) ** 2
    odds = np.array(
        [
            log_sum_exp(codes @ (present - absent[:, None]) + offsets)
            for present, absent in zip(with_sample, without, strict=True)
        ]
    )
    odds -= odds[np.arange(len(examined)), examined][:, None]
    return dict(zip(examined.tolist(), _probabilities(odds, examined, counts), strict=True))


def _gain_fits(
    evidence: Evidence,
    parameters: CountParameters,
    source: int,
    events: Indices,
    weights: Floats,
    presence: Floats,
) -> Floats:
    """By pool, whether in the code or not, the log odds of each gain against none."""
    unshifted = evidence.grid.unshifted
    total = strength_scores(evidence, parameters, events, np.full(len(events), source))
    steps = unshifted[:, None] + _SHIFTS
    fits = []
    for pool, curves in enumerate(
        evidence.table[events, :, parameters.scatters[source]].swapaxes(0, 1)
    ):
        rest = total
        if parameters.codes[source, pool]:
            rest = total - curves[:, unshifted + parameters.shifts[source, pool]]
        odds = np.where(steps < 0, 1, np.exp(curves.astype(float))[:, steps.clip(0)])
        stray = STRAY_POOL * np.exp(presence[events, pool, None])
        # The floor keeps one misplaced event from deciding for all the others.
        mixed = np.einsum("es,esg->eg", softmax(rest.astype(float)), odds) + stray + STRAY_POOL
        fits.append(weights @ np.log(mixed / (1 + stray + STRAY_POOL)))
    return np.array(fits)


def _as_gains(fits: Floats, parameters: CountParameters) -> Floats:
    """By source, pool and offset: the log odds if the sample is in the pool."""
    centres = parameters.pool_gains[:, None] + _OFFSETS
    gaps = (_GAINS - centres[..., None]) / (_UNSEEN_SPREAD * parameters.gain_spread)
    priors = -(_TAIL_DEGREES + 1) / 2 * np.log1p(gaps**2 / _TAIL_DEGREES)
    priors -= log_sum_exp(priors)[..., None]
    return np.array([log_sum_exp(own[:, None, :] + priors) for own in fits])


def _as_traces(fits: Floats, parameters: CountParameters, examined: Indices) -> Floats:
    """By source and pool: the log odds if the sample is not, given the traces seen elsewhere."""
    codes = parameters.codes[examined]
    best = np.where(codes, parameters.gains[examined], -np.inf).max(axis=1)
    places = np.abs(best[:, None, None] + _TRACES[:, None] - _GAINS).argmin(axis=2)
    fits = np.take_along_axis(fits, places[:, None, :], axis=2)
    usual = np.exp(-0.5 * ((_TRACES - _USUAL_TRACE) / _TRACE_SPREAD) ** 2)
    smoothing = np.exp(-0.5 * ((_TRACES[:, None] - _TRACES) / 0.7) ** 2)
    smoothing /= smoothing.sum(axis=1, keepdims=True)
    prior = usual = _PRIOR_POOLS * usual / usual.sum()
    for _ in range(8):
        seen = ~codes[..., None] * softmax(fits + np.log(prior)) @ smoothing
        # A pool's own trace is no precedent for itself.
        prior = usual + np.maximum(seen.sum(axis=(0, 1)) - seen, 0)
    return log_sum_exp(fits + np.log(prior / prior.sum(axis=2, keepdims=True)))


def _probabilities(odds: Floats, examined: Indices, counts: Indices) -> Floats:
    """`odds` says how much better each code (column) suits a row's events than their own does.

    They can be another code's in three ways: the two are exchanged, both samples' events lie
    together under one code, or one sample's are split over both.
    """
    own, ranked, events = (np.arange(len(examined)), examined), np.sort(counts), counts[examined]
    as_few = np.searchsorted(ranked, 2 * counts + 2, side="right") - 0.5
    as_many = len(counts) - np.searchsorted(ranked, events / 4)
    # The fewer events a code has for this experiment, the more likely that its own lie elsewhere.
    hidden = as_many[:, None] / as_few
    # A hidden sample's code still draws a few events, such as those that two others share.
    reverse = np.full(odds.shape, -np.inf)
    reverse[:, examined] = odds[:, examined].T
    exchanged = odds + np.maximum(reverse, -0.5 * np.log1p(counts))
    ways = np.logaddexp(exchanged + np.log1p(hidden), odds + np.log(_SPLIT))
    moved = np.logaddexp(exchanged + np.log1p(hidden / 2), odds + np.log(_SPLIT))
    ways[own], moved[own] = 0, -np.inf
    probabilities = np.exp(moved - log_sum_exp(ways)[:, None])
    # One event's uncertainty is in its own probability already.
    probabilities *= (np.maximum(events - 1, 0) / (events + 1))[:, None]
    probabilities[own] = 1 - probabilities.sum(axis=1)
    return probabilities
