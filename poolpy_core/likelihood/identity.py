"""Whether the events fitted to a code are really that code's, judged on all of them together.

A sample that all but fails in one pool spells another code, and so does one whose sites leave a
trace in a pool that lacks it. The fit then errs in the same way at every event, and no single
event's probability can show it.
"""

import numpy as np
from numpy.typing import NDArray

from .evidence import MAX_SHIFT, RUNG, Evidence, log_sum_exp
from .explanations import STRAY_POOL, odds_by_strength
from .model import Model
from .signal import Floats

# Gains reach down to where not even the strongest events would show.
_SHIFTS = np.arange(-3 * MAX_SHIFT, MAX_SHIFT + 1, 2)
_GAINS = RUNG * _SHIFTS
_TAIL_DEGREES = 2.5
# The spread was measured on the samples that did not fail in a pool.
_UNSEEN_SPREAD = 1.3
# What all of a sample's gains have in common.
_OFFSETS, _OFFSET_SPREAD = np.arange(-3, 3.1, 0.3), 1.0
# A trace, as the log of its share of the source's best pool. The first stands for none.
_TRACES = 2 * RUNG * np.arange(-30, -2)
_USUAL_TRACE, _TRACE_SPREAD, _PRIOR_POOLS = np.log(0.0005), 2.0, 4
# The odds that the fit has split one sample's events, and given some to a code that has none.
_SPLIT = 0.1


def identities(evidence: Evidence, model: Model, alone: Floats) -> Floats:
    """The chance that an event fitted to a code (row) is that of each code (column).

    `alone` is each event's probability of being each source's alone.
    """
    codes = model.codes[:-1]
    members = [np.flatnonzero(column > 0.5) for column in alone.T[:-1]]
    fits = np.array(
        [
            _gain_fits(evidence, model, source, events, alone[events, source])
            for source, events in enumerate(members)
        ]
    )
    with_sample, without = _as_gains(fits, model), _as_traces(fits, model)
    offsets = -0.5 * (_OFFSETS / _OFFSET_SPREAD) ** 2
    odds = np.array(
        [
            log_sum_exp(codes @ (lit - dark[:, None]) + offsets)
            for lit, dark in zip(with_sample, without, strict=True)
        ]
    )
    return _confusions(odds - odds.diagonal()[:, None], np.array([len(one) for one in members]))


def _gain_fits(
    evidence: Evidence, model: Model, source: int, events: NDArray[np.int64], weights: Floats
) -> Floats:
    """By pool, whether in the code or not, the log odds of each gain against none."""
    ladder = evidence.ladder
    total = odds_by_strength(evidence, model, source, events).astype(float)
    rungs = ladder.unshifted[:, None] + _SHIFTS
    presence = evidence.presence(model.typical_strengths, events)
    fits = []
    for pool, curves in enumerate(evidence.at(model.scatters[source])[events].swapaxes(0, 1)):
        rest = total
        if model.codes[source, pool]:
            rest = total - curves[:, ladder.shifted(model.shifts[source, pool])]
        strengths = np.exp(rest - log_sum_exp(rest)[:, None])
        odds = np.where(rungs < 0, 1, np.exp(curves.astype(float))[:, rungs.clip(0)])
        stray = STRAY_POOL * np.exp(presence[:, [pool]])
        # The floor keeps one misplaced event from deciding for all the others.
        mixed = np.einsum("es,esg->eg", strengths, odds) + stray + STRAY_POOL
        fits.append(weights @ np.log(mixed / (1 + stray + STRAY_POOL)))
    return np.array(fits)


def _as_gains(fits: Floats, model: Model) -> Floats:
    """By source, pool and offset: the log odds if the sample is in the pool."""
    centres = model.pool_gains[:, None] + _OFFSETS
    gaps = (_GAINS - centres[..., None]) / (_UNSEEN_SPREAD * model.gain_spread)
    priors = -(_TAIL_DEGREES + 1) / 2 * np.log1p(gaps**2 / _TAIL_DEGREES)
    priors -= log_sum_exp(priors)[..., None]
    return np.array([log_sum_exp(own[:, None, :] + priors) for own in fits])


def _as_traces(fits: Floats, model: Model) -> Floats:
    """By source and pool: the log odds if the sample is not, given the traces seen elsewhere."""
    codes = model.codes[:-1]
    best = np.where(codes, model.gains[:-1], -np.inf).max(axis=1)
    places = np.abs(best[:, None, None] + _TRACES[:, None] - _GAINS).argmin(axis=2)
    fits = np.take_along_axis(fits, places[:, None, :], axis=2)
    usual = np.exp(-0.5 * ((_TRACES - _USUAL_TRACE) / _TRACE_SPREAD) ** 2)
    smoothing = np.exp(-0.5 * ((_TRACES[:, None] - _TRACES) / 0.7) ** 2)
    smoothing /= smoothing.sum(axis=1, keepdims=True)
    chances = usual = _PRIOR_POOLS * usual / usual.sum()
    for _ in range(8):
        odds = fits + np.log(chances)
        seen = ~codes[..., None] * np.exp(odds - log_sum_exp(odds)[..., None]) @ smoothing
        # A pool's own trace is no precedent for itself.
        chances = usual + np.maximum(seen.sum(axis=(0, 1)) - seen, 0)
    return log_sum_exp(fits + np.log(chances / chances.sum(axis=2, keepdims=True)))


def _confusions(odds: Floats, events: NDArray[np.int64]) -> Floats:
    """`odds` says how much better each code (column) suits a row's events than their own does.

    They can be another code's in three ways: the two are exchanged, both samples' events lie
    together under one code, or one sample's are split over both.
    """
    ranked = np.sort(events)
    as_few = np.searchsorted(ranked, 2 * events + 2, side="right") - 0.5
    as_many = len(events) - np.searchsorted(ranked, events / 4)
    # The fewer events a code has for this experiment, the likelier that its own lie elsewhere.
    hidden = as_many[:, None] / as_few
    # A hidden sample's code still draws a few events, such as those that two others share.
    exchanged = odds + np.maximum(odds.T, -0.5 * np.log1p(events))
    ways = np.logaddexp(exchanged + np.log1p(hidden), odds + np.log(_SPLIT))
    moved = np.logaddexp(exchanged + np.log1p(hidden / 2), odds + np.log(_SPLIT))
    np.fill_diagonal(ways, 0)
    np.fill_diagonal(moved, -np.inf)
    chances = np.exp(moved - log_sum_exp(ways)[:, None])
    # One event's doubt is in its own probability already.
    chances *= (np.maximum(events - 1, 0) / (events + 1))[:, None]
    np.fill_diagonal(chances, 1 - chances.sum(axis=1))
    return chances
