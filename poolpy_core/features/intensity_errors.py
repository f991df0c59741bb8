"""The errors of log intensities: their size, their correlation between pools, and their tails.

A feature's errors are multivariate t. Their scale matrix is diagonal plus low rank, as in factor
analysis, and both parts follow a trend in abundance. See docs/model.md.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import lgamma
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..likelihood.prior import Indices
from ..likelihood.signal import Floats

_FEATURES_PER_KNOT, _MOST_KNOTS = 150, 6
_MOST_FACTORS = 6
_DEGREES = np.array([2, 3, 4, 6, 9, 14, 25.0])
_FIRST_DEGREES = 4.0
#: Degrees of freedom with which a variance is drawn towards the common one.
_SHRINKAGE = 10.0
_LEAST_VARIANCE = 1e-6
#: A precision that is as good as a flat prior.
_FLAT = 1e-4


@dataclass(frozen=True)
class Regression:
    """Many weighted ridge regressions at once. A row is one regression."""

    #: Regressions x coefficients x pools.
    columns: Floats
    precisions: Floats
    coefficients: Floats
    covariances: Floats
    residuals: Floats
    #: The squared Mahalanobis distance of the values, with the coefficients integrated out.
    distances: Floats

    @classmethod
    def solve(
        cls, values: Floats, precisions: Floats, columns: Floats, penalties: Floats
    ) -> "Regression":
        weighted = columns * precisions[:, None]
        information = weighted @ columns.swapaxes(1, 2) + np.diag(penalties)
        covariances = np.asarray(np.linalg.inv(information), np.float64)
        coefficients = np.einsum(
            "nab,nb->na", covariances, np.einsum("nap,np->na", weighted, values)
        )
        residuals = values - np.einsum("nap,na->np", columns, coefficients)
        distances = (precisions * residuals**2).sum(axis=1) + coefficients**2 @ penalties
        return cls(columns, precisions, coefficients, covariances, residuals, distances)

    @cached_property
    def leverages(self) -> Floats:
        spread = np.einsum("nap,nap->np", self.covariances @ self.columns, self.columns)
        return np.clip(self.precisions * spread, 0, 1)

    @property
    def log_normalisers(self) -> Floats:
        logs = np.log(np.where(self.precisions > 0, self.precisions, 1))
        return (logs.sum(axis=1) + np.linalg.slogdet(self.covariances)[1]) / 2


class Residuals(NamedTuple):
    """What is left of the values under explanations. A row is a feature and one explanation."""

    features: Indices
    #: The explanation's probability. Those of a feature sum to one.
    weights: Floats
    #: By pool.
    baselines: Floats
    #: The squared Mahalanobis distance, and its degrees of freedom.
    distances: Floats
    dimensions: Indices
    #: By pool.
    precisions: Floats
    leverages: Floats
    independent: Floats
    correlated: Floats
    #: The sum of the squared factor scores, and its degrees of freedom.
    factor_squares: Floats
    factor_freedom: Floats


@dataclass(frozen=True)
class Errors:
    """A row is a feature and a column is a pool."""

    #: 1 where all of a pool's libraries were measured, less where some were, and 0 where none was.
    coverage: Floats
    #: The least variance of a cell, which is above zero where its replicates disagree.
    least_variances: Floats
    #: Rounds x pools. Each round has a baseline of its own for each feature.
    rounds: Floats
    #: Linear B-splines in the rank of abundance, features x knots.
    basis: Floats
    #: Each pool's normalisation, knots x pools.
    offsets: Floats
    pool_variances: Floats
    #: By knot, the log variances of the independent errors and of the factors.
    trend: Floats
    factor_trend: Floats
    #: Factors x pools.
    loadings: Floats
    degrees: float = _FIRST_DEGREES

    @classmethod
    def initial(
        cls, logs: Floats, coverage: Floats, least_variances: Floats, rounds: Floats
    ) -> "Errors":
        """Equal and independent errors. Every feature must have two values in one round.

        Factors come later, or they would absorb a sample that changes many features.
        """
        seen = np.ma.masked_array(logs, coverage == 0)
        offsets = np.zeros(logs.shape[1])
        for _ in range(2):  # Median polish.
            for pools in rounds > 0:
                part = (seen - offsets)[:, pools]
                part -= np.ma.median(part, axis=1, keepdims=True)
                offsets[pools] += np.ma.median(part, axis=0).filled(0)
        levels = np.ma.median(seen - offsets, axis=1).filled(0)
        knots = int(np.clip(len(logs) // _FEATURES_PER_KNOT, 1, _MOST_KNOTS))
        places = levels.argsort(kind="stable").argsort() / len(logs) * (knots - 1)
        basis = np.maximum(1 - abs(places[:, None] - np.arange(knots)), 0)
        squares = (centred(logs - offsets, coverage, rounds) ** 2).sum(axis=1)
        variances = squares / count_contrasts(coverage, rounds) + _LEAST_VARIANCE
        trend = np.log([np.quantile(variances[weights > 0.5], 0.4) for weights in basis.T])
        return cls(
            coverage,
            least_variances,
            rounds,
            basis,
            offsets=np.tile(offsets, (knots, 1)),
            pool_variances=np.ones(len(offsets)),
            trend=trend,
            factor_trend=trend,
            loadings=np.zeros((0, len(offsets))),
        )

    @cached_property
    def variances(self) -> Floats:
        """Of the independent errors. Infinite where nothing was measured."""
        fitted = np.exp(self.basis @ self.trend)[:, None] * self.pool_variances
        with np.errstate(divide="ignore"):
            return np.maximum(fitted / self.coverage, self.least_variances)

    @cached_property
    def amplitudes(self) -> Floats:
        return np.exp(self.basis @ self.factor_trend / 2)

    @cached_property
    def contrasts(self) -> Indices:
        return count_contrasts(self.coverage, self.rounds)

    @property
    def width(self) -> int:
        """The number of coefficients that come before the effects in a regression."""
        return len(self.rounds) + len(self.loadings)

    def normalised(self, logs: Floats) -> Floats:
        """Centred on each feature's mean, and zero where nothing was measured."""
        return centred(logs - self.basis @ self.offsets, self.coverage, self.rounds)

    @property
    def cell_sds(self) -> Floats:
        """The standard deviation of each value's whole error, had it been measured in full."""
        shared = np.outer(self.amplitudes**2, (self.loadings**2).sum(axis=0))
        return np.sqrt(np.outer(np.exp(self.basis @ self.trend), self.pool_variances) + shared)

    def regress(
        self, features: Indices, values: Floats, slopes: Floats, extra: Floats | float = 0.0
    ) -> Regression:
        """On the baselines, the factors and `slopes`, in that order, with `extra` variance."""
        factors = self.amplitudes[features, None, None] * self.loadings
        columns = np.hstack([np.tile(self.rounds, (len(values), 1, 1)), factors, slopes])
        penalties = np.repeat(
            [_FLAT, 1, _FLAT], [len(self.rounds), len(self.loadings), slopes.shape[1]]
        )
        return Regression.solve(values, 1 / (self.variances[features] + extra), columns, penalties)

    def residuals(self, features: Indices, weights: Floats, fit: Regression) -> Residuals:
        factors = slice(len(self.rounds), self.width)
        scores = fit.coefficients[:, factors]
        return Residuals(
            features,
            weights,
            fit.coefficients[:, : len(self.rounds)] @ self.rounds,
            fit.distances,
            np.maximum(self.contrasts[features] - (fit.columns.shape[1] - factors.stop), 0),
            fit.precisions,
            fit.leverages,
            fit.residuals,
            np.einsum("nap,na->np", fit.columns[:, factors], scores),
            (scores**2).sum(axis=1),
            len(self.loadings) - np.einsum("naa->n", fit.covariances[:, factors, factors]),
        )

    def refitted(self, left: Residuals) -> "Errors":
        """One fixed-point step: squared residuals should sum to their degrees of freedom."""
        degrees = _fit_degrees(left.distances, left.dimensions, left.weights)
        robust = left.weights * (degrees + left.dimensions) / (degrees + left.distances)
        basis, cells = self.basis[left.features], robust[:, None] * left.precisions

        share = left.precisions * np.where(left.precisions > 0, self.variances[left.features], 0)
        squares = share * cells * left.independent**2
        freedom = share * left.weights[:, None] * (1 - left.leverages)
        by_knot = _ratio(squares.sum(axis=1) @ basis, freedom.sum(axis=1) @ basis, 1)
        squares *= self.pool_variances / (basis @ by_knot)[:, None]
        pool_variances = _ratio(squares.sum(axis=0), freedom.sum(axis=0), _SHRINKAGE)
        by_factor_knot = _ratio(
            robust * left.factor_squares @ basis,
            left.weights * left.factor_freedom @ basis,
            _SHRINKAGE,
        )

        errors = left.independent + left.correlated
        offsets = self.offsets + basis.T @ (cells * errors) / (basis.T @ cells + _FLAT)
        standard = centred(errors, left.precisions, self.rounds) * np.sqrt(left.precisions)
        factors = _principal_factors(standard, left.precisions > 0, robust, left.weights)
        middle = np.median(pool_variances)
        trend = np.maximum(self.trend + np.log(by_knot * middle), np.log(_LEAST_VARIANCE))
        factor_trend = self.factor_trend + np.log(by_factor_knot)
        # The loadings carry the factors' size, and their trend only its shape.
        factor_trend -= np.log(np.exp(factor_trend - trend).mean())
        return replace(
            self,
            offsets=offsets,
            pool_variances=pool_variances / middle,
            trend=trend,
            factor_trend=factor_trend,
            loadings=factors * np.sqrt(self.pool_variances),
            degrees=degrees,
        )


