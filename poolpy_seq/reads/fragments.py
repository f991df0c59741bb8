"""A library's fragments: the one form that reads, BAM and BED all take before peak calling."""

import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from poolpy_core.files import replacing
from poolpy_seq.genome.contigs import Positions


@dataclass(frozen=True)
class Fragments:
    """Intervals on the genome's axis, sorted by start. Each row counts once in every analysis.

    `copies` says how often a row was sequenced, itself included, which shows saturation. Where
    duplicates are kept, each is a row of its own with one copy.
    """

    starts: Positions
    lengths: NDArray[np.int32]
    copies: NDArray[np.int32]

    @classmethod
    def collect(
        cls, starts: Positions, ends: Positions, *, keep_duplicates: bool = False
    ) -> "Fragments":
        order = np.lexsort((ends, starts))
        starts, lengths = starts[order].astype(np.int64), (ends - starts)[order].astype(np.int32)
        is_first = np.ones(len(starts), dtype=bool)
        if not keep_duplicates:
            is_first[1:] = (np.diff(starts) != 0) | (np.diff(lengths) != 0)
        copies = np.diff(np.flatnonzero(is_first), append=len(starts)).astype(np.int32)
        return cls(starts[is_first], lengths[is_first], copies)

    @classmethod
    def load(cls, path: str | Path) -> "Fragments":
        with np.load(path) as arrays:
            return cls(np.cumsum(arrays["steps"]), arrays["lengths"], arrays["copies"])

    def save(self, path: str | Path) -> None:
        # Steps between sorted starts are small numbers, which compress well.
        steps = np.diff(self.starts, prepend=0)
        arrays = {"steps": steps, "lengths": self.lengths, "copies": self.copies}
        # This is np.savez_compressed at a level that takes a seventh of its time.
        with (
            replacing(path) as draft,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            for name, values in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as stream:
                    np.save(stream, values)

    @property
    def ends(self) -> Positions:
        return self.starts + self.lengths

    def __len__(self) -> int:
        return len(self.starts)
