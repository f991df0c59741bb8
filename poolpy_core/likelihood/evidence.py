"""The likelihood of each pool's count at each level of signal, before any sample is considered.

Levels lie on a log-spaced grid, so that scoring a set of samples takes only look-ups and sums.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .prior import Indices
from .signal import Floats, Signal, background_logpmf, poisson_lognormal_logpmf

Singles = NDArray[np.float32]

#: The grid's spacing, in natural logarithms.
STEP = 0.15
#: The most steps by which a gain can shift a level: 20-fold either way.
MAX_SHIFT = 20
#: Strengths lie on every second step.
STRIDE = 2
#: How far a pool's level may lie from strength times gain, as scales of a Student's t in logs.
SCATTERS = np.array([0.12, 0.2, 0.32, 0.5, 0.8])
#: The prior probability that a pool has a peak of its own beside a set's event.
STRAY_POOL = 1e-3
_TAIL_DEGREES = 3
# Strong sites saturate, which evens out their pools. Weak ones show every difference between them.
_ORDINARY_ENRICHMENT, _SCATTER_SLOPE, _SCATTER_RANGE = 8.0, -0.25, (0.7, 1.6)
# Beyond this a pool is enriched without doubt, and single precision would lose the detail.
_MOST_EVIDENCE = 200.0
_WIDEST_RANGE = 1e5
_EVENTS_FOR_CROSS_TALK, _CROSS_TALK_RANGE = 30, (0.0001, 0.03)
_OUTLIER_SHARES, _MOST_CELLS_FOR_OUTLIERS = np.array([0.003, 0.01, 0.03]), 50_000


@dataclass(frozen=True)
class LevelGrid:
    lowest_strength: float
    strengths: int
    loss: bool

    @classmethod
    def spanning(cls, signal: Signal, *, loss: bool) -> "LevelGrid":
        """From the weakest strength that a pool can show to the greatest that one does."""
        weakest = 1.5 * np.quantile(np.median(signal.spread / signal.unit, axis=1), 0.2)
        changes = (
            signal.background / (signal.counts + 0.5)
            if loss
            else (signal.counts - signal.background) / signal.unit
        )
        greatest = np.clip(2 * changes.max(), 30 * weakest, _WIDEST_RANGE * weakest)
        strengths = int(np.ceil(np.log(greatest / weakest) / (STRIDE * STEP))) + 1
        return cls(float(np.log(weakest)), strengths, loss)

    @cached_property
    def levels(self) -> Floats:
        steps = np.arange(-MAX_SHIFT, STRIDE * self.strengths + MAX_SHIFT)
        return np.exp(self.lowest_strength + STEP * steps)

    @cached_property
    def unshifted(self) -> Indices:
        """The step of each strength at a gain of one."""
        return MAX_SHIFT + STRIDE * np.arange(self.strengths)

    @cached_property
    def log_strengths(self) -> Floats:
        return np.log(self.levels[self.unshifted])

    def steps(self, levels: Singles) -> NDArray[np.int32]:
        """The nearest step of each level."""
        places = np.log(levels)
        places *= 1 / STEP
        places += MAX_SHIFT + 0.5 - self.lowest_strength / STEP
        return np.clip(places, 0, len(self.levels) - 1, out=places).astype(np.int32)

    def means(self, background: Floats, unit: Floats) -> Floats:
        """The expected count at each level, along a new last axis."""
        if self.loss:
            return background[..., None] / (1 + self.levels)
        return background[..., None] + unit[..., None] * self.levels

    @cached_property
    def kernels(self) -> Singles:
        """By scatter, the probability of each true step (row) given the expected one (column)."""
        # Steps far past the ends are counted with the end ones.
        count = len(self.levels)
        true_steps = np.arange(-count, 2 * count)
        widening = np.clip((self.levels / _ORDINARY_ENRICHMENT) ** _SCATTER_SLOPE, *_SCATTER_RANGE)
        scales = SCATTERS[:, None, None] * widening
        gaps = STEP * (true_steps[:, None] - np.arange(count)) / scales
        weights = (1 + gaps**2 / _TAIL_DEGREES) ** (-(_TAIL_DEGREES + 1) / 2)
        weights /= weights.sum(axis=1, keepdims=True)
        kernels = weights[:, count : 2 * count].copy()
        kernels[:, 0] += weights[:, :count].sum(axis=1)
        kernels[:, -1] += weights[:, 2 * count :].sum(axis=1)
        return kernels.astype(np.float32)


@dataclass(frozen=True)
class Contamination:
    """What reaches a pool that holds none of an event's samples, beyond its ordinary noise."""

    #: The share of an event that reaches the other pools, by carry-over or index hopping.
    cross_talk: float
    #: How often the background is far from what was expected of it.
    outliers: float

    @classmethod
    def fit(cls, signal: Signal, *, loss: bool) -> "Contamination":
        # Cross-talk shows in the low pools of the strongest events.
        levels = np.sort((signal.counts - signal.background) / signal.unit, axis=1)
        strongest = levels[np.argsort(-levels[:, -1], kind="stable")[:_EVENTS_FOR_CROSS_TALK]]
        low = strongest[:, (levels.shape[1] - 1) // 4] / np.maximum(strongest[:, -1], 1)
        # Outliers show in the counts that deviate the other way than a sample would take them.
        cells = np.flatnonzero((signal.counts > signal.background) == loss)
        counts, background, noise = (
            part.take(cells[:_MOST_CELLS_FOR_OUTLIERS])
            for part in (signal.counts, signal.background, signal.noise)
        )
        fits = [
            background_logpmf(counts, background, (noise * background) ** 2, share).sum()
            for share in _OUTLIER_SHARES
        ]
        cross_talk = np.clip(2 * np.median(low), *_CROSS_TALK_RANGE)
        return cls(float(cross_talk), float(_OUTLIER_SHARES[np.argmax(fits)]))


class Evidence:
    def __init__(self, signal: Signal, grid: LevelGrid, contamination: Contamination) -> None:
        self.grid = grid
        counts, background, unit = signal.counts, signal.background, signal.unit
        strongest = np.maximum((counts - background) / unit, 0).max(axis=1, keepdims=True)
        variance = (signal.noise * background) ** 2
        variance += (contamination.cross_talk * strongest * unit) ** 2
        means = grid.means(background, unit)
        if grid.loss:
            slopes = means * grid.levels / (1 + grid.levels)
            variances = variance[..., None] / (1 + grid.levels) ** 2
        else:
            slopes, variances = means - background[..., None], variance[..., None]
        # The second term fills the gaps between steps, which deep counts would fall through.
        variances = variances + (0.7 * STEP * slopes) ** 2
        present = poisson_lognormal_logpmf(counts[..., None], means, variances)
        best = present.max(axis=2, keepdims=True)
        absent = background_logpmf(counts, background, variance, contamination.outliers)
        self._shapes = np.exp(np.maximum(present - best, -40).astype(np.float32))
        self._heights = np.minimum(best[..., 0] - absent, _MOST_EVIDENCE).astype(np.float32)
        smoothed = self._shapes.reshape(-1, len(grid.levels)) @ np.hstack(list(grid.kernels))
        #: By event, pool, scatter and expected step, the log likelihood ratio against background.
        self.table = np.log(smoothed, out=smoothed).reshape(*counts.shape, len(SCATTERS), -1)
        self.table += self._heights[..., None, None]

    def __len__(self) -> int:
        return len(self.table)

    def presence(self, strength_prior: Floats) -> Floats:
        """By event and pool, the log Bayes factor for a peak of any height."""
        prior = self.grid.kernels[-1][:, self.grid.unshifted] @ strength_prior
        return (np.log(self._shapes @ prior.astype(np.float32)) + self._heights).astype(float)


def log_sum_exp(values: NDArray, axis: int = -1) -> NDArray:
    most = values.max(axis=axis, keepdims=True)
    # The floor keeps exp away from subnormal numbers, which are slow.
    shares = values - most
    total = np.exp(np.maximum(shares, -60, out=shares), out=shares).sum(axis=axis)
    return np.log(total) + most.squeeze(axis)


def softmax(values: NDArray, axis: int = -1) -> NDArray:
    shares = np.exp(np.maximum(values - values.max(axis=axis, keepdims=True), -60))
    return shares / shares.sum(axis=axis, keepdims=True)
