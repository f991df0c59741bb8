"""Which intervals of two tables overlap, by bedtools."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Rows = NDArray[np.int64]


def overlapping(
    first: pd.DataFrame, second: pd.DataFrame, share: float = 1e-9, *, reciprocal: bool = False
) -> tuple[Rows, Rows]:
    """Row numbers of the pairs that overlap by this share of the first, or of both."""
    from pybedtools import BedTool

    nothing = np.empty(0, np.int64)
    if first.empty or second.empty:
        return nothing, nothing
    # Numbers stand in for names, which bedtools could take for comments or headers.
    contigs = pd.Index(pd.concat([first["chrom"], second["chrom"]]).unique())
    a, b = (
        BedTool.from_dataframe(
            table[["chrom", "start", "end"]].assign(
                chrom=contigs.get_indexer(table["chrom"]), row=np.arange(len(table))
            )
        )
        for table in (first, second)
    )
    pairs = Path(a.intersect(b, wa=True, wb=True, f=share, r=reciprocal).fn)
    if not pairs.stat().st_size:
        return nothing, nothing
    rows = pd.read_csv(pairs, sep="\t", header=None, usecols=[3, 7]).to_numpy(np.int64)
    return rows[:, 0], rows[:, 1]
