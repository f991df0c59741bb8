"""Which Ct values are positive. A Ct has a scale of its own, so less is left to the data."""

import numpy as np
from numpy.typing import NDArray

from .thresholds import MAD_TO_SD, Cutoffs, Floats, known_median

NEGATIVE_FROM = 40.0
_POSITIVE_BEFORE = 38.0
# Nonspecific amplification comes late, and well after the true positives.
_LATE = 35.0
_GAP = 3.0
# Where nearly every pool amplifies, a late group of them is the background.
_EARLIEST_BACKGROUND = 32.0
_MOST_UNAMPLIFIED_SHARE = 1 / 8
_LEAST_BACKGROUND_POOLS = 3
_LEAST_POOLS_OF_A_BLANK = 5
_TIGHT_SPREAD = 1.0


def ct_cutoffs(cts: Floats, control: Floats) -> tuple[Cutoffs, Floats]:
    """Cut-offs on minus the Ct, and each readout's background Ct if it has one.

    No amplification is infinite, and NaN is not known.
    """
    ranked = np.sort(np.where(cts < NEGATIVE_FROM, cts, np.nan), axis=1)
    following = np.column_stack([ranked[:, 1:], np.full(len(ranked), np.nan)])
    after_gap = np.where(following - ranked >= _GAP, following, np.nan)
    late_from = np.fmin.reduce(np.where(after_gap > _LATE, after_gap, np.nan), axis=1)
    positive_before = np.fmin(_POSITIVE_BEFORE, late_from - _GAP / 2)
    negative_from = np.full(len(cts), NEGATIVE_FROM)

    background = np.full(len(cts), np.nan)
    measured = (~np.isnan(cts)).sum(axis=1)
    rows = (cts >= NEGATIVE_FROM).sum(axis=1) <= _MOST_UNAMPLIFIED_SHARE * measured
    if rows.any() and cts.size:
        background[rows], start = _late_background(ranked[rows], after_gap[rows])
        negative_from[rows] = np.fmin(NEGATIVE_FROM, start)
    is_found = ~np.isnan(background)
    positive_before[is_found] = np.minimum(positive_before, negative_from - _GAP / 3)[is_found]
    # A control that amplifies with the background is no sign of contamination.
    is_like_control = is_found & (control >= negative_from) & (control < NEGATIVE_FROM)
    positive_before = np.fmin(positive_before, np.where(is_like_control, np.nan, control - _GAP))
    # With nothing to compare them to, late pools could as well all be weakly positive.
    negative_from[is_blank(cts, background) & ~is_like_control] = NEGATIVE_FROM
    return Cutoffs(-negative_from, -positive_before), background


def is_blank(cts: Floats, background: Floats) -> NDArray[np.bool_]:
    """The readouts with a late background, and no pool well ahead of it."""
    return np.fmin.reduce(cts, axis=1, initial=np.inf) > background - 2 * _GAP / 3


def _late_background(ranked: Floats, after_gap: Floats) -> tuple[Floats, Floats]:
    """The median of each readout's late group, and the Ct at which the group starts; or NaN."""
    amplified = np.isfinite(ranked).sum(axis=1)
    # The group grows from the latest third of the pools, so that positives near it stay outside.
    in_group = np.arange(ranked.shape[1]) >= (amplified - (amplified // 3).clip(3))[:, None]
    for _ in range(4):
        late = np.where(in_group & (ranked >= _EARLIEST_BACKGROUND - 1), ranked, np.nan)
        centre = known_median(late)
        spread = MAD_TO_SD * known_median(np.abs(late - centre[:, None]))
        in_group = ranked >= (centre - np.maximum(3 * spread, 2 * _GAP / 3))[:, None]
    start = centre - np.clip(3 * spread, _GAP / 3, _GAP + 1)
    # A gap within that reach marks the start better than the spread does.
    edge = np.fmax.reduce(np.where(after_gap <= centre[:, None], after_gap, np.nan), axis=1)
    has_gap = edge >= np.maximum(start, _EARLIEST_BACKGROUND)
    start = np.where(has_gap, np.maximum(start, edge - _GAP / 3), start)
    size = (ranked >= start[:, None]).sum(axis=1)
    least = np.where(size == amplified, _LEAST_POOLS_OF_A_BLANK, _LEAST_BACKGROUND_POOLS)
    is_background = (
        (centre >= _EARLIEST_BACKGROUND)
        & (size >= least)
        & ((centre > _LATE) | (3 * size >= amplified))
        & (has_gap | (spread <= _TIGHT_SPREAD))
    )
    return np.where(is_background, centre, np.nan), np.where(is_background, start, np.nan)
