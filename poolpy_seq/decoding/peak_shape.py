"""How fragment midpoints spread around a summit, measured on an experiment's strongest peaks."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from poolpy_core.likelihood.signal import Floats
from poolpy_seq.decoding.bins import BINS_PER_WINDOW
from poolpy_seq.decoding.experiment import Experiment, count_between
from poolpy_seq.genome.contigs import Positions

# Rings around a summit, in fragment lengths. Outer ones are wider, to hold enough fragments.
_RINGS = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.8, 1, 1.3, 1.7, 2.2, 3, 4, 5.5, 7.5, 10, 14, 20, 28])
_MOST_PEAKS = 200
_FEWEST_PEAKS = 3
_FAINTEST_TAIL = 0.02
_WINDOW = np.arange(BINS_PER_WINDOW, dtype=float) - BINS_PER_WINDOW // 2


@dataclass(frozen=True)
class PeakShape:
    """Density against distance from the summit, which never rises and ends at zero."""

    distances: Floats
    densities: Floats
    #: The width of a bin. BINS_PER_WINDOW of them best set a peak off from the background.
    step: int

    @classmethod
    def measure(cls, experiment: Experiment) -> "PeakShape":
        edges = np.rint(_RINGS * experiment.fragment_length).astype(np.int64)
        distances = (edges[1:] + edges[:-1]) / 2
        profiles = _strongest_profiles(experiment, edges)
        if len(profiles) >= _FEWEST_PEAKS:
            # The median keeps neighbouring peaks out of the tails.
            densities = np.median(profiles, axis=0)
            densities[0] = densities[:2].max()
            densities = np.minimum.accumulate(densities - max(densities[-1], 0))
        if len(profiles) < _FEWEST_PEAKS or densities[0] <= 0:
            densities = np.exp(-0.5 * (distances / (0.35 * experiment.fragment_length)) ** 2)
        densities = np.where(densities > _FAINTEST_TAIL * densities[0], densities / densities[0], 0)
        densities[-1] = 0
        last = int(np.argmin(densities)) + 1

        radii = np.arange(1, distances[last - 1])
        masses = np.cumsum(np.interp(radii, distances, densities))
        # Wider than would be best against counting noise alone: strong peaks vary in shape.
        radius = radii[np.argmax(masses / radii**0.45)]
        step = max(round(2 * radius / BINS_PER_WINDOW), 4)
        return cls(distances[:last], densities[:last] / (2 * masses[-1]), step)

    @property
    def window(self) -> int:
        return BINS_PER_WINDOW * self.step

    @property
    def reach(self) -> int:
        """How many bins from its summit a peak ends."""
        return int(np.ceil(self.distances[-1] / self.step))

    @property
    def share_in_window(self) -> float:
        return float(self.share_in_bin(_WINDOW).sum())

    @property
    def deviation(self) -> float:
        """The standard deviation, in bins, of a peak's fragments within its window."""
        return float(np.sqrt(np.average(_WINDOW**2, weights=self.share_in_bin(_WINDOW))))

    def distance_of(self, offsets: Floats) -> Floats:
        """How many bases from a window's middle a site lies, given the offset of its centroid.

        The window cuts off the far side of the peak, so the centroid moves less than the site.
        """
        distances = np.linspace(0, BINS_PER_WINDOW / 2, 20)
        shares = self.share_in_bin(_WINDOW - distances[:, None]) + 1e-12
        centroids = np.maximum.accumulate(shares @ _WINDOW / shares.sum(axis=1))
        away = np.interp(np.abs(offsets) * self.deviation, centroids, distances)
        return np.sign(offsets) * self.step * away

    def share_in_bin(self, bins_away: Floats) -> Floats:
        return self.step * np.interp(np.abs(bins_away) * self.step, self.distances, self.densities)


def _strongest_profiles(experiment: Experiment, edges: Positions) -> Floats:
    """Each strong peak's excess density by ring, relative to its height."""
    found = []
    for midpoints, rate in zip(
        experiment.single_copy_midpoints(), experiment.pool_rates, strict=True
    ):
        # Summits come from one half of the fragments and shapes from the other. Otherwise every
        # noisy broad peak would seem to have a sharp tip.
        is_locating = np.random.default_rng(0).random(len(midpoints)) < 0.5
        summits, heights = _summits(midpoints[is_locating], rate / 2, experiment)
        others = midpoints[~is_locating]
        within = count_between(others, summits[:, None] - edges, summits[:, None] + edges)
        excess = np.diff(within, axis=1) / (2 * np.diff(edges)) - rate / 2
        found.append(np.column_stack([heights, excess / heights[:, None]]))
    peaks = np.vstack(found)
    return peaks[np.argsort(-peaks[:, 0], kind="stable")[:_MOST_PEAKS], 1:]


def _summits(midpoints: Positions, rate: float, experiment: Experiment) -> tuple[Positions, Floats]:
    """The tallest summits that are far apart, and their fragments over the background."""
    cell = experiment.fragment_length // 2
    counts = np.bincount(midpoints // cell, minlength=1).astype(np.float32)
    counts = 3 * uniform_filter1d(counts, 3, mode="constant")
    expected = 3 * cell * rate
    is_strong = counts > max(3 * expected, expected + 6 * np.sqrt(expected) + 5)
    tops = np.flatnonzero(is_strong & (counts == maximum_filter1d(counts, 41)))
    tops = tops[np.diff(tops, prepend=-41) > 20]
    tops = tops[np.argsort(-counts[tops], kind="stable")[:_MOST_PEAKS]]
    summits = tops * cell + cell // 2
    for _ in range(3):
        firsts, lasts = (np.searchsorted(midpoints, summits + side * 2 * cell) for side in (-1, 1))
        centres = [midpoints[first:last].mean() for first, last in zip(firsts, lasts, strict=True)]
        summits = np.array(centres, dtype=np.int64)
    return summits, counts[tops] - expected
