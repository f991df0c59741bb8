"""How the effects of samples combine in a pool, and how large they tend to be.

An effect is the natural log of the fold change that one sample causes in a pool of typical size.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ..likelihood.decoder import Direction
from ..likelihood.signal import Floats

Combination = Literal["saturating", "additive", "multiplicative"]
#: The first is assumed unless the table speaks for another.
COMBINATIONS: tuple[Combination, ...] = ("saturating", "additive", "multiplicative")

_GRID_RATIO, _COMPONENT_CV = 1.5, 0.3
_LEAST_FOLD = 1e-3


def combine(
    combination: Combination, codes: Floats, effects: Floats, dilutions: Floats
) -> tuple[Floats, Floats]:
    """Each pool's log fold change, and its derivative by each effect.

    `codes` is sets x samples x pools and `effects` is sets x samples. `dilutions` is each pool's
    size over the typical size.
    """
    alone = codes * effects[:, :, None]
    if combination == "multiplicative":
        return alone.sum(axis=1), codes
    if combination == "additive":
        excess = np.expm1(alone) / dilutions
        folds = np.maximum(1 + excess.sum(axis=1), _LEAST_FOLD)
        return np.log(folds), codes * np.exp(alone) / dilutions / folds[:, None]
    # The largest gain and the largest loss count. Equal effects share the derivative.
    slopes = np.zeros_like(alone)
    for signed in (alone, -alone):
        is_largest = (signed > 0) & (signed == signed.max(axis=1, keepdims=True, initial=0))
        slopes += is_largest / np.maximum(is_largest.sum(axis=1, keepdims=True), 1)
    return (slopes * alone).sum(axis=1), slopes


def undiluted_fold(combination: Combination, effects: Floats, pool_size: float) -> Floats:
    """The fold change that a sample would cause if it were assayed alone."""
    if combination == "additive":
        return np.maximum(1 + pool_size * np.expm1(effects), 0)
    return np.exp(effects)


class EffectPosterior(NamedTuple):
    #: The log of the prior density, averaged over the estimates' errors.
    log_densities: Floats
    effects: Floats
    #: By set and component of the prior, the expected number of effects that come from it.
    responsibilities: Floats


@dataclass(frozen=True)
class EffectPrior:
    """A mixture of normal distributions whose means lie on a log-spaced grid."""

    means: Floats
    weights: Floats

    @classmethod
    def spanning(cls, smallest: float, largest: float, direction: Direction) -> "EffectPrior":
        steps = np.log(max(largest / smallest, 10)) / np.log(_GRID_RATIO)
        grid = smallest * _GRID_RATIO ** np.arange(np.ceil(steps) + 1)
        means = {"gain": grid, "loss": -grid, "both": np.append(grid, -grid)}[direction]
        return cls(means, np.full(len(means), 1 / len(means)))

    @property
    def typical(self) -> float:
        """The geometric mean size of an effect."""
        return float(np.exp(self.weights @ np.log(abs(self.means))))

    def bounded(self, effects: Floats) -> Floats:
        """The nearest effects that have a permitted sign and size."""
        least, most = abs(self.means).min() / 100, 2 * abs(self.means).max()
        return np.clip(
            effects,
            -most if self.means.min() < 0 else least,
            most if self.means.max() > 0 else -least,
        )

    def permitted(self, changes: Floats) -> Floats:
        """With zero in place of those that go the wrong way."""
        low, high = self.means.min() < 0, self.means.max() > 0
        return changes.clip(-np.inf if low else 0, np.inf if high else 0)

    def refitted(self, counts: Floats) -> "EffectPrior":
        return replace(self, weights=(counts + 1) / (counts + 1).sum())

    def condition(self, estimates: Floats, covariances: Floats) -> EffectPosterior:
        """Apply the prior to estimates with normal errors, by assumed density filtering.

        The effects of a set are taken one at a time, so that those which the pools determine only
        together are weighed correctly.
        """
        log_densities = np.zeros(len(estimates))
        responsibilities = np.zeros((len(estimates), len(self.means)))
        for member in range(estimates.shape[1]):
            column = covariances[:, member]
            totals = column[:, [member]] + (_COMPONENT_CV * self.means) ** 2
            slopes = (self.means - estimates[:, [member]]) / totals
            logs = np.log(self.weights) - (np.log(2 * np.pi * totals) + slopes**2 * totals) / 2
            shares = np.exp(logs - (peak := logs.max(axis=1, keepdims=True)))
            log_densities += peak[:, 0] + np.log(shares.sum(axis=1))
            shares /= shares.sum(axis=1, keepdims=True)
            responsibilities += shares
            slope = (shares * slopes).sum(axis=1, keepdims=True)
            curvature = (shares * (1 / totals - (slopes - slope) ** 2)).sum(axis=1)
            estimates = estimates + column * slope
            outer = column[:, :, None] * column[:, None, :]
            covariances = covariances - np.maximum(curvature, 0)[:, None, None] * outer
        return EffectPosterior(log_densities, self.bounded(estimates), responsibilities)
