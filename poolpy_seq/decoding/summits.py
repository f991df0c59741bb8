"""Finding summits by explaining the pools' bins as a sum of peaks.

Each round adds a summit wherever the pools together still stand above the background and the peaks
found so far, and then refits them all. So a faint site is seen in all its pools at once, and
one on the flank of a tall neighbour is seen once that neighbour is accounted for.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d
from scipy.sparse import csr_array

from poolpy_core.likelihood.signal import Floats, deviations
from poolpy_seq.decoding.background import Background
from poolpy_seq.decoding.bins import BINS_PER_WINDOW, Bins, sliding_sums
from poolpy_seq.decoding.peak_shape import PeakShape

#: The relative error of a peak's flank, as foretold from the typical shape.
SHAPE_NOISE = 0.3
_ROUNDS = 5
_FITTING_STEPS = 8
_CLOSEST_BINS = 3
# How far a pool's summit may lie from its event's without calling for a summit of its own.
_SHIFT_BINS = 1.0


@dataclass(frozen=True)
class Summits:
    #: In bins, fractional and ascending. A whole number is the middle of its bin.
    positions: Floats
    #: By summit and pool, the fragments that the peak adds.
    sizes: Floats
    shape: PeakShape

    def spread(self, bins: int) -> csr_array:
        """By summit and bin, the share of the peak's fragments."""
        offsets = np.arange(-self.shape.reach, self.shape.reach + 1)
        columns = np.rint(self.positions).astype(np.int64)[:, None] + offsets
        shares = self.shape.share_in_bin(columns - self.positions[:, None])
        shares[(columns < 0) | (columns >= bins)] = 0
        rows = len(offsets) * np.arange(len(columns) + 1)
        parts = shares.astype(np.float32).ravel(), columns.clip(0, bins - 1).ravel(), rows
        return csr_array(parts, shape=(len(columns), bins))

    def profile(self, bins: int) -> Bins:
        """By bin and pool, the fragments that all the peaks add."""
        return self.spread(bins).T @ self.sizes.astype(np.float32)


def find_summits(counts: Bins, background: Background, shape: PeakShape) -> Summits:
    bins, pools = counts.shape
    observed, expected = sliding_sums(counts), sliding_sums(background.expected)
    # Low enough to let noise through now and then: the decoder is the judge.
    least_score = pools / 2 + 3.5 * np.sqrt(1.25 * pools) + 3
    summits = Summits(np.zeros(0), np.zeros((0, pools)), shape)
    for _ in range(_ROUNDS):
        explained = sliding_sums(summits.profile(bins))
        scores = _scores(observed, expected, explained, background.noise)
        is_top = scores == maximum_filter1d(scores, BINS_PER_WINDOW + 2)
        tops = np.flatnonzero(is_top & (scores > least_score))
        if not len(tops):
            break
        sizes = np.maximum(observed[tops] - expected[tops] - explained[tops], 0.5)
        added = Summits(
            np.append(summits.positions, tops), np.vstack([summits.sizes, sizes]), shape
        )
        summits = _fitted(_apart(added), counts, background.expected)
    return summits


def _scores(observed: Bins, expected: Bins, explained: Bins, noise: Bins) -> Bins:
    """The pools' squared deviations above the model."""
    extra_variance = (noise * expected) ** 2 + (SHAPE_NOISE * explained) ** 2
    extra_variance += (_SHIFT_BINS * np.gradient(explained, axis=0)) ** 2
    rises = np.maximum(deviations(observed, expected + explained, extra_variance), 0)
    return (rises**2).sum(axis=1)


def _fitted(summits: Summits, counts: Bins, expected: Bins) -> Summits:
    """Share each bin's fragments among the peaks over it, then resize and recentre each peak."""
    for _ in range(_FITTING_STEPS):
        spread = summits.spread(len(counts))
        is_touched = np.zeros(len(counts), dtype=bool)
        is_touched[spread.indices] = True
        touched = np.flatnonzero(is_touched)
        spread = spread[:, touched]
        ratios = counts[touched] / (expected[touched] + spread.T @ summits.sizes + 1e-9)
        claimed = summits.sizes * (spread @ ratios)
        moments = summits.sizes * (spread @ (ratios * touched[:, None]))
        total = claimed.sum(axis=1) + 1e-9
        positions = (moments.sum(axis=1) + 1e-9 * summits.positions) / total
        sizes = claimed / spread.sum(axis=1)[:, None]
        summits = Summits(positions, np.maximum(sizes, 1e-3), summits.shape)
    return _apart(summits)


def _apart(summits: Summits) -> Summits:
    """In order, with those too close to tell apart joined."""
    order = np.argsort(summits.positions, kind="stable")
    positions, sizes = summits.positions[order], summits.sizes[order]
    firsts: NDArray[np.int64] = np.flatnonzero(np.diff(positions, prepend=-np.inf) >= _CLOSEST_BINS)
    weights = sizes.sum(axis=1)
    centres = np.add.reduceat(positions * weights, firsts) / np.add.reduceat(weights, firsts)
    return Summits(centres, np.add.reduceat(sizes, firsts), summits.shape)
