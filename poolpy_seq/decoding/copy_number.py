"""Each library's copy number along the genome.

The share of an organelle, a plasmid or an amplified region differs between libraries, so the
controls cannot predict it. The genome is cut into segments, and each library has its own level in
each. A level is a trimmed mean, so the sites on a segment do not raise it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from poolpy_core.likelihood.signal import Floats
from poolpy_seq.genome.contigs import Genome, Positions

# A plateau that a control shows is not binding, so it may be short. One in pools alone must be
# longer than a broad peak. The lengths are in bases.
_SHORT, _SHORT_FOLD = 2_000, 2.0
_LONG, _LONG_FOLD = 12_000, 1.5
# The least length, in typical peak widths, of a plateau in pools alone and of a short contig.
_PLATEAU_WIDTHS, _CONTIG_WIDTHS = 8, 3
_MIN_CELLS = 5
# Clusters of real sites are rugged. So a plateau in pools alone may scatter only this much more
# than the background, and its log fold must be many times its scatter: more so if it is short.
_EXTRA_SCATTER = 0.15
_MIN_CONTRAST, _CONTRAST_IF_SHORT = 2.5, 6
# A segment gets levels of its own if one differs by this factor and three standard errors.
_MIN_FOLD = 1.25
_CELL_NOISE = 0.3
# Each pass can find a plateau on top of an earlier one.
_PASSES = 3


@dataclass(frozen=True)
class CopyNumber:
    """Segment i runs from `edges[i]` to `edges[i + 1]` on the genome's axis."""

    edges: Positions
    #: By segment and track, the background as a multiple of the track's genome-wide rate.
    copies: Floats

    @classmethod
    def fit(
        cls, genome: Genome, tracks: Sequence[Positions], rates: Floats, pools: int, cell: int
    ) -> "CopyNumber":
        """`tracks` holds sorted midpoints: those of `pools` pools, and then of the controls.

        `rates` are their fragments per base, and `cell` is about as wide as a narrow peak.
        """
        fitted = cls(genome.bounds, np.ones((len(genome.lengths), len(tracks))))
        cells = _Cells(fitted, tracks, rates, pools, cell)
        peak_width = cells.peak_width()
        for _ in range(_PASSES):
            edges = np.union1d(fitted.edges, cells.plateau_edges(peak_width))
            if len(edges) > len(fitted.edges):
                cells = _Cells(cls(edges, fitted.at(edges[:-1])), tracks, rates, pools, cell)
            copies = cells.copies(peak_width)
            if np.array_equal(copies, cells.known.copies):
                break
            fitted = cls(edges, copies)
            cells = _Cells(fitted, tracks, rates, pools, cell)
        return fitted.joined()

    def joined(self) -> "CopyNumber":
        """The same, with equal neighbours as one segment."""
        begins = np.append(True, np.diff(self.copies, axis=0).any(axis=1))
        return CopyNumber(self.edges[np.append(begins, True)], self.copies[begins])

    def segments(self, positions: Positions) -> NDArray[np.intp]:
        return np.searchsorted(self.edges[1:-1], positions, side="right")

    def at(self, positions: Positions) -> Floats:
        """By position and track."""
        return self.copies[self.segments(positions)]

    def thinned(self, midpoints: Positions, track: int) -> Positions:
        """A random part of a track's midpoints, in which amplified segments are at one copy."""
        if self.copies[:, track].max() <= 1:
            return midpoints
        draws = np.random.default_rng(1).random(len(midpoints))
        return midpoints[draws * self.copies[self.segments(midpoints), track] < 1]


