"""Regions in which no peak or event is reported."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from poolpy_seq.genome.contig_names import on_reference, place_intervals
from poolpy_seq.genome.contigs import Genome, Positions


class Blacklist:
    def __init__(self, starts: ArrayLike = (), ends: ArrayLike = ()) -> None:
        self._starts, self._ends = np.sort(starts), np.sort(ends)

    @classmethod
    def read(cls, path: str | Path | None, genome: Genome) -> "Blacklist":
        """From a BED file. Without one, everything is allowed."""
        if not path:
            return cls()
        # Most jobs have no blacklist, and are spared the time that pandas takes to load.
        import pandas as pd

        from poolpy_seq.genome.intervals import read_intervals

        if not (blocks := list(read_intervals(path))):
            return cls()
        return cls(*place_intervals(on_reference(pd.concat(blocks), genome, path), genome, path))

    def allows(self, starts: Positions, ends: Positions) -> NDArray[np.bool_]:
        """Which intervals on the genome's axis touch no region."""
        begun = np.searchsorted(self._starts, ends, side="left")
        return begun == np.searchsorted(self._ends, starts, side="right")
