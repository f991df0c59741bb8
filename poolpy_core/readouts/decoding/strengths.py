"""How strong each called sample is, from the pools that it has to itself."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...design import Design
from ..calling.pool_calls import Readouts
from ..calling.thresholds import Floats, known_median
from .judging import Patterns
from .verdicts import Verdict


def strength_columns(
    design: Design, readouts: Readouts, patterns: Patterns, verdicts: Sequence[Verdict]
) -> dict[str, NDArray[np.object_]]:
    """`strengths`, and for shifts `directions`: an entry for each positive, joined by commas.

    A strength is the median of the sample's pools: their Ct, their shift, or how far they lie from
    the negative pools. Later rounds dilute samples differently, so only the first is used.
    """
    assert readouts.levels is not None
    levels = readouts.levels[list(design.pools)].to_numpy()
    levels = np.where(np.isinf(levels), np.nan, levels)
    first = slice(len(design.pools))
    strengths, directions = np.full((2, len(levels)), "", object)
    for pattern, rows in (
        pd.Series(patterns.of_readout).groupby(patterns.of_readout).indices.items()
    ):
        verdict = verdicts[pattern]
        if not verdict.positives:
            continue
        own, negative = levels[rows], patterns.negative[pattern, first]
        if readouts.values in ("signal", "loss") and negative.any():
            own = np.abs(own - known_median(own[:, negative])[:, None])
        of_sample = [
            own[:, pools] if pools.any() else np.full((len(rows), 1), np.nan)
            for pools in _own_pools(design, verdict, patterns.positive[pattern, first])
        ]
        template = ",".join(["%.4g"] * len(of_sample))
        medians = (known_median(part).tolist() for part in of_sample)
        strengths[rows] = [template % numbers for numbers in zip(*medians, strict=True)]
        if readouts.values == "shift":
            directions[rows] = list(map(",".join, zip(*map(_directions, of_sample), strict=True)))
    return {"strengths": strengths} | (
        {"directions": directions} if readouts.values == "shift" else {}
    )


def _directions(shifts: Floats) -> list[str]:
    up, down = (shifts > 0).all(axis=1), (shifts < 0).all(axis=1)
    return np.select([up, down], ["up", "down"], "unclear").tolist()


def _own_pools(
    design: Design, verdict: Verdict, positive: NDArray[np.bool_]
) -> list[NDArray[np.bool_]]:
    """Each positive's pools without another positive, and without a candidate where it has such."""
    codes = design.matrix[verdict.positives]
    unshared = codes & positive & (codes.sum(axis=0) == 1)
    clean = unshared & ~design.matrix[verdict.candidates].any(axis=0)
    return [best if best.any() else other for best, other in zip(clean, unshared, strict=True)]
