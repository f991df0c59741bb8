"""How strong each called sample is, from the pools that it has to itself."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...design import Design
from ..calling.pool_calls import Readouts
from .judging import Patterns
from .verdicts import Verdict


def strengths(
    design: Design, readouts: Readouts, patterns: Patterns, verdicts: Sequence[Verdict]
) -> NDArray[np.object_]:
    """For each readout, a number for each positive, joined by commas.

    It is the median of the sample's pools: their Ct, or how far they lie from the negative pools.
    Later rounds dilute samples differently, so only the first, whose pools come first, is used.
    """
    assert readouts.levels is not None
    levels = readouts.levels[list(design.pools)].to_numpy()
    first = slice(len(design.pools))
    cells = np.full(len(levels), "", object)
    for pattern, rows in (
        pd.Series(patterns.of_readout).groupby(patterns.of_readout).indices.items()
    ):
        verdict = verdicts[pattern]
        if not verdict.positives:
            continue
        own = levels[rows]
        if readouts.values != "ct" and (negative := patterns.negative[pattern, first]).any():
            own = np.abs(own - np.median(own[:, negative], axis=1, keepdims=True))
        columns = [
            np.median(own[:, pools], axis=1).tolist() if pools.any() else [np.nan] * len(rows)
            for pools in _own_pools(design, verdict, patterns.positive[pattern, first])
        ]
        template = ",".join(["%.4g"] * len(columns))
        cells[rows] = [template % numbers for numbers in zip(*columns, strict=True)]
    return cells


def _own_pools(
    design: Design, verdict: Verdict, positive: NDArray[np.bool_]
) -> list[NDArray[np.bool_]]:
    """Each positive's pools without another positive, and without a candidate where it has such."""
    codes = design.matrix[verdict.positives]
    unshared = codes & positive & (codes.sum(axis=0) == 1)
    clean = unshared & ~design.matrix[verdict.candidates].any(axis=0)
    return [best if best.any() else other for best, other in zip(clean, unshared, strict=True)]
