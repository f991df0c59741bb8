"""Fitting the count model to an experiment's own events, by expectation-maximisation.

Every estimate is shrunk towards a typical value, so that a handful of events cannot make the model
sure of them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .count_model import (
    MANY_SOURCES,
    TYPICAL_GAIN_SPREAD,
    TYPICAL_SCATTER,
    CountModel,
    CountParameters,
    strength_scores,
)
from .evidence import (
    MAX_SHIFT,
    SCATTERS,
    STEP,
    STRIDE,
    Contamination,
    Evidence,
    LevelGrid,
    log_sum_exp,
    softmax,
)
from .identity import Confusions, confusions
from .posterior import Posterior
from .prior import Indices, SetPrior
from .selection import Selection
from .signal import Floats, Signal
from .summit_offsets import SummitOffsets

_ITERATIONS = 10
# The iterations that search anew. The others only refit the sets that were probable.
_SEARCHES = (0, 2, 5)
# Bounds on the events that the model is fitted to: outright, times pools, and times sources.
_MOST_EVENTS, _MOST_CELLS, _MOST_PAIRS = 8000, 130_000, 12_000_000
_CELLS_AT_ONCE = 40_000
_LEAST_PROBABILITY = 0.02
_SHIFTS = np.arange(-MAX_SHIFT, MAX_SHIFT + 1)
# How many events' and gains' worth of weight the typical values have.
_PRIOR_EVENTS, _PRIOR_GAINS = 20, 3
# How far one source's scatter may lie from the experiment's, in logs.
_SCATTER_SPREAD = 0.35
# With gains as free as a sample's, the nonspecific source would take the sites that samples share.
_NONSPECIFIC_SPREAD = 0.2


class _Alone(NamedTuple):
    """The explanations by a single source, from which gains and scatter are fitted."""

    events: Indices
    sources: Indices
    weights: Floats


@dataclass(frozen=True)
class FittedModel:
    grid: LevelGrid
    contamination: Contamination
    parameters: CountParameters
    prior: SetPrior
    summit_error: float
    confusions: Confusions

    def infer(
        self, signal: Signal, summits: SummitOffsets | None, progress: Callable[[int], None]
    ) -> Posterior:
        """`progress` is told now and then how many events are done."""
        if summits is not None:
            summits = replace(summits, extra_error=self.summit_error)
        parts = []
        step = max(1, _CELLS_AT_ONCE // signal.counts.shape[1])
        for first in range(0, len(signal), step):
            block = slice(first, first + step)
            evidence = Evidence(signal[block], self.grid, self.contamination)
            model = CountModel(evidence, self.parameters, summits and summits[block])
            part = Posterior.infer(model, self.prior, model.inconsistent())
            parts.append(replace(part, events=part.events + first))
            progress(min(first + step, len(signal)))
        return Posterior.join(parts)


def fit_model(
    codes: NDArray[np.bool_],
    signal: Signal,
    summits: SummitOffsets | None,
    searched: float,
    *,
    loss: bool,
) -> FittedModel:
    """Fit to all events, or to a fixed random sample of them if they are many."""
    grid, contamination = (
        LevelGrid.spanning(signal, loss=loss),
        Contamination.fit(signal, loss=loss),
    )
    most = min(_MOST_EVENTS, _MOST_CELLS // codes.shape[1], _MOST_PAIRS // len(codes))
    if len(signal) > most:
        searched *= most / len(signal)
        sample = np.random.default_rng(0).permutation(len(signal))[:most]
        signal, summits = signal[sample], summits and summits[sample]
    evidence = Evidence(signal, grid, contamination)
    selection = Selection.behind(signal, grid, searched)
    parameters = CountParameters.initial(codes, grid.strengths)
    dilution_gains = parameters.pool_gains
    shares = np.append(np.ones(len(codes)), 0.1 * len(codes))
    prior = SetPrior.initial(shares, codes.shape[1], min(len(signal), searched / 4) / 2, searched)
    for iteration in range(_ITERATIONS):
        model = CountModel(evidence, parameters, summits)
        if iteration in _SEARCHES:
            posterior = Posterior.infer(model, prior, model.inconsistent())
            probable = posterior.probable_sets()
        else:
            posterior = Posterior.of(map(model.fit, probable), prior, model.inconsistent())
        rows = np.flatnonzero(
            (posterior.sizes == 1) & (posterior.probabilities > _LEAST_PROBABILITY)
        )
        alone = _Alone(
            posterior.events[rows], posterior.members[rows, 0], posterior.probabilities[rows]
        )
        parameters = _fit_gains(parameters, evidence, alone, dilution_gains)
        parameters = _fit_scatter(parameters, evidence, alone)
        if summits is not None:
            summits = summits.fit(alone.events, parameters.membership[alone.sources], alone.weights)
        # An event of one weak source stands for those like it that never became candidates.
        by_strength = softmax(strength_scores(evidence, parameters, alone.events, alone.sources))
        by_strength /= selection.probabilities(parameters)[alone.sources]
        parameters = _fit_strengths(parameters, alone, by_strength)
        weights = posterior.probabilities.copy()
        weights[rows] *= by_strength.sum(axis=1)
        prior = posterior.updated_prior(prior, searched, weights)
    sure = alone.weights > 0.5
    doubts = confusions(
        evidence, parameters, alone.events[sure], alone.sources[sure], alone.weights[sure]
    )
    error = summits.extra_error if summits else 0.0
    return FittedModel(grid, contamination, parameters, prior, error, doubts)


def _fit_gains(
    parameters: CountParameters, evidence: Evidence, alone: _Alone, dilution_gains: Floats
) -> CountParameters:
    codes, unshifted = parameters.codes, evidence.grid.unshifted
    centres = np.vstack([np.tile(parameters.pool_gains, (len(codes) - 1, 1)), 0 * codes[-1]])
    spreads = np.append(np.full(len(codes) - 1, parameters.gain_spread), _NONSPECIFIC_SPREAD)
    gains, variances = centres.copy(), np.broadcast_to(spreads[:, None] ** 2, codes.shape).copy()
    totals = strength_scores(evidence, parameters, alone.events, alone.sources)
    all_rows, all_pools, starts = parameters.pools_of(alone.sources)
    turns = np.arange(len(all_rows)) - starts[all_rows]
    # Every source's first pool, then every source's second, and so on.
    for turn in np.unique(turns):
        rows, pools = all_rows[turns == turn], all_pools[turns == turn]
        sources = alone.sources[rows]
        curves = evidence.table[alone.events[rows], pools, parameters.scatters[sources]]
        steps = unshifted + parameters.shifts[sources, pools, None]
        rest = totals[rows] - np.take_along_axis(curves, steps, axis=1)
        # By row, strength and shift, without a copy.
        windows = np.lib.stride_tricks.sliding_window_view(softmax(curves), len(_SHIFTS), axis=1)
        by_shift = np.einsum("rs,rsg->rg", softmax(rest), windows[:, ::STRIDE])
        distinct, firsts, groups = np.unique(sources, return_index=True, return_inverse=True)
        cells = distinct, pools[firsts]
        fits = -0.5 * ((STEP * _SHIFTS - centres[cells][:, None]) / spreads[distinct, None]) ** 2
        np.add.at(fits, groups, alone.weights[rows, None] * np.log(by_shift))
        posterior = softmax(fits)
        shifts = posterior @ _SHIFTS
        gains[cells] = STEP * shifts
        variances[cells] = STEP**2 * (posterior @ _SHIFTS**2 - shifts**2).clip(min=0)
        steps = unshifted + np.rint(shifts).astype(np.int64)[groups, None]
        totals[rows] = rest + np.take_along_axis(curves, steps, axis=1)

    # A gain counts towards its pool's as far as the data, and not the prior, have set it.
    known = np.where(codes, np.clip(1 - variances / parameters.gain_spread**2, 0, 1), 0)
    known[-1] = 0
    pool_gains = ((known * gains).sum(axis=0) + dilution_gains) / (known.sum(axis=0) + 1)
    spread = _gain_spread(gains - pool_gains, known)
    if len(codes) > MANY_SOURCES:
        # Among so many sources, one could otherwise tailor its gains to any single event.
        events = np.bincount(alone.sources, alone.weights, len(codes))[:, None]
        trust, usual = np.clip(events - 1, 0, 1), spreads[:, None] ** 2
        gains, variances = centres + trust * (gains - centres), usual + trust * (variances - usual)
    return replace(
        parameters, gains=gains, gain_variances=variances, pool_gains=pool_gains, gain_spread=spread
    )


def _gain_spread(residuals: Floats, known: Floats) -> float:
    """From the ratios between a source's pools. What they have in common is its strength."""
    common = (known * residuals).sum(axis=1) / (known.sum(axis=1) + 1e-9)
    squares = (known * (residuals - common[:, None]) ** 2).sum()
    ratios = (known.sum(axis=1) - known.max(axis=1)).sum()
    # The pools' own gains were fitted to the same ratios.
    degrees = ratios**2 / (ratios + known.shape[1])
    squares += _PRIOR_GAINS * TYPICAL_GAIN_SPREAD**2
    return float(np.sqrt(squares / (degrees + _PRIOR_GAINS)))


