"""The noise model of log intensities for the search over sets of samples, and how it is fitted.

A feature's value in a pool is its baseline, plus the combined effect of the pool's samples, plus
an error. The baseline and the effects are integrated out. See docs/model.md.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from ..likelihood.decoder import Direction
from ..likelihood.posterior import Posterior
from ..likelihood.prior import Indices, SetPrior
from ..likelihood.search import Sets
from ..likelihood.signal import Floats
from .effects import COMBINATIONS, Combination, EffectPosterior, EffectPrior, combine
from .intensity_errors import Errors, Regression, Residuals

_ITERATIONS, _STEPS_PER_ITERATION = 5, 3
#: The iterations that end with a new search. The others only refit the sets that were probable.
_SEARCHES = (1, _ITERATIONS - 1)
_FIRST_CHANGED_SHARE = 0.05
#: The smallest effect of the prior, in standard deviations of a typical error.
_SMALLEST_EFFECT = 2.0
#: How much an effect varies between its sample's pools, as a share of its size.
_SCATTERS, _FIRST_SCATTER = (0.05, 0.08, 0.12, 0.18, 0.25), 0.12
#: The probability that a value is an outlier, and the factor by which its variance is then larger.
_OUTLIER_RATE, _OUTLIER_VARIANCE = 0.005, 100.0
#: The log likelihood ratio that is needed to give up saturating effects.
_EVIDENCE_FOR_COMBINATION = 5.0
#: The sources that get an exact score test for each set.
_SHORTLIST = 100
#: Parameters are fitted to explanations that are at least this probable.
_LEAST_WEIGHT = 0.01
#: Of each chunk, the sets by which combinations and scatters are compared.
_MOST_CLEAR_SETS = 150
_CELLS_AT_ONCE = 200_000

_Rows = TypeVar("_Rows", Sets, Indices)


@dataclass(frozen=True)
class IntensityModel:
    """A `NoiseModel` whose strengths are effects: log fold changes in a typical pool."""

    #: Features x pools. Cells that were not measured hold any finite number.
    logs: Floats
    #: Sources x pools. Controls are a pool that holds no source.
    codes: Floats
    dilutions: Floats
    errors: Errors
    effect_prior: EffectPrior
    combination: Combination = COMBINATIONS[0]
    scatter: float = _FIRST_SCATTER

    def __len__(self) -> int:
        return len(self.logs)

    @cached_property
    def values(self) -> Floats:
        return self.errors.normalised(self.logs)

    @cached_property
    def unchanged(self) -> Regression:
        return self._without_samples(0)

    def fit(self, sets: Sets) -> Sets:
        parts = [sets[:0]]
        for part in self._chunks(sets, sets.members.shape[1]):
            log_likelihoods, effects = self._evidence(part.events, self._estimate(part))
            parts.append(replace(part, strengths=effects.effects, log_likelihoods=log_likelihoods))
        return Sets.join(parts)

    def addition_scores(self, sets: Sets, codes: Floats | None = None) -> Floats:
        """A score test of each source, or of other `codes`, against the residuals of the set."""
        codes = self.codes if codes is None else codes
        parts = self._chunks(sets, sets.members.shape[1])
        return np.vstack([self._addition_scores(part, codes) for part in parts])

    def infer(self, prior: SetPrior, among: Sequence[Sets] | None = None) -> Posterior:
        """The posterior from a search, or else `among` these sets alone."""
        # In an inconsistent feature each pool has an effect of its own.
        free = self._without_samples(self.effect_prior.typical**2)
        inconsistent = self._evidence(np.arange(len(self)), free)[0]
        if among is not None:
            return Posterior.of(map(self.fit, among), prior, inconsistent)
        # Heavy tails excuse a misfit, so one of a feature's samples alone can look improbable.
        dimensions = self.errors.degrees + self.errors.contrasts
        totals = self.errors.degrees + self.unchanged.distances
        misfit = dimensions / 2 * np.log(totals / dimensions)
        slack = np.maximum(misfit + np.log(_FIRST_CHANGED_SHARE / len(self.codes)), 0)
        return Posterior.infer(self, prior, inconsistent, slack)

    def log_folds(self, posterior: Posterior) -> Floats:
        """Each value over its feature's expected baseline. NaN where it was not measured."""
        left = self._residuals(self._explanations(posterior))
        baselines = np.zeros_like(self.values)
        np.add.at(baselines, left.features, left.weights[:, None] * left.baselines)
        return np.where(self.errors.coverage > 0, self.values - baselines, np.nan)

    def _chunks(self, rows: _Rows, size: int) -> Iterator[_Rows]:
        """As many sets of this size at a time as fit in a processor's cache."""
        width = self.errors.width + size
        step = max(1, _CELLS_AT_ONCE // (width * self.logs.shape[1]))
        return (rows[first : first + step] for first in range(0, len(rows), step))

    def _without_samples(self, extra_variance: float) -> Regression:
        no_slopes = np.zeros((len(self), 0, self.logs.shape[1]))
        return self.errors.regress(np.arange(len(self)), self.values, no_slopes, extra_variance)

    def _linearised(self, sets: Sets, effects: Floats, scatter: float) -> Regression:
        """One Gauss-Newton step from `effects`."""
        shifts, slopes = combine(
            self.combination, self.codes[sets.members], effects, self.dilutions
        )
        values = self.values[sets.events] - shifts + np.einsum("nap,na->np", slopes, effects)
        return self.errors.regress(sets.events, values, slopes, (scatter * shifts) ** 2)

    def _estimate(self, sets: Sets) -> Regression:
        size = sets.members.shape[1]
        # Equal effects near zero favour no sample where several share a pool.
        start = np.full(sets.members.shape, self.effect_prior.means[0] / 100)
        fit = self._linearised(sets, start, 0)
        for _ in range(min(size * (1 + (self.combination == "additive")), 2)):
            effects = self.effect_prior.bounded(fit.coefficients[:, -size:])
            fit = self._linearised(sets, effects, self.scatter)
        return fit

    def _evidence(self, features: Indices, fit: Regression) -> tuple[Floats, EffectPosterior]:
        """The log marginal likelihood, by Laplace's approximation in the effects."""
        first = self.errors.width
        size = fit.columns.shape[1] - first
        dimensions = self.errors.degrees + self.errors.contrasts[features]
        totals = self.errors.degrees + fit.distances
        scales = totals / np.maximum(dimensions - size / 2 - 1, 1)
        effects = self.effect_prior.condition(
            fit.coefficients[:, first:], scales[:, None, None] * fit.covariances[:, first:, first:]
        )
        log_likelihoods = fit.log_normalisers - dimensions / 2 * np.log(totals)
        log_likelihoods += size / 2 * np.log(2 * np.pi * scales) + effects.log_densities

        # Any one value may be an outlier, which is a change of rank one to the covariance.
        freedom = 1 - fit.leverages
        excused = fit.precisions * fit.residuals**2 / (freedom + 1 / _OUTLIER_VARIANCE)
        remaining = np.maximum(totals[:, None] - excused, self.errors.degrees) / totals[:, None]
        gains = -np.maximum(dimensions - size, 1)[:, None] / 2 * np.log(remaining)
        gains += np.log(_OUTLIER_RATE) - np.log1p(_OUTLIER_VARIANCE * freedom) / 2
        peak = gains.max(axis=1, initial=0)
        outliers = peak + np.log(np.exp(-peak) + np.exp(gains - peak[:, None]).sum(axis=1))
        return log_likelihoods + outliers, effects

    def _addition_scores(self, sets: Sets, codes: Floats) -> Floats:
        fit = self._linearised(sets, sets.strengths, self.scatter)
        open_pools = fit.precisions
        if self.combination == "saturating":
            open_pools = open_pools * ~self.codes[sets.members].any(axis=1)
        slopes = self.effect_prior.permitted((open_pools * fit.residuals) @ codes.T)
        information = open_pools @ codes.T
        scores = np.full(slopes.shape, -np.inf)
        # Of many sources, only the best by a test that ignores the other coefficients go on.
        count = min(len(codes), _SHORTLIST)
        best = np.argpartition(slopes**2 / (information + 1e-6), -count, axis=1)[:, -count:]
        slopes, information = (np.take_along_axis(x, best, axis=1) for x in (slopes, information))
        overlaps = codes[best] @ (fit.columns * open_pools[:, None]).swapaxes(1, 2)
        information -= np.einsum("nsa,nsa->ns", overlaps @ fit.covariances, overlaps)
        information = np.maximum(information, 0)

        dimensions = (self.errors.degrees + self.errors.contrasts[sets.events])[:, None]
        totals = (self.errors.degrees + fit.distances)[:, None]
        remaining = np.maximum(totals - slopes**2 / (information + 1e-6), self.errors.degrees)
        narrowing = np.log1p(information * dimensions / remaining * self.effect_prior.typical**2)
        gains = dimensions / 2 * np.log(totals / remaining) - narrowing / 2
        np.put_along_axis(scores, best, gains, axis=1)
        return scores

    def _residuals(self, explanations: list[tuple[Sets, Floats]]) -> Residuals:
        parts = [
            self.errors.residuals(
                sets.events, weights, self._linearised(sets, sets.strengths, self.scatter)
            )
            for sets, weights in explanations
        ]
        return Residuals(*map(np.concatenate, zip(*parts, strict=True)))

    def _explanations(self, posterior: Posterior) -> list[tuple[Sets, Floats]]:
        """Chunks of the probable sets, with probabilities that sum to one for each feature."""
        is_best = np.diff(posterior.events, prepend=-1) > 0
        kept = posterior[is_best | (posterior.probabilities >= _LEAST_WEIGHT)]
        weights = kept.probabilities / np.bincount(kept.events, kept.probabilities)[kept.events]
        found = []
        for size in np.unique(kept.sizes):
            for rows in self._chunks(np.flatnonzero(kept.sizes == size), size):
                members, effects = kept.members[rows, :size], kept.strengths[rows, :size]
                found.append((Sets.unfitted(kept.events[rows], members, effects), weights[rows]))
        return found

    def refitted(self, posterior: Posterior, combinations: Sequence[Combination]) -> Self:
        """The maximisation step of expectation-maximisation."""
        explanations = self._explanations(posterior)
        changed = [(sets, weights) for sets, weights in explanations if sets.members.size]
        clear = [sets[weights > 0.5][:_MOST_CLEAR_SETS] for sets, weights in changed]

        def support(model: IntensityModel) -> float:
            return sum(model.fit(sets).log_likelihoods.sum() for sets in clear) - (
                _EVIDENCE_FOR_COMBINATION * (model.combination != COMBINATIONS[0])
                + abs(np.log(model.scatter / _FIRST_SCATTER))
            )

        counts = np.zeros(len(self.effect_prior.means))
        for sets, weights in changed:
            _, effects = self._evidence(sets.events, self._estimate(sets))
            counts += weights @ effects.responsibilities
        model = replace(self, effect_prior=self.effect_prior.refitted(counts))
        for _ in range(_STEPS_PER_ITERATION):
            model = replace(model, errors=model.errors.refitted(model._residuals(explanations)))
        model = max((replace(model, combination=one) for one in combinations), key=support)
        return max((replace(model, scatter=one) for one in _SCATTERS), key=support)


def fit_intensities(
    logs: Floats,
    errors: Errors,
    codes: Floats,
    dilutions: Floats,
    direction: Direction,
    combinations: Sequence[Combination],
) -> tuple[IntensityModel, Posterior]:
    """Fit every parameter to the table by empirical Bayes, starting from `errors`."""
    smallest = _SMALLEST_EFFECT * np.median(errors.cell_sds)
    largest = np.ptp(errors.normalised(logs), axis=1).max()
    effect_prior = EffectPrior.spanning(smallest, largest, direction)
    model = IntensityModel(logs, codes, dilutions, errors, effect_prior, combinations[0])
    features = len(logs)
    prior = SetPrior.initial(
        np.ones(len(codes)), codes.shape[1], _FIRST_CHANGED_SHARE * features, features
    )
    posterior = model.infer(prior)
    probable = posterior.probable_sets()
    for iteration in range(_ITERATIONS):
        prior = posterior.updated_prior(prior, features)
        model = model.refitted(posterior, combinations)
        if iteration in _SEARCHES:
            posterior = model.infer(prior)
            probable = posterior.probable_sets()
        else:
            posterior = model.infer(prior, among=probable)
    return model, posterior
