"""How many fragments lie over positions of the genome, and bigWig files of such values."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from poolpy_core.files import replacing
from poolpy_seq.genome.bigwig_index import split_contig_index
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.reads.fragments import Fragments

_INTERVALS_AT_ONCE = 500_000


def tile(genome: Genome, width: int) -> tuple[Positions, Positions]:
    """The starts and ends of bins that cover every contig. A contig's last bin may be short."""
    pairs = zip(genome.bounds[:-1], genome.bounds[1:], strict=True)
    starts = np.concatenate([np.arange(start, end, width) for start, end in pairs])
    return starts, np.append(starts[1:], genome.size)


def depth_at(fragments: Fragments, positions: Positions) -> NDArray[np.int64]:
    """How many fragments cover each position."""
    begun = np.searchsorted(fragments.starts, positions, side="right")
    return begun - np.searchsorted(np.sort(fragments.ends), positions, side="right")


def write_bigwig(
    path: str | Path, genome: Genome, starts: Positions, ends: Positions, values: NDArray
) -> None:
    """Write sorted intervals on the axis, none crossing a contig's end, and at least one."""
    import pybigtools

    def rows() -> Iterator[tuple[str, int, int, float]]:
        for first in range(0, len(starts), _INTERVALS_AT_ONCE):
            part = slice(first, first + _INTERVALS_AT_ONCE)
            placed = genome.intervals(starts[part], ends[part])
            columns = (placed["chrom"], placed["start"], placed["end"], values[part].astype(float))
            yield from zip(*(column.tolist() for column in columns), strict=True)

    with replacing(path) as draft:
        pybigtools.open(str(draft), "w").write(genome.lengths, rows())
        split_contig_index(draft)
