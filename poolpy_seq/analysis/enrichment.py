"""Each library's fold enrichment over the controls, as a track."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.genome.coverage import tile, write_bigwig
from poolpy_seq.project.batches import SheetRow, controls_of
from poolpy_seq.reads.fragments import Fragments

Track = NDArray[np.float32]

_FINEST_BIN = 10
_MOST_BINS = 20_000_000
# A background is measured over at least this many bases and fragments, or it would be noise.
_BACKGROUND_BASES = 500
_BACKGROUND_FRAGMENTS = 50


def write_enrichment_tracks(
    genome: Genome, sheet: Sequence[SheetRow], sources: Sequence[str], paths: Sequence[str]
) -> None:
    """A bigWig for each library's file of fragments. One library is in memory at a time."""
    source_of = {library["stem"]: source for library, source in zip(sheet, sources, strict=True)}
    groups = [(library["batch"], library.get("round", "")) for library in sheet]
    for batch, round_ in dict.fromkeys(groups):
        controls = (source_of[control["stem"]] for control in controls_of(batch, sheet, round_))
        tracks = EnrichmentTracks(genome, map(Fragments.load, controls))
        for library, group, source, path in zip(sheet, groups, sources, paths, strict=True):
            if group == (batch, round_):
                fold = tracks.fold(Fragments.load(source), is_control=library["role"] == "control")
                tracks.write(fold, path)


class EnrichmentTracks:
    """Depth over the depth expected without binding, with one fragment added to both."""

    def __init__(self, genome: Genome, controls: Iterable[Fragments]) -> None:
        self._genome = genome
        self._width = _FINEST_BIN * -(-genome.size // (_FINEST_BIN * _MOST_BINS))
        self._starts, self._ends = tile(genome, self._width)
        depth, count = np.zeros(len(self._starts), np.float32), 0
        for control in controls:
            depth += self._depth(control)
            count += len(control)
        # A dip in the controls is more often noise than real, and must not become a peak.
        local = uniform_filter1d(depth, self._window(count), mode="nearest")
        self._bias = np.maximum(local / self._level(depth, count), 1) if count else 1.0

    def fold(self, fragments: Fragments, *, is_control: bool = False) -> Track:
        """A control is compared with its own typical depth, which shows what it corrects for."""
        depth = self._depth(fragments)
        expected = self._level(depth, len(fragments)) * (1.0 if is_control else self._bias)
        return (depth + 1) / (expected + 1)

    def write(self, fold: Track, path: str | Path) -> None:
        values = fold.round(1)
        is_new = np.diff(values, prepend=-1) != 0
        is_new[np.searchsorted(self._starts, self._genome.bounds[:-1])] = True
        starts = self._starts[is_new]
        ends = np.append(starts[1:], self._genome.size)
        write_bigwig(path, self._genome, starts, ends, values[is_new])

    def _depth(self, fragments: Fragments) -> Track:
        edges = np.append(self._starts, self._genome.size)
        bases = _distance_sums(fragments.starts, edges)
        bases -= _distance_sums(np.sort(fragments.ends), edges)
        return (np.diff(bases) / (self._ends - self._starts)).astype(np.float32)

    def _window(self, fragments: int) -> int:
        bases = max(_BACKGROUND_BASES, _BACKGROUND_FRAGMENTS * self._genome.size / (fragments or 1))
        return int(np.clip(bases // self._width, 1, len(self._starts)))

    def _level(self, depth: Track, fragments: int) -> float:
        """The median over covered windows. A mean would count the peaks as background."""
        window = self._window(fragments)
        means = depth[: len(depth) // window * window].reshape(-1, window).mean(axis=1)
        return float(np.median(means[means > 0])) if means.any() else float(depth.mean())


def _distance_sums(positions: Positions, edges: Positions) -> Positions:
    """For each edge, its summed distance from the sorted positions before it."""
    before = np.searchsorted(positions, edges)
    return edges * before - np.append(0, np.cumsum(positions))[before]
