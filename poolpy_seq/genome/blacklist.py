"""Regions in which no peak or event is reported."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.reads.bed import read_bed


class Blacklist:
    def __init__(self, starts: ArrayLike = (), ends: ArrayLike = ()) -> None:
        self._starts, self._ends = np.sort(starts), np.sort(ends)

    @classmethod
    def read(cls, path: str | Path | None, genome: Genome) -> "Blacklist":
        """From a BED file. Without one, everything is allowed."""
        if not path:
            return cls()
        regions = read_bed(path, genome)
        return cls(regions.anchors, regions.anchors + regions.lengths)

    def allows(self, starts: Positions, ends: Positions) -> NDArray[np.bool_]:
        """Which intervals on the genome's axis touch no region."""
        begun = np.searchsorted(self._starts, ends, side="left")
        return begun == np.searchsorted(self._ends, starts, side="right")