class _Cells:
    """The tracks counted in equal cells, none of which crosses an edge of the `known` segments."""

    def __init__(
        self, known: CopyNumber, tracks: Sequence[Positions], rates: Floats, pools: int, cell: int
    ) -> None:
        self.known, self.tracks, self.pools, self.cell = known, tracks, pools, cell
        sizes = np.diff(known.edges) // cell
        self.segment = np.repeat(np.arange(len(sizes)), sizes)
        #: Segment i has the cells from firsts[i] up to firsts[i + 1].
        self.firsts = np.append(0, np.cumsum(sizes))
        within = np.arange(len(self.segment)) - self.firsts[self.segment]
        self.starts = known.edges[self.segment] + cell * within
        self.counts = [
            (track.searchsorted(self.starts + cell) - track.searchsorted(self.starts)).astype("i4")
            for track in tracks
        ]
        #: By segment and track, the count that a cell should have.
        self.expected = known.copies * rates * cell

    def peak_width(self) -> float:
        """The median width, in bases, of the stretches in which a pool is strongly enriched."""
        widths = []
        for track, counts in enumerate(self.counts[: self.pools]):
            expected = self.expected[self.segment, track]
            firsts, lasts = self._runs(_is_above(counts, expected, _LONG_FOLD, deviations=2))
            strong = np.append(0, np.cumsum(_is_above(counts, expected, 3, deviations=6)))
            widths.append((lasts - firsts)[strong[lasts] > strong[firsts]])
        found = np.concatenate(widths)
        return self.cell * float(np.median(found) if len(found) else 1)

    def copies(self, peak_width: float) -> Floats:
        """By segment and track: the measured copy number, or the known one if that will do."""
        is_covered = np.logical_or.reduce([counts > 0 for counts in self.counts])
        segment, segments = self.segment[is_covered], len(self.expected)
        sizes = np.bincount(segment, minlength=segments)[:, None]
        levels = [trimmed_means(counts[is_covered], segment, segments) for counts in self.counts]
        observed, expected = sizes * np.column_stack(levels) + 1, sizes * self.expected + 1
        folds = observed / expected
        errors = np.sqrt(1 / np.maximum(observed, expected) + _CELL_NOISE**2 / sizes.clip(1))
        differs = np.abs(np.log(folds)) > np.log(_MIN_FOLD) + 3 * errors
        # On a contig that one peak can fill, only a control can show that the level is not binding.
        is_long = np.diff(self.known.edges) >= min(_LONG, _CONTIG_WIDTHS * peak_width)
        is_own = np.where(is_long, differs.any(axis=1), differs[:, self.pools :].any(axis=1))
        return self.known.copies * np.where(is_own[:, None] & (sizes >= _MIN_CELLS), folds, 1)

    def plateau_edges(self, peak_width: float) -> Positions:
        """Where the plateaus begin and end. Of those that overlap, the longest counts."""
        found = []
        for track in range(len(self.tracks)):
            if track < self.pools:
                runs = self._plateaus(track, max(_LONG, _PLATEAU_WIDTHS * peak_width), _LONG_FOLD)
                found += [run for run in runs if self._is_flat(*run[1:])]
            else:
                found += self._plateaus(track, _LONG, _LONG_FOLD)
                found += self._plateaus(track, _SHORT, _SHORT_FOLD)
        edges = []
        is_taken = np.zeros(len(self.starts), dtype=bool)
        for _, first, last, track in sorted(found, reverse=True):
            if not is_taken[first:last].any():
                is_taken[first:last] = True
                edges += self._exact_edges(track, first, last)
        return np.array(edges, dtype=np.int64)

    def _plateaus(self, track: int, length: float, fold: float) -> list[tuple[int, int, int, int]]:
        """The long runs of mostly high cells, as (cells, first, last, track)."""
        counts, width = self.counts[track], max(round(length / self.cell), _MIN_CELLS)
        is_high = _is_above(counts, self.expected[self.segment, track], fold, deviations=1)
        is_mostly_high = uniform_filter1d(is_high.astype(np.float32), width | 1) > 0.5
        firsts, lasts = self._runs(is_mostly_high)
        is_long = lasts - firsts >= width
        return [
            (last - first, first, last, track)
            for first, last in zip(firsts[is_long], lasts[is_long], strict=True)
            # A gradient, as from the origin of replication, has no step at its ends.
            if all(
                np.median(counts[first:last]) >= fold * np.median(flank)
                for flank in self._flanks(counts, first, last, width)
            )
        ]

    def _is_flat(self, first: int, last: int, track: int) -> bool:
        counts = self.counts[track]
        inside, expected = counts[first:last], self.expected[self.segment[first], track]
        scatter, log_fold = _scatter(inside), np.log(np.median(inside) / max(expected, 0.1))
        contrast = max(_MIN_CONTRAST, _CONTRAST_IF_SHORT * _LONG / (len(inside) * self.cell))
        usual = _scatter(counts[counts > 0])
        return bool(scatter <= usual + _EXTRA_SCATTER and log_fold >= contrast * scatter)

    def _flanks(self, counts: NDArray, first: int, last: int, width: int) -> Iterator[NDArray]:
        """The counts on either side of a run, unless its segment ends there."""
        low, high = self.firsts[self.segment[first] + np.arange(2)]
        sides = counts[max(first - width, low) : first], counts[last : min(last + width, high)]
        return (side for side in sides if len(side) > 1)

    def _exact_edges(self, track: int, first: int, last: int) -> list[int]:
        """The maximum-likelihood change points of a Poisson process near a run's two ends."""
        segment = self.segment[first]
        low, high = self.known.edges[segment : segment + 2]
        outside = max(self.expected[segment, track], 0.1) / self.cell
        inside = max(np.median(self.counts[track][first:last]) / self.cell, _MIN_FOLD * outside)
        balance = (inside - outside) / np.log(inside / outside)
        reach = self.cell * min((last - first) // 2, 15)
        edges = []
        for rough, side in ((self.starts[first], -1), (self.starts[last - 1] + self.cell, 1)):
            places = np.arange(max(rough - reach, low), min(rough + reach, high), 10)
            surplus = self.tracks[track].searchsorted(places) - balance * (places - rough)
            # Fragments that overhang a plateau put some midpoints just outside it.
            edge = places[np.argmax(side * surplus)] + side * self.cell // 4
            if low + self.cell < edge < high - self.cell:
                edges.append(int(edge))
        return edges

    def _runs(self, flags: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The first cell of each run of flags within a segment, and the cell after its last."""
        labels = np.concatenate([[-1], np.where(flags, self.segment, -1), [-1]])
        changes = np.flatnonzero(np.diff(labels))
        return changes[labels[changes + 1] >= 0], changes[labels[changes] >= 0]


def trimmed_means(counts: NDArray, groups: NDArray, size: int) -> Floats:
    """The mean count in each of `size` groups, without the cells that hold peaks."""
    levels = pd.Series(counts).groupby(groups).median().reindex(range(size)).fillna(0).to_numpy()
    for _ in range(3):
        is_kept = counts <= (1.3 * levels + 3 * np.sqrt(levels) + 1)[groups]
        kept = groups[is_kept]
        levels = np.bincount(kept, counts[is_kept], size) / np.bincount(kept, None, size).clip(1)
    return levels


def _scatter(counts: NDArray) -> float:
    """A robust coefficient of variation, less the part that is counting noise."""
    low, median, high = np.percentile(counts, [16, 50, 84])
    return float(np.sqrt(max(((high - low) / 2) ** 2 - median, 0)) / max(median, 1))


def _is_above(counts: NDArray, expected: Floats, fold: float, deviations: float) -> NDArray:
    return counts > np.maximum(fold * expected, expected + deviations * np.sqrt(expected + 1))
