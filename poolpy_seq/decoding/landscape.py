"""From summits to events: which summits belong together, and what lies under each event."""

import numpy as np
from scipy.special import chdtri

from poolpy_core.likelihood import Signal
from poolpy_core.likelihood.signal import Floats
from poolpy_seq.decoding.background import Background
from poolpy_seq.decoding.bins import BINS_PER_WINDOW, Bins, Numbers, RunningSum
from poolpy_seq.decoding.summits import SHAPE_NOISE, Summits

_HALF_WINDOW = BINS_PER_WINDOW // 2
# Two summits are on one hill unless the ground between them falls below this share of the lower.
_VALLEY = 0.4
_WIDEST_GAP = 5 * BINS_PER_WINDOW
_MIXTURE_NOISE = 0.15


class Landscape:
    """One stretch of the genome, in bins, with its summits."""

    def __init__(
        self, counts: Bins, background: Background, summits: Summits, rates: Floats
    ) -> None:
        self.summits, self.rates, self.bins = summits, rates, len(counts)
        self.background = background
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

    def hills(self) -> Numbers:
        """For each summit, the first of those that it is joined to by high ground."""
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
        begins = np.append(True, ~is_high | (right - left > _WIDEST_GAP))[: len(self.centres)]
        return np.maximum.accumulate(np.where(begins, np.arange(len(begins)), 0))

    def first_summits_of_events(self, hills: Numbers) -> Numbers:
        """Neighbours on a hill are one event if they mix the pools in the same proportions."""
        excess = self.excess(self.lows, self.highs)
        variance = (
            self.counts.over(self.lows, self.highs)
            + self.errors.over(self.lows, self.highs) ** 2
            + 1
        )
        limit = chdtri(max(excess.shape[1] - 1, 1), 0.01)
        events = np.arange(len(hills))
        is_free = np.bincount(hills, minlength=len(hills))[hills] > 1
        for seed in np.argsort(-excess.sum(axis=1), kind="stable"):
            if not is_free[seed]:
                continue
            is_free[seed] = False
            mixture, doubt = excess[seed].copy(), variance[seed].copy()
            for side in (-1, 1):
                other = seed + side
                while 0 <= other < len(hills) and is_free[other] and hills[other] == hills[seed]:
                    if _mismatch(mixture, doubt, excess[other], variance[other]) > limit:
                        break
                    mixture += excess[other]
                    doubt += variance[other]
                    events[other], is_free[other] = seed, False
                    other += side
        return np.flatnonzero(np.diff(events, prepend=-1))

    def signal(self, firsts: Numbers, lasts: Numbers) -> Signal:
        """The events' counts. What spills in from neighbouring peaks is part of the background."""
        lows, highs = self.lows[firsts], self.highs[lasts]
        events = np.repeat(np.arange(len(firsts)), lasts - firsts + 1)
        spread = self.summits.spread(self.bins).tocoo()
        receivers = np.searchsorted(lows, spread.col, side="right") - 1
        spills = (
            (receivers >= 0) & (spread.col < highs[receivers]) & (receivers != events[spread.row])
        )
        spill = np.zeros((len(firsts), len(self.rates)))
        np.add.at(
            spill,
            receivers[spills],
            spread.data[spills, None] * self.summits.sizes[spread.row[spills]],
        )

        counts, expected = self.counts.over(lows, highs), self.expected.over(lows, highs)
        expected, noise = self.background.refined(
            counts - spill, expected, self.errors.over(lows, highs) / expected
        )
        background = expected + spill
        # A neighbour's size was itself estimated from counts, which adds counting noise.
        variance = (noise * expected) ** 2 + (SHAPE_NOISE * spill) ** 2 + spill
        noise = np.sqrt(variance) / np.maximum(background, 1e-3)
        units = (highs - lows)[:, None] * self.rates
        return Signal(counts, background, noise, units)

    def extents(self, fragment_length: int) -> tuple[Floats, Floats]:
        """As far as each peak's fragments stand above the background, like a MACS3 peak."""
        shape = self.summits.shape
        folds = (self.summits.sizes / np.maximum(self.rates, 1e-9)).max(axis=1, initial=0)
        least_fold = max(1, 4 / np.sqrt(self.rates.mean() * fragment_length / shape.step + 1e-9))
        above = folds[:, None] * shape.share_in_bin(np.arange(shape.reach + 1.0)) > least_fold
        radii = np.maximum(above.sum(axis=1) + 0.2 * fragment_length / shape.step, _HALF_WINDOW)
        positions = self.summits.positions
        return (
            np.maximum(positions - radii, self.borders[:-1] - 0.5),
            np.minimum(positions + radii, self.borders[1:] - 0.5),
        )


def _mismatch(mixture: Floats, doubt: Floats, excess: Floats, variance: Floats) -> float:
    """Chi-squared of `excess` against its best multiple of `mixture`."""
    weighted = mixture / variance
    scale = max(float(weighted @ excess), 0) / (weighted @ mixture + 1e-9)
    fitted = scale * mixture
    allowance = variance + scale**2 * doubt + (_MIXTURE_NOISE * fitted) ** 2
    return float(((excess - fitted) ** 2 / allowance).sum())