def centred(values: Floats, weights: Floats, rounds: Floats) -> Floats:
    """Less each row's weighted mean in each round. Cells without weight become zero."""
    means = (weights * values) @ rounds.T / np.maximum(weights @ rounds.T, 1e-300)
    return (values - means @ rounds) * (weights > 0)


def count_contrasts(coverage: Floats, rounds: Floats) -> Indices:
    """The number of each feature's values that is left once its baselines are fitted."""
    return np.maximum((coverage > 0) @ rounds.T - 1, 0).sum(axis=1).astype(np.int64)


def _ratio(seen: Floats, expected: Floats, shrinkage: float) -> Floats:
    return (seen + shrinkage) / (expected + shrinkage)


def _fit_degrees(distances: Floats, dimensions: Indices, weights: Floats) -> float:
    """The t distribution's degrees of freedom, by maximum likelihood on a grid."""
    totals = np.bincount(dimensions, weights)

    def log_likelihood(degrees: float) -> float:
        constants = [
            lgamma((degrees + size) / 2) - lgamma(degrees / 2) - size / 2 * np.log(degrees)
            for size in range(len(totals))
        ]
        tails = (degrees + dimensions) / 2 * np.log1p(distances / degrees)
        return float(totals @ constants - weights @ tails)

    return float(max(_DEGREES, key=log_likelihood))


def _principal_factors(
    standard: Floats, measured: NDArray[np.bool_], robust: Floats, weights: Floats
) -> Floats:
    """The components of the standardised errors that exceed the Marchenko-Pastur bound."""
    pairs = (measured.T * weights) @ measured
    sizes, directions = np.linalg.eigh((standard.T * robust) @ standard / np.maximum(pairs, 1))
    pools = standard.shape[1]
    bound = (1 + np.sqrt(pools / np.median(pairs).clip(1))) ** 2
    # Half of the dimensions are left to tell the independent errors from the factors.
    count = min((sizes > bound).sum(), (pools - 1) // 2, _MOST_FACTORS)
    return (directions * np.sqrt(np.maximum(sizes - 1, 0))).T[::-1][:count]
