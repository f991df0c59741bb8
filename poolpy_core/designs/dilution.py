"""Whether pools dilute a sample more than the assay can bear."""

import math
from numbers import Real

from ..errors import InputError

# The pool sizes above which to warn when the assay's own limit is not given. For readouts that is
# 5 cycles of qPCR. For peaks it is where a tenfold site falls to about 1.5-fold.
_USUAL_LIMIT, _USUAL_LIMIT_FOR_PEAKS = 32, 16
# A common volume for each sample, and what a well of the robots' default plate holds.
_SAMPLE_UL, _WELL_UL = 5, 200


def check_max_dilution(max_dilution: float | None) -> None:
    if max_dilution is not None and not (isinstance(max_dilution, Real) and max_dilution >= 1):
        raise InputError(
            f"the maximum dilution must be 1 or more, not {max_dilution}. For 1:20, write 20."
        )


def dilution_warnings(
    largest_pool: int,
    max_dilution: float | None,
    *,
    for_peaks: bool = False,
    max_pool_size: int | None = None,
) -> list[str]:
    """A warning if the largest pool is past the stated limit, or the usual one if none is."""
    usual = _USUAL_LIMIT_FOR_PEAKS if for_peaks else _USUAL_LIMIT
    if largest_pool <= (max_dilution or max_pool_size or usual):
        return []
    text = f"The largest pool dilutes each sample {largest_pool:,}-fold"
    if max_dilution:
        text += (
            f", but the assay detects a positive only up to {max_dilution:g}-fold, so positives "
            f"may be missed. Design with --max-pool-size {math.floor(max_dilution)}."
        )
    else:
        text += (
            ", so weak sites will be lost."
            if for_peaks
            else f" ({math.log2(largest_pool):.1f} cycles in qPCR), so weak positives may be lost."
        )
        text += " Limit the pools with --max-pool-size, or state the assay's --max-dilution."
    if largest_pool * _SAMPLE_UL > _WELL_UL:
        text += (
            f" At {_SAMPLE_UL} µL a sample it holds {largest_pool * _SAMPLE_UL:,} µL, which needs "
            f"larger wells than the {_WELL_UL} µL of a PCR plate."
        )
    return [text]
