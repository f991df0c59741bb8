"""What each pool's count says about each level of signal, before any sample is considered.

Levels lie on a ladder of log enrichment. A sample's gain in a pool is then a shift along the
ladder, so that weighing a sample takes only slices and sums.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .disturbances import Disturbances
from .signal import Floats, Signal, log_absent_chance, log_count_chance

RUNG = 0.15
#: The most rungs by which a gain can shift a level: 20-fold either way.
MAX_SHIFT = 20
#: An event's strength is summed over every second rung.
STRIDE = 2
#: How loosely a pool's level may follow strength times gain, as scales of a Student's t in logs.
SCATTERS = np.array([0.12, 0.2, 0.32, 0.5, 0.8])
_TAIL_DEGREES = 3
# Strong sites saturate, which evens out their pools. Faint ones feel every difference between them.
_ORDINARY_ENRICHMENT, _SCATTER_SLOPE, _SCATTER_RANGE = 8.0, -0.25, (0.7, 1.6)
# Beyond this a pool is present without doubt, and single precision would lose the detail.
_MOST_EVIDENCE = 200.0
_WIDEST_RANGE = 1e5


@dataclass(frozen=True)
class Ladder:
    lowest_strength: float
    strengths: int
    loss: bool

    @classmethod
    def spanning(cls, signal: Signal, *, loss: bool) -> "Ladder":
        """From the faintest strength that a pool can show to the greatest that one does."""
        faintest = 1.5 * np.quantile(np.median(signal.spread / signal.unit, axis=1), 0.2)
        changes = (
            signal.background / (signal.counts + 0.5)
            if loss
            else (signal.counts - signal.background) / signal.unit
        )
        greatest = np.clip(2 * changes.max(), 30 * faintest, _WIDEST_RANGE * faintest)
        strengths = int(np.ceil(np.log(greatest / faintest) / (STRIDE * RUNG))) + 1
        return cls(float(np.log(faintest)), strengths, loss)

    @cached_property
    def levels(self) -> Floats:
        rungs = np.arange(-MAX_SHIFT, STRIDE * self.strengths + MAX_SHIFT)
        return np.exp(self.lowest_strength + RUNG * rungs)

    @cached_property
    def unshifted(self) -> NDArray[np.int64]:
        """The rung of each strength at a gain of one."""
        return MAX_SHIFT + STRIDE * np.arange(self.strengths)

    def means(self, background: Floats, unit: Floats) -> Floats:
        """The expected count at each level, along a new last axis."""
        if self.loss:
            return background[..., None] / (1 + self.levels)
        return background[..., None] + unit[..., None] * self.levels

    def shifted(self, shift: int) -> slice:
        return slice(MAX_SHIFT + shift, MAX_SHIFT + shift + STRIDE * self.strengths, STRIDE)

    @cached_property
    def sums(self) -> NDArray[np.int16]:
        """The rung of two levels added: by each one's lowest rung, then by each one's strength."""
        rungs = RUNG * np.arange(len(self.levels))
        added = np.rint(np.logaddexp(rungs[:, None], rungs) / RUNG)
        added = np.minimum(added, len(rungs) - 1).astype(np.int16)
        span = STRIDE * self.strengths
        return np.ascontiguousarray(
            sliding_window_view(added, (span, span))[..., ::STRIDE, ::STRIDE]
        )

    @cached_property
    def blurs(self) -> NDArray[np.float32]:
        """For each scatter, the chance of each true rung (row) given the expected one (column)."""
        # Rungs far past the ends are counted with the end ones.
        count = len(self.levels)
        true_rungs = np.arange(-count, 2 * count)
        looseness = np.clip((self.levels / _ORDINARY_ENRICHMENT) ** _SCATTER_SLOPE, *_SCATTER_RANGE)
        scales = SCATTERS[:, None, None] * looseness
        gaps = RUNG * (true_rungs[:, None] - np.arange(count)) / scales
        weights = (1 + gaps**2 / _TAIL_DEGREES) ** (-(_TAIL_DEGREES + 1) / 2)
        weights /= weights.sum(axis=1, keepdims=True)
        blurs = weights[:, count : 2 * count].copy()
        blurs[:, 0] += weights[:, :count].sum(axis=1)
        blurs[:, -1] += weights[:, 2 * count :].sum(axis=1)
        return blurs.astype(np.float32)


class Evidence:
    """Log odds of an expected level against absence, by event, pool and rung."""

    def __init__(self, signal: Signal, ladder: Ladder, disturbances: Disturbances) -> None:
        self.ladder = ladder
        counts, background, unit = signal.counts, signal.background, signal.unit
        strongest = np.maximum((counts - background) / unit, 0).max(axis=1, keepdims=True)
        variance = (signal.noise * background) ** 2 + (disturbances.bleed * strongest * unit) ** 2
        means = ladder.means(background, unit)
        if ladder.loss:
            slopes = means * ladder.levels / (1 + ladder.levels)
            variances = variance[..., None] / (1 + ladder.levels) ** 2
        else:
            slopes, variances = means - background[..., None], variance[..., None]
        # The second term fills the gaps between rungs, which deep counts would fall through.
        present = log_count_chance(counts[..., None], means, variances + (0.7 * RUNG * slopes) ** 2)
        best = present.max(axis=2, keepdims=True)
        absent = log_absent_chance(counts, background, variance, disturbances.outliers)[..., None]
        self._shapes = np.exp(np.maximum(present - best, -40).astype(np.float32))
        self._heights = np.minimum(best - absent, _MOST_EVIDENCE).astype(np.float32)
        self._blurred: dict[int, NDArray[np.float32]] = {}

    def __len__(self) -> int:
        return len(self._shapes)

    def at(self, scatter: int) -> NDArray[np.float32]:
        """The log odds, allowing for ``SCATTERS[scatter]``."""
        if scatter not in self._blurred:
            flat = self._shapes.reshape(-1, self._shapes.shape[2]) @ self.ladder.blurs[scatter]
            self._blurred[scatter] = np.log(flat).reshape(self._shapes.shape) + self._heights
        return self._blurred[scatter]

    def presence(self, strength_chances: Floats, events: NDArray | slice = np.s_[:]) -> Floats:
        """Log odds that a pool holds any signal, whatever the other pools hold."""
        chances = self.ladder.blurs[-1][:, self.ladder.unshifted] @ strength_chances
        odds = self._shapes[events] @ chances.astype(np.float32)
        return (np.log(odds) + self._heights[events, :, 0]).astype(float)


def log_sum_exp(values: NDArray, axis: int = -1) -> NDArray:
    most = values.max(axis=axis, keepdims=True)
    # The floor keeps exp away from subnormal numbers, which are slow.
    shares = values - most
    total = np.exp(np.maximum(shares, -60, out=shares), out=shares).sum(axis=axis)
    return np.log(total) + most.squeeze(axis)
