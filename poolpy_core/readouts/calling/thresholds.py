"""Where a pool's level turns from negative to positive, found from the data.

Levels between the two cut-offs are unclear, and are decoded as if they had not been measured. So a
readout without a real gap gives candidates rather than calls.
"""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAD_TO_SD = 1.4826

# In standard deviations of the background.
_STANDS_OUT = 4.0
_POSITIVE = 6.0
# With too few low pools to measure their spread, it is taken as half their level.
_ASSUMED_SPREAD = 0.5
# Pools within this factor of the lower half are alike, whatever their spread.
_ALIKE_FOLD = 2.5
# A pool below this share of the weakest positive pool owes it nothing.
_NEGLIGIBLE_SHARE = 0.03
# A gap of this share of the background's range may hide positives, however small it is.
_DOMINANT_GAP = 0.75
# Noise cut off at zero leaves half the levels at zero. With more, any other may be a detection.
_SPARSE = 0.55
_ENOUGH_POOLS = 4
_MANY_POOLS = 10
_LEAST_POOLS_BESIDE_OUTLIERS = 6
_MOST_OUTLIERS = 4
_ENOUGH_READOUTS = 5
_CELLS_PER_CHUNK = 200_000


class Cutoffs(NamedTuple):
    """For each readout. Pools are negative up to one level, and positive above another.

    Pools below `outlier_below` lie so far under the background that they are neither.
    """

    negative_to: Floats
    positive_above: Floats
    outlier_below: Floats | None = None


def known_median(numbers: Floats) -> Floats:
    """The median along the last axis, of what is not NaN."""
    if numbers.shape[-1] == 1:
        return numbers[..., 0]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.nanmedian(numbers, axis=-1)


