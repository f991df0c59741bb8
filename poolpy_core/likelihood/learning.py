"""Fitting the model to an experiment's own events, by expectation-maximisation.

Every estimate is drawn towards a typical value, so that a handful of events cannot talk the model
into being sure of them.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .disturbances import Disturbances
from .evidence import MAX_SHIFT, RUNG, SCATTERS, Evidence, Ladder, log_sum_exp
from .explanations import INCONSISTENT, Explanations, explain, odds_by_strength
from .identity import identities
from .model import TYPICAL_GAIN_SPREAD, TYPICAL_PAIR_RATE, TYPICAL_SCATTER, Model
from .selection import Selection
from .signal import Floats, Signal

_ROUNDS = 10
_MOST_EVENTS = 8000
_LEAST_PROBABILITY = 0.02
_SHIFTS = np.arange(-MAX_SHIFT, MAX_SHIFT + 1)
# How many events' worth of weight the typical values have.
_PRIOR_EVENTS = 20
_PRIOR_GAINS = 3
# How far one source's scatter may lie from the experiment's, in logs.
_SCATTER_SPREAD = 0.35

_Members = tuple[NDArray[np.int64], Floats]


def learn(
    codes: NDArray[np.bool_],
    signal: Signal,
    ladder: Ladder,
    disturbances: Disturbances,
    searched: float,
) -> tuple[Model, Floats]:
    """The model and its `identities`, from a fixed random choice of events if they are many."""
    if len(signal) > _MOST_EVENTS:
        searched *= _MOST_EVENTS / len(signal)
        signal = signal[np.random.default_rng(0).permutation(len(signal))[:_MOST_EVENTS]]
    evidence = Evidence(signal, ladder, disturbances)
    selection = Selection.behind(signal, ladder, searched)
    first = model = Model.initial(codes, ladder.strengths, len(signal), searched)
    for _ in range(_ROUNDS):
        explanations = explain(evidence, model)
        members = [_members(column) for column in explanations.alone.T]
        model = _with_gains(model, evidence, members, first.pool_gains)
        model = _with_scatter(model, evidence, members)
        events = _events_by_strength(model, evidence, members, selection)
        model = _with_strengths(model, events)
        model = _with_event_counts(model, events.sum(axis=1), explanations, searched)
    return model, identities(evidence, model, explain(evidence, model).alone)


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
        centres, spread = model.gain_prior(source)
        total = odds_by_strength(evidence, model, source, events)
        for pool in np.flatnonzero(model.codes[source]):
            curves = evidence.at(model.scatters[source])[events, pool]
            rest = total - curves[:, ladder.shifted(model.shifts[source, pool])]
            fits = weights @ log_sum_exp(rest[:, :, None] + curves[:, rungs], axis=1)
            fits -= 0.5 * ((RUNG * _SHIFTS - centres[pool]) / spread) ** 2
            chances = np.exp(fits - log_sum_exp(fits))
            shift = chances @ _SHIFTS
            gains[source, pool] = RUNG * shift
            variances[source, pool] = RUNG**2 * (chances @ (_SHIFTS - shift) ** 2)
            total = rest + curves[:, ladder.shifted(round(shift))]

    # A gain counts towards its pool's as far as the data, and not the prior, have set it.
    known = np.where(model.codes, np.clip(1 - variances / model.gain_spread**2, 0, 1), 0)
    known[-1] = 0
    pool_gains = ((known * gains).sum(axis=0) + dilution_gains) / (known.sum(axis=0) + 1)
    spread = _gain_spread(gains - pool_gains, known)
    return replace(
        model, gains=gains, gain_variances=variances, pool_gains=pool_gains, gain_spread=spread
    )


def _gain_spread(misses: Floats, known: Floats) -> float:
    """From the ratios between a source's pools. What they have in common passes for strength."""
    common = (known * misses).sum(axis=1) / (known.sum(axis=1) + 1e-9)
    squares = (known * (misses - common[:, None]) ** 2).sum()
    ratios = (known.sum(axis=1) - known.max(axis=1)).sum()
    # The pools' own gains were fitted to the same ratios.
    degrees = ratios**2 / (ratios + known.shape[1])
    squares += _PRIOR_GAINS * TYPICAL_GAIN_SPREAD**2
    return float(np.sqrt(squares / (degrees + _PRIOR_GAINS)))


def _with_scatter(model: Model, evidence: Evidence, members: list[_Members]) -> Model:
    fits = np.zeros((len(members), len(SCATTERS)))
    for source, (events, weights) in enumerate(members):
        for scatter in range(len(SCATTERS)):
            odds = odds_by_strength(evidence, model, source, events, scatter)
            fits[source, scatter] = weights @ log_sum_exp(odds)
    logs = np.log(SCATTERS)
    # By source, the experiment's usual scatter, and the source's own.
    near = -0.5 * ((logs[:, None] - logs) / _SCATTER_SPREAD) ** 2
    joint = fits[:, None, :] + near - log_sum_exp(near)[:, None]
    by_usual = log_sum_exp(joint)
    usual = by_usual[:-1].sum(axis=0) - 0.5 * ((logs - np.log(TYPICAL_SCATTER)) / 0.3) ** 2
    own = np.exp(joint - by_usual[..., None]) @ logs
    return replace(model, scatter=np.exp(own @ np.exp(usual - log_sum_exp(usual))))


def _events_by_strength(
    model: Model, evidence: Evidence, members: list[_Members], selection: Selection
) -> Floats:
    """How many events each source has alone, with those too faint to have been picked."""
    seen = np.zeros_like(model.strength_chances)
    for source, (events, weights) in enumerate(members):
        odds = odds_by_strength(evidence, model, source, events)
        seen[source] = weights @ np.exp(odds - log_sum_exp(odds)[:, None])
        pools = np.flatnonzero(model.codes[source])
        rungs = model.shifts[source, pools][:, None] + evidence.ladder.unshifted
        seen[source] /= selection.chances(pools, rungs)
    return seen


def _with_strengths(model: Model, seen: Floats) -> Model:
    steps = np.arange(seen.shape[1])
    smoothing = np.exp(-0.5 * ((steps[:, None] - steps) / 1.5) ** 2)
    seen = seen @ (smoothing / smoothing.sum(axis=1, keepdims=True))
    typical = seen[:-1].sum(axis=0) + _PRIOR_EVENTS / len(steps)
    typical = 0.95 * typical / typical.sum() + 0.05 / len(steps)
    chances = seen + _PRIOR_EVENTS * typical
    return replace(model, strength_chances=chances / chances.sum(axis=1, keepdims=True))


def _with_event_counts(
    model: Model, alone: Floats, explanations: Explanations, searched: float
) -> Model:
    paired = explanations.paired.sum()
    inconsistent = explanations.probabilities[:, INCONSISTENT].sum()
    explained = alone.sum() + paired + inconsistent
    return replace(
        model,
        source_events=alone + 0.5,
        inconsistent_events=inconsistent + 0.2,
        background_events=max(searched - explained, 1.0),
        pair_rate=(paired + _PRIOR_EVENTS * TYPICAL_PAIR_RATE) / (alone.sum() + _PRIOR_EVENTS),
    )
