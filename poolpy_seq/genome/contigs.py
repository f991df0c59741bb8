"""The reference's contigs, laid end to end on one axis.

Arrays of positions use that axis, so that 20,000 contigs cost no more than one. Files always hold
a contig and a position on it, 0-based and half-open as in BED.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

# Alignment jobs need no pandas, which would take most of a small one's time to load.
if TYPE_CHECKING:
    import pandas as pd

Positions = NDArray[np.int64]


class Genome:
    def __init__(self, lengths: Mapping[str, int]) -> None:
        self.lengths = dict(lengths)
        #: Contig i covers bounds[i] up to bounds[i + 1] on the axis.
        self.bounds: Positions = np.cumsum([0, *lengths.values()], dtype=np.int64)
        self.size = int(self.bounds[-1])

    @classmethod
    def read(cls, path: str | Path) -> Genome:
        """From a FASTA index or a table of contig sizes."""
        rows = (line.split("\t") for line in Path(path).read_text(encoding="utf-8").splitlines())
        return cls({row[0]: int(row[1]) for row in rows})

    @cached_property
    def contigs(self) -> pd.Index:
        import pandas as pd

        return pd.Index(list(self.lengths), dtype=object)

    def offsets(self, contigs: Iterable[str]) -> Positions:
        """Where each of these contigs begins on the axis. An unknown one is a KeyError."""
        names = list(contigs)
        numbers = self.contigs.get_indexer(names)
        if (numbers < 0).any():
            raise KeyError(names[int(numbers.argmin())])
        return self.bounds[numbers]

    def contig_numbers(self, positions: Positions) -> NDArray[np.intp]:
        return np.searchsorted(self.bounds, positions, side="right") - 1

    def contig_bounds(self, positions: Positions) -> tuple[Positions, Positions]:
        """The start and end, on the axis, of the contig that holds each position."""
        numbers = self.contig_numbers(positions)
        return self.bounds[numbers], self.bounds[numbers + 1]

    def intervals(self, starts: Positions, ends: Positions) -> pd.DataFrame:
        """Intervals on the axis as `chrom`, `start` and `end`, cut at their contig's end."""
        import pandas as pd

        numbers = self.contig_numbers(starts)
        offsets = self.bounds[numbers]
        return pd.DataFrame(
            {
                "chrom": self.contigs[numbers],
                "start": starts - offsets,
                "end": np.minimum(ends, self.bounds[numbers + 1]) - offsets,
            }
        )