def signal_cutoffs(levels: Floats, replicate_noise: Floats, control: Floats) -> Cutoffs:
    """Cut-offs for a signal that positives raise. NaN stands for what is not known.

    `replicate_noise` is each readout's standard error of a low pool, and `control` the level of
    its negative controls.
    """
    scale = _Scale(levels)
    size = max(1, _CELLS_PER_CHUNK // levels.shape[1])
    # Readouts whose background is plain to see tell the noise of those with few negative pools.
    some = slice(None, None, -(-len(levels) // size))
    plain = _Ranked(levels[some], scale, replicate_noise[some], 0.0).plain_spreads()
    shared = _typical(plain) if len(levels) >= _ENOUGH_READOUTS else 0.0
    parts = [
        _cutoffs(levels[rows], scale, replicate_noise[rows], shared, control[rows])
        for rows in (slice(start, start + size) for start in range(0, len(levels), size))
    ]
    return Cutoffs(*map(np.concatenate, zip(*parts, strict=True)))


def loss_cutoffs(levels: Floats, replicate_noise: Floats, control: Floats) -> Cutoffs:
    """Cut-offs on minus the level, for a signal that positives lower."""
    if (levels < 0).any():
        return signal_cutoffs(-levels, replicate_noise, -control)
    # A fall to a third is then as telling as a threefold rise.
    top = np.fmax.reduce(levels, axis=1).clip(np.finfo(float).tiny)
    shares = np.column_stack([levels, control]) / top[:, None] + _NEGLIGIBLE_SHARE
    found = signal_cutoffs(1 / shares[:, :-1], replicate_noise / top, 1 / shares[:, -1])
    return Cutoffs(
        *(np.where(np.isinf(f), f, (_NEGLIGIBLE_SHARE - 1 / f) * top) for f in np.array(found))
    )


class _Scale:
    """Noise grows with the level. Square roots even it out, where no level is below zero."""

    def __init__(self, levels: Floats) -> None:
        self.is_root = not (levels < 0).any()
        known = levels[np.isfinite(levels)][:_CELLS_PER_CHUNK]
        exact = (places for places in range(6) if np.array_equal(known.round(places), known))
        self.last_digit = 10.0 ** -next(exact, 12)
        self.counting_noise = 0.5 if self.is_root and self.last_digit == 1 else 0.0
        self.is_sparse = np.count_nonzero(known == 0) > _SPARSE * len(known)

    def forward(self, levels: Floats) -> Floats:
        return np.sqrt(levels.clip(0)) if self.is_root else levels

    def back(self, heights: Floats) -> Floats:
        return heights**2 if self.is_root else heights

    def step(self, heights: Floats, by: Floats | float) -> Floats:
        return self.forward(self.back(heights) + by) - heights

    def assumed_spread(self, heights: Floats) -> Floats:
        if self.is_root:
            return _ASSUMED_SPREAD / 2 * heights
        return np.where(heights < 0, -heights, _ASSUMED_SPREAD * heights)


class _Ranked:
    """Each readout's pools from the lowest up. Column k describes the k + 1 lowest as background.

    The background grows until the next pool stands out from it.
    """

    def __init__(self, levels: Floats, scale: _Scale, replicate_noise: Floats, shared: float):
        self.scale = scale
        self.levels = np.sort(levels, axis=1)
        self.heights = scale.forward(self.levels)
        self.measured = np.isfinite(levels).sum(axis=1)
        self.count = np.arange(1, levels.shape[1] + 1)
        self.mean, self.spread = _running_mean_and_spread(self.heights)
        self.next_rise = np.roll(self.heights, -1, axis=1) - self.mean
        self.next_rise[:, -1] = np.nan

        replicates = scale.step(self.mean, np.nan_to_num(replicate_noise)[:, None])
        self.known_noise = np.maximum(replicates, shared)
        rounding = scale.step(self.heights, scale.last_digit) / 2
        self.floor = np.maximum(self.known_noise, rounding)
        self.seen_noise = np.maximum(self.spread, np.maximum(replicates, rounding))
        # A few pools can lie close by chance, so their spread is not trusted far below the table's,
        # nor to explain a step that is slight beside the readout's range.
        slight = _NEGLIGIBLE_SHARE * (np.fmax.reduce(self.heights, axis=1) - self.heights[:, 0])
        is_few = (self.levels != 0).cumsum(axis=1) < 2 * _ENOUGH_POOLS
        least = np.maximum(slight[:, None] / _STANDS_OUT, np.where(is_few, shared, 0))
        own = np.maximum(self._measured_noise(0.001), least)
        self.noise = np.minimum(own, self._assumed_noise())

        stands_out = self.next_rise > _STANDS_OUT * self.noise
        self.has_gap = stands_out.any(axis=1)
        self.top = np.where(self.has_gap, stands_out.argmax(axis=1), (self.measured - 1).clip(0))

    def plain_spreads(self) -> Floats:
        """The spread of each readout's background, or zero where that is not plain to see."""
        # Pools cut off at zero tie, and say nothing of the noise until several others join them.
        above_zero = (self.levels > 0).cumsum(axis=1)
        tells = ((self.levels == 0).cumsum(axis=1) <= 2 * above_zero) & (self.spread > 0)
        gaps = tells & (self.next_rise > _STANDS_OUT * self.noise)
        below_gap = self.spread[np.arange(len(gaps)), gaps.argmax(axis=1)]
        is_flat = ~self.has_gap & (self._at_top(self.levels) <= self._alike_to())
        return np.select([gaps.any(axis=1), is_flat], [below_gap, self._at_top(self.spread)], 0.0)

    def has_low_outliers(self, count: int) -> NDArray[np.bool_]:
        """Whether the `count` lowest pools lie far below the few that follow them."""
        following = self.heights[:, count : count + _ENOUGH_POOLS]
        is_few = self.measured - count >= max(_LEAST_POOLS_BESIDE_OUTLIERS, 3 * count)
        gap = following[:, 0] - self.heights[:, count - 1]
        noise = np.maximum(following.std(axis=1, ddof=1), self.floor[:, count])
        return is_few & (gap > _POSITIVE * noise)

    def cutoffs(self, control: Floats) -> Cutoffs:
        mean, noise = self._at_top(self.mean), self._at_top(self.noise)
        background = self.scale.back(mean)
        positive_above = np.where(self.has_gap, self.scale.back(mean + _POSITIVE * noise), np.inf)
        control_height = self.scale.forward(control)
        like_control = self.scale.back(control_height + _STANDS_OUT * self._at_top(self.seen_noise))
        positive_above = np.fmax(positive_above, like_control)

        weakest = np.where(self.levels > positive_above[:, None], self.levels, np.inf).min(axis=1)
        negligible = background + _NEGLIGIBLE_SHARE * (weakest - background)
        negative_to = np.fmax(
            np.minimum(self._alike_to(), self._below_weak_pools()),
            np.where(np.isfinite(weakest), negligible, np.nan),
        )
        negative_to = np.minimum(negative_to, self.scale.back(mean + _STANDS_OUT * noise))
        if self.scale.is_sparse:
            negative_to = negative_to.clip(max=(_STANDS_OUT * self.scale.counting_noise) ** 2)

        # Without a gap, pools that are all alike could also all be positive.
        spread = np.maximum(self.scale.assumed_spread(control_height), self._at_top(self.noise))
        above_control = self.heights[:, 0] > control_height + _STANDS_OUT * spread
        unsupported = (self.measured < _ENOUGH_POOLS) & np.isnan(control) & (background > 0)
        negative_to[~self.has_gap & (above_control | unsupported)] = -np.inf
        return Cutoffs(negative_to, positive_above)

    def _measured_noise(self, alpha: float) -> Floats:
        """The low pools' own spread, widened for how few they are."""
        from scipy.special import stdtrit

        count = self.count
        widening = -stdtrit((count - 1).clip(1), alpha) * np.sqrt(1 + 1 / count) / _STANDS_OUT
        return np.where(self.spread > 0, self.seen_noise * widening.clip(1), np.inf)

    def _assumed_noise(self) -> Floats:
        noise = np.maximum(self.seen_noise, self.scale.assumed_spread(self.mean))
        # A level near zero gives no scale, so a gap must then also dwarf the spread above it.
        above = np.roll(_spread_from_the_top(self.heights), -1, axis=1)
        is_few = self.measured[:, None] - self.count < _ENOUGH_POOLS
        above /= np.where(is_few, _POSITIVE + 1, _STANDS_OUT)
        return np.maximum(noise, np.where(self.known_noise > 0, self.known_noise, above))

    def _alike_to(self) -> Floats:
        """The level up to which pools pass for background, without relying on their spread."""
        low = np.take_along_axis(self.mean, self.top[:, None] // 2, axis=1)[:, 0]
        noise = np.maximum(self._at_top(self.known_noise), self.scale.counting_noise)
        return np.maximum.reduce(
            [
                _ALIKE_FOLD * self.scale.back(low),
                -_STANDS_OUT * self.levels[:, 0],
                self.scale.back(low + (_STANDS_OUT + 1) * noise),
            ]
        )

    def _below_weak_pools(self) -> Floats:
        """The level above which the background's own highest pools may be weak positives."""
        reach = _STANDS_OUT * np.maximum(self._measured_noise(0.01), self.known_noise)
        span = self._at_top(self.heights) - self.heights[:, 0]
        gaps = np.diff(self.heights, append=np.nan)
        is_split = (gaps > _DOMINANT_GAP * span[:, None]) & (gaps > _POSITIVE * self.floor)
        reach = np.where(is_split, self.next_rise - gaps / 2, reach)
        is_weak = (self.next_rise > reach) & (self.count <= self.top[:, None])
        return np.where(is_weak, self.scale.back(self.mean + reach), np.inf).min(axis=1)

    def _at_top(self, table: Floats) -> Floats:
        return np.take_along_axis(table, self.top[:, None], axis=1)[:, 0]


def _cutoffs(
    levels: Floats, scale: _Scale, replicate_noise: Floats, shared: float, control: Floats
) -> Cutoffs:
    ranked = _Ranked(levels, scale, replicate_noise, shared)
    negative_to, positive_above, _ = ranked.cutoffs(control)
    outlier_below = np.full(len(levels), -np.inf)
    # One pool far below many others is more likely a failed well than the only negative.
    lone = ranked.has_gap & (ranked.top == 0) & (ranked.measured >= _MANY_POOLS)
    # Low outliers also widen the background's spread, which can hide a real gap above it.
    is_open = ~ranked.has_gap | lone
    for count in range(1, min(_MOST_OUTLIERS, levels.shape[1] - _LEAST_POOLS_BESIDE_OUTLIERS) + 1):
        rows = np.flatnonzero(is_open & (lone | ranked.has_low_outliers(count)))
        if len(rows):
            rest = _Ranked(ranked.levels[rows, count:], scale, replicate_noise[rows], shared)
            found = rest.cutoffs(control[rows])
            positive_above[rows] = found.positive_above
            rows, hit = rows[rest.has_gap], rest.has_gap
            negative_to[rows], is_open[rows] = found.negative_to[hit], False
            outlier_below[rows] = ranked.levels[rows, count - 1 : count + 1].mean(axis=1)
        lone[:] = False
    return Cutoffs(negative_to, positive_above, outlier_below)


def _running_mean_and_spread(heights: Floats) -> tuple[Floats, Floats]:
    count = np.arange(1, heights.shape[1] + 1)
    rises = heights - heights[:, :1]
    mean = rises.cumsum(axis=1) / count
    squares = ((rises**2).cumsum(axis=1) - count * mean**2).clip(0)
    return heights[:, :1] + mean, np.sqrt(squares / (count - 1).clip(1))


def _spread_from_the_top(heights: Floats) -> Floats:
    """Column k: the standard deviation of the pools from the k-th up."""
    known = np.isfinite(heights)
    count, total, squares = (
        np.where(known, heights**power, 0)[:, ::-1].cumsum(axis=1)[:, ::-1] for power in range(3)
    )
    return np.sqrt((squares - total**2 / count.clip(1)).clip(0) / (count - 1).clip(1))


def _typical(spreads: Floats) -> float:
    """Their root mean square, without the large ones that hold a positive pool."""
    noisy = spreads > 0
    # Where nearly every background is exactly zero, the few others hold weak positives.
    if noisy.sum() < max(3, len(spreads) / 8):
        return 0.0
    spreads = spreads[noisy]
    return float(np.sqrt(np.mean(spreads[spreads <= 4 * np.quantile(spreads, 0.25)] ** 2)))
