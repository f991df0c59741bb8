"""Which Ct values are positive. A Ct has a scale of its own, so less is left to the data."""

import numpy as np

from .thresholds import Cutoffs, Floats

_NEGATIVE_FROM = 40.0
_POSITIVE_BEFORE = 38.0
# Stray amplification comes late, and well after the true positives.
_LATE = 35.0
_GAP = 3.0
# Where every pool amplifies, the late half of the plate is its background.
_EARLIEST_BACKGROUND = 32.0
_ENOUGH_BACKGROUND_POOLS = 3


def ct_cutoffs(cts: Floats, control: Floats) -> Cutoffs:
    """Cut-offs on minus the Ct. No amplification is infinite, and NaN is not known."""
    ranked = np.sort(np.where(cts < _NEGATIVE_FROM, cts, np.nan), axis=1)
    following = np.column_stack([ranked[:, 1:], np.full(len(ranked), np.nan)])
    after_gap = np.where(following - ranked >= _GAP, following, np.nan)

    late_from = np.fmin.reduce(np.where(after_gap > _LATE, after_gap, np.nan), axis=1)
    positive_before = np.fmin(_POSITIVE_BEFORE, np.fmin(late_from - _GAP / 2, control - _GAP))

    last_from = np.fmax.reduce(after_gap, axis=1)
    in_last = (ranked >= last_from[:, None]).sum(axis=1)
    is_background = (
        ~(cts >= _NEGATIVE_FROM).any(axis=1)
        & (last_from >= _EARLIEST_BACKGROUND)
        & (in_last >= _ENOUGH_BACKGROUND_POOLS)
        & ((last_from > _LATE) | (3 * in_last >= np.isfinite(ranked).sum(axis=1)))
    )
    negative_from = np.where(is_background, last_from - _GAP / 3, _NEGATIVE_FROM)
    positive_before = np.minimum(positive_before, negative_from - _GAP / 3)
    return Cutoffs(-negative_from, -positive_before)
