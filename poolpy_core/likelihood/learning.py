"""Fitting the model to an experiment's own events, by expectation-maximisation.

Every estimate is drawn towards a typical value, so that a handful of events cannot talk the model
into being sure of them.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .evidence import MAX_SHIFT, RUNG, SCATTERS, Evidence, Ladder, log_sum_exp
from .explanations import INCONSISTENT, Explanations, explain, odds_by_strength
from .model import TYPICAL_GAIN_SPREAD, TYPICAL_PAIR_RATE, TYPICAL_SCATTER, Model
from .signal import Floats, Signal

_ROUNDS = 10
_MOST_EVENTS = 8000
_LEAST_PROBABILITY = 0.02
_SHIFTS = np.arange(-MAX_SHIFT, MAX_SHIFT + 1)
# How many events' worth of weight the typical values have.
_PRIOR_EVENTS = 20
_PRIOR_GAINS = 6

_Members = tuple[NDArray[np.int64], Floats]


def learn(codes: NDArray[np.bool_], signal: Signal, ladder: Ladder, searched: float) -> Model:
    """Fit to the events, or to a fixed random choice of them where there are very many."""
    if len(signal) > _MOST_EVENTS:
        searched *= _MOST_EVENTS / len(signal)
        signal = signal[np.random.default_rng(0).permutation(len(signal))[:_MOST_EVENTS]]
    evidence = Evidence(signal, ladder)
    first = model = Model.initial(codes, ladder.strengths, len(signal), searched)
    for _ in range(_ROUNDS):
        explanations = explain(evidence, model)
        members = [_members(column) for column in explanations.alone.T]
        model = _with_gains(model, evidence, members, first.pool_gains)
        model = _with_scatter(model, evidence, members)
        model = _with_strengths(model, evidence, members)
        model = _with_event_counts(model, explanations, searched)
    return model


def _members(probabilities: Floats) -> _Members:
    events = np.flatnonzero(probabilities > _LEAST_PROBABILITY)
    return events, probabilities[events]


def _with_gains(
    model: Model, evidence: Evidence, members: list[_Members], dilution_gains: Floats
) -> Model:
    gains, variances = model.gains.copy(), model.gain_variances.copy()
    ladder = evidence.ladder
    rungs = ladder.unshifted[:, None] + _SHIFTS
    for source, (events, weights) in enumerate(members):
        total = odds_by_strength(evidence, model, source, events)
        for pool in np.flatnonzero(model.codes[source]):
            curves = evidence.at(model.scatters[source])[events, pool]
            rest = total - curves[:, ladder.shifted(model.shifts[source, pool])]
            fits = weights @ log_sum_exp(rest[:, :, None] + curves[:, rungs], axis=1)
            fits -= 0.5 * ((RUNG * _SHIFTS - model.pool_gains[pool]) / model.gain_spread) ** 2
            chances = np.exp(fits - log_sum_exp(fits))
            shift = chances @ _SHIFTS
            gains[source, pool] = RUNG * shift
            variances[source, pool] = RUNG**2 * (chances @ (_SHIFTS - shift) ** 2)
            total = rest + curves[:, ladder.shifted(round(shift))]

    # A gain counts towards its pool's as far as the data, and not the prior, have set it.
    known = model.codes * np.clip(1 - variances / model.gain_spread**2, 0, 1)
    known[-1] = 0
    pool_gains = ((known * gains).sum(axis=0) + dilution_gains) / (known.sum(axis=0) + 1)
    squares = (known * ((gains - pool_gains) ** 2 + variances)).sum()
    spread = (squares + _PRIOR_GAINS * TYPICAL_GAIN_SPREAD**2) / (known.sum() + _PRIOR_GAINS)
    return replace(
        model, gains=gains, gain_variances=variances, pool_gains=pool_gains, gain_spread=spread**0.5
    )


def _with_scatter(model: Model, evidence: Evidence, members: list[_Members]) -> Model:
    fits = -0.5 * (np.log(SCATTERS / TYPICAL_SCATTER) / 0.3) ** 2
    for source, (events, weights) in enumerate(members[:-1]):
        for scatter in range(len(SCATTERS)):
            odds = odds_by_strength(evidence, model, source, events, scatter)
            fits[scatter] += weights @ log_sum_exp(odds)
    chances = np.exp(fits - log_sum_exp(fits))
    return replace(model, scatter=float(np.exp(chances @ np.log(SCATTERS))))


def _with_strengths(model: Model, evidence: Evidence, members: list[_Members]) -> Model:
    seen = np.zeros_like(model.strength_chances)
    for source, (events, weights) in enumerate(members):
        odds = odds_by_strength(evidence, model, source, events)
        seen[source] = weights @ np.exp(odds - log_sum_exp(odds)[:, None])
    steps = np.arange(seen.shape[1])
    smoothing = np.exp(-0.5 * ((steps[:, None] - steps) / 1.5) ** 2)
    seen = seen @ (smoothing / smoothing.sum(axis=1, keepdims=True))
    typical = seen[:-1].sum(axis=0) + _PRIOR_EVENTS / len(steps)
    typical = 0.95 * typical / typical.sum() + 0.05 / len(steps)
    chances = seen + _PRIOR_EVENTS * typical
    return replace(model, strength_chances=chances / chances.sum(axis=1, keepdims=True))


def _with_event_counts(model: Model, explanations: Explanations, searched: float) -> Model:
    alone, paired = explanations.alone.sum(axis=0), explanations.paired.sum()
    inconsistent = explanations.probabilities[:, INCONSISTENT].sum()
    explained = alone.sum() + paired + inconsistent
    return replace(
        model,
        source_events=alone + 0.5,
        inconsistent_events=inconsistent + 0.2,
        background_events=max(searched - explained, 1.0),
        pair_rate=(paired + _PRIOR_EVENTS * TYPICAL_PAIR_RATE) / (alone.sum() + _PRIOR_EVENTS),
    )
