"""From summits to events: which summits belong together, and what lies under each event."""

import numpy as np
from scipy.special import chdtri

from poolpy_core.likelihood import Signal
from poolpy_core.likelihood.signal import Floats
from poolpy_core.likelihood.summit_offsets import SummitOffsets
from poolpy_seq.decoding.background import Background
from poolpy_seq.decoding.bins import BINS_PER_WINDOW, Bins, Numbers, RunningSum
from poolpy_seq.decoding.summits import SHAPE_NOISE, Summits

_HALF_WINDOW = BINS_PER_WINDOW // 2
# Two summits are in one cluster unless the signal between them falls below this share of the lower.
_VALLEY = 0.4
_WIDEST_GAP = 5 * BINS_PER_WINDOW
_MIXTURE_NOISE = 0.15
# The number of neighbouring bins whose background errs together.
_CORRELATED_BINS = 3
_CLEAR_SUMMIT, _NO_SUMMIT_ERROR = 5.0, 100.0


class Landscape:
    """One stretch of the genome, in bins, with its summits."""

    def __init__(self, counts: Bins, background: Background, summits: Summits) -> None:
        self.summits, self.bins = summits, len(counts)
        self.background, self.binned = background, counts
        self.counts = RunningSum(counts)
        self.expected = RunningSum(background.expected)
        self.errors = RunningSum(background.expected * background.noise)
        self.centres = np.rint(summits.positions).astype(np.int64)
        halfway = np.ceil((summits.positions[1:] + summits.positions[:-1]) / 2).astype(np.int64)
        #: Each bin belongs to its nearest summit, so that no fragment is counted twice.
        self.borders = np.concatenate([[0], halfway, [self.bins]])[: len(self.centres) + 1]
        self.lows = np.maximum(self.centres - _HALF_WINDOW, self.borders[:-1])
        self.highs = np.minimum(self.centres + _HALF_WINDOW + 1, self.borders[1:])

    def excess(self, lows: Numbers, highs: Numbers) -> Floats:
        return self.counts.over(lows, highs) - self.expected.over(lows, highs)

    def clusters(self, breaks: Floats) -> Numbers:
        """For each summit, the first of those that it is joined to without a valley or break."""
        left, right = self.centres[:-1], self.centres[1:]
        third = (right - left) // 3
        tops = self.excess(self.centres - 2, self.centres + 3) / 5
        between = (
            self.excess(left + third, right - third + 1) / (right - left - 2 * third + 1)[:, None]
        )
        # Only the pools of the lower summit can show whether it stands apart.
        is_left_lower = tops[:-1].sum(axis=1) < tops[1:].sum(axis=1)
        lower = np.where(is_left_lower[:, None], tops[:-1], tops[1:])
        weights = np.maximum(lower, 0)
        is_high = (weights * between).sum(axis=1) >= _VALLEY * (weights * lower).sum(axis=1)
        is_high &= np.diff(np.searchsorted(breaks, self.summits.positions)) == 0
        begins = np.append(True, ~is_high | (right - left > _WIDEST_GAP))[: len(self.centres)]
        return np.maximum.accumulate(np.where(begins, np.arange(len(begins)), 0))

    def first_summits_of_events(self, clusters: Numbers) -> Numbers:
        """Neighbours in a cluster are one event if they mix the pools in the same proportions."""
        excess = self.excess(self.lows, self.highs)
        variance = (
            self.counts.over(self.lows, self.highs)
            + self.errors.over(self.lows, self.highs) ** 2
            + 1
        )
        limit = chdtri(max(excess.shape[1] - 1, 1), 0.01)
        events = np.arange(len(clusters))
        is_free = np.bincount(clusters, minlength=len(clusters))[clusters] > 1
        for seed in np.argsort(-excess.sum(axis=1), kind="stable"):
            if not is_free[seed]:
                continue
            is_free[seed] = False
            mixture, uncertainty = excess[seed].copy(), variance[seed].copy()
            for side in (-1, 1):
                other = seed + side
                while (
                    0 <= other < len(clusters)
                    and is_free[other]
                    and clusters[other] == clusters[seed]
                ):
                    if _mismatch(mixture, uncertainty, excess[other], variance[other]) > limit:
                        break
                    mixture += excess[other]
                    uncertainty += variance[other]
                    events[other], is_free[other] = seed, False
                    other += side
        return np.flatnonzero(np.diff(events, prepend=-1))

    def measure(self, firsts: Numbers, lasts: Numbers) -> tuple[Signal, SummitOffsets]:
        """The events' counts and their pools' summits.

        What spills in from neighbouring peaks is part of the background.
        """
        lows, highs = self.lows[firsts], self.highs[lasts]
        middles = (lows + highs - 1) / 2
        events = np.repeat(np.arange(len(firsts)), lasts - firsts + 1)
        spread = self.summits.spread(self.bins).tocoo()
        receivers = np.searchsorted(lows, spread.col, side="right") - 1
        spills = (
            (receivers >= 0) & (spread.col < highs[receivers]) & (receivers != events[spread.row])
        )
        receivers, bins = receivers[spills], spread.col[spills]
        spilt = spread.data[spills, None] * self.summits.sizes[spread.row[spills]]
        spill, spill_moments = np.zeros((2, len(firsts), self.binned.shape[1]))
        np.add.at(spill, receivers, spilt)
        np.add.at(spill_moments, receivers, spilt * (bins - middles[receivers])[:, None])

        counts, plain = self.counts.over(lows, highs), self.expected.over(lows, highs)
        expected, noise = self.background.refined(
            counts - spill, plain, self.errors.over(lows, highs) / plain
        )
        background = expected + spill
        # A neighbour's size was itself estimated from counts, which adds counting noise.
        variance = (noise * expected) ** 2 + (SHAPE_NOISE * spill) ** 2 + spill
        relative = np.sqrt(variance) / np.maximum(background, 1e-3)
        units = _moments(self.background.unit, lows, highs)[0]
        signal = Signal(counts, background, relative, units)

        _, moments, squares = _moments(self.binned, lows, highs)
        _, plain_moments, plain_squares = _moments(self.background.expected, lows, highs)
        moments -= plain_moments * expected / plain + spill_moments
        excess = np.maximum(counts - background, signal.spread)
        widths = (highs - lows)[:, None]
        centroids = np.clip(moments / excess, -widths / 2, widths / 2)
        centre = np.average(centroids, axis=1, weights=excess**2 / (counts + variance + 1))
        variances = squares + 1 + (SHAPE_NOISE * spill_moments) ** 2 + centroids**2 * variance
        variances += _CORRELATED_BINS * noise**2 * plain_squares * expected / widths
        unit = self.summits.shape.deviation * np.maximum(widths / BINS_PER_WINDOW, 1)
        offsets = (centroids - centre[:, None]) / unit
        # The summit of a pool that is not clearly enriched says nothing.
        errors = np.sqrt(variances) / excess / unit
        errors[signal.deviations < _CLEAR_SUMMIT] = _NO_SUMMIT_ERROR
        return signal, SummitOffsets(offsets, errors)

    def extents(self, fragment_length: int) -> tuple[Floats, Floats]:
        """As far as each peak's fragments stand above the background, like a MACS3 peak."""
        shape = self.summits.shape
        units = self.background.unit[self.centres.clip(0, self.bins - 1)]
        folds = (self.summits.sizes / units).max(axis=1, initial=0)
        depths = units.mean(axis=1, keepdims=True) * fragment_length / shape.step
        least_fold = np.maximum(1, 4 / np.sqrt(depths))
        above = folds[:, None] * shape.share_in_bin(np.arange(shape.reach + 1.0)) > least_fold
        radii = np.maximum(above.sum(axis=1) + 0.2 * fragment_length / shape.step, _HALF_WINDOW)
        positions = self.summits.positions
        return (
            np.maximum(positions - radii, self.borders[:-1] - 0.5),
            np.minimum(positions + radii, self.borders[1:] - 0.5),
        )


def _moments(values: Bins, lows: Numbers, highs: Numbers) -> Floats:
    """The zeroth, first and second moment of the values about each window's middle."""
    windows = np.repeat(np.arange(len(lows)), highs - lows)
    bins = np.arange(len(windows)) - np.searchsorted(windows, windows) + lows[windows]
    distances = (bins - (lows + highs - 1)[windows] / 2)[:, None]
    sums = np.zeros((3, len(lows), values.shape[1]))
    for power, total in enumerate(sums):
        np.add.at(total, windows, values[bins] * distances**power)
    return sums


def _mismatch(mixture: Floats, uncertainty: Floats, excess: Floats, variance: Floats) -> float:
    """Chi-squared of `excess` against its best multiple of `mixture`."""
    weighted = mixture / variance
    scale = max(float(weighted @ excess), 0) / (weighted @ mixture + 1e-9)
    fitted = scale * mixture
    allowance = variance + scale**2 * uncertainty + (_MIXTURE_NOISE * fitted) ** 2
    return float(((excess - fitted) ** 2 / allowance).sum())