def _fit_scatter(parameters: CountParameters, evidence: Evidence, alone: _Alone) -> CountParameters:
    fits = np.zeros((len(parameters.codes), len(SCATTERS)))
    for scatter in range(len(SCATTERS)):
        scores = strength_scores(evidence, parameters, alone.events, alone.sources, scatter)
        fits[:, scatter] = np.bincount(
            alone.sources, alone.weights * log_sum_exp(scores), len(fits)
        )
    logs = np.log(SCATTERS)
    # By source, the experiment's usual scatter, and the source's own.
    near = -0.5 * ((logs[:, None] - logs) / _SCATTER_SPREAD) ** 2
    joint = fits[:, None, :] + near - log_sum_exp(near)[:, None]
    usual = (
        log_sum_exp(joint)[:-1].sum(axis=0) - 0.5 * ((logs - np.log(TYPICAL_SCATTER)) / 0.3) ** 2
    )
    scatters = np.exp(softmax(joint) @ logs @ softmax(usual))
    # With a wide scatter, the nonspecific source would fit anything.
    scatters[-1] = min(scatters[-1], max(TYPICAL_SCATTER, np.median(scatters)))
    return replace(parameters, scatter=scatters)


def _fit_strengths(
    parameters: CountParameters, alone: _Alone, by_strength: Floats
) -> CountParameters:
    seen = np.zeros_like(parameters.strength_priors)
    np.add.at(seen, alone.sources, alone.weights[:, None] * by_strength)
    steps = np.arange(seen.shape[1])
    smoothing = np.exp(-0.5 * ((steps[:, None] - steps) / 1.5) ** 2)
    seen = seen @ (smoothing / smoothing.sum(axis=1, keepdims=True))
    typical = seen[:-1].sum(axis=0) + _PRIOR_EVENTS / len(steps)
    typical = 0.95 * typical / typical.sum() + 0.05 / len(steps)
    priors = seen + _PRIOR_EVENTS * typical
    priors /= priors.sum(axis=1, keepdims=True)
    return replace(parameters, strength_priors=priors, typical_strengths=typical)
