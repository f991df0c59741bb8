"""What the track decoders work from."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from poolpy_core import Design
from poolpy_core.likelihood.signal import Floats
from poolpy_seq.decoding.copy_number import CopyNumber, trimmed_means
from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.reads.fragments import Fragments

_USUAL_FRAGMENT_LENGTH = 200


@dataclass(frozen=True)
class Experiment:
    """A design and its sequenced libraries.

    `pools` names each pool's replicates among `libraries`, and `controls` the controls. A pool
    that only some of the controls serve, as in a later round, has those in `pool_controls`.
    `breaks` holds the sorted starts and ends of stretches that may be an expression template.
    Summits on either side of one are never joined into one event.
    """

    design: Design
    genome: Genome
    libraries: Mapping[str, Fragments]
    pools: Mapping[str, Sequence[str]]
    controls: Sequence[str] = ()
    blacklist: Blacklist = field(default_factory=Blacklist)
    pool_controls: Mapping[str, Sequence[str]] = field(default_factory=dict)
    breaks: Sequence[int] = ()

    def midpoints(self, names: Iterable[str]) -> Positions:
        """The sorted midpoints of these libraries' fragments together."""
        parts = [self.libraries[name].starts + self.libraries[name].lengths // 2 for name in names]
        return np.sort(np.concatenate([np.zeros(0, np.int64), *parts]))

    @cached_property
    def pool_midpoints(self) -> list[Positions]:
        return [self.midpoints(self.pools[pool]) for pool in self.design.pools]

    @cached_property
    def control_sets(self) -> dict[tuple[str, ...], list[int]]:
        """Each distinct set of controls, which may be empty, and the pools that it serves."""
        sets: dict[tuple[str, ...], list[int]] = {}
        for number, pool in enumerate(self.design.pools):
            sets.setdefault(tuple(self.pool_controls.get(pool, self.controls)), []).append(number)
        return sets

    @cached_property
    def control_midpoints(self) -> list[Positions]:
        """For each of `control_sets`."""
        return [self.midpoints(names) for names in self.control_sets]

    @cached_property
    def copy_number(self) -> CopyNumber:
        """Its tracks are the pools, and then the `control_sets`."""
        tracks = [*self.pool_midpoints, *self.control_midpoints]
        rates = np.append(self.pool_rates, [*map(self.background_rate, self.control_midpoints)])
        return CopyNumber.fit(self.genome, tracks, rates, len(self.design.pools), self._cell)

    def single_copy_midpoints(self) -> Iterator[Positions]:
        """Each pool's midpoints without what would pass for very broad peaks.

        Amplified regions are thinned to one copy, and the stretches between `breaks` are left out.
        """
        for pool, midpoints in enumerate(self.pool_midpoints):
            thinned = self.copy_number.thinned(midpoints, pool)
            yield thinned[np.searchsorted(self.breaks, thinned) % 2 == 0]

    @cached_property
    def fragment_length(self) -> int:
        lengths = [
            np.median(self.libraries[name].lengths)
            for names in self.pools.values()
            for name in names
            if len(self.libraries[name])
        ]
        return max(int(np.median(lengths)), 20) if lengths else _USUAL_FRAGMENT_LENGTH

    @cached_property
    def pool_rates(self) -> Floats:
        """Each pool's fragments per base away from peaks."""
        return np.array([self.background_rate(midpoints) for midpoints in self.pool_midpoints])

    def background_rate(self, midpoints: Positions) -> float:
        """Fragments per base away from peaks. Totals mislead: peaks take much of a library."""
        counts = np.bincount(midpoints // self._cell, minlength=len(self._covered))[self._covered]
        if not counts.any():
            return 0.0
        level = trimmed_means(counts, np.zeros(len(counts), np.intp), 1)[0]
        return float(max(level, 0.01 * counts.mean()) / self._cell)

    @property
    def _cell(self) -> int:
        return 2 * self.fragment_length

    @cached_property
    def _covered(self) -> NDArray[np.bool_]:
        """The cells that any library reaches, which leaves out gaps in the assembly."""
        covered = np.zeros(self.genome.size // self._cell + 1, dtype=bool)
        for midpoints in (*self.pool_midpoints, *self.control_midpoints):
            covered[midpoints // self._cell] = True
        return covered


def count_between(midpoints: Positions, starts: Positions, ends: Positions) -> NDArray[np.int64]:
    return np.searchsorted(midpoints, ends) - np.searchsorted(midpoints, starts)


def count_in_bins(midpoints: Positions, origin: int, step: int, bins: int) -> NDArray[np.float32]:
    inside = slice(*np.searchsorted(midpoints, [origin, origin + bins * step]))
    return np.bincount((midpoints[inside] - origin) // step, minlength=bins).astype(np.float32)
