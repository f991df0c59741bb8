"""The bias that all libraries share, as the controls show it."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from poolpy_core.likelihood.signal import Floats, estimate_noise
from poolpy_seq.decoding.bins import BINS_PER_WINDOW, Bins, grouped, sliding_sums, some_of

_SMOOTHING_WINDOWS = 41
# Standard deviations above its surroundings at which a window is taken as it is, unsmoothed.
_SPIKE = 3.0
# How much a region that is nonspecifically enriched in the controls varies between libraries.
_NONSPECIFIC_NOISE = 0.4


def shared_bias(control: Bins, copies: Bins) -> tuple[Floats, Floats]:
    """By bin, the controls' relative density at one copy, and a window's relative error.

    `copies` is the controls' copy number. Fine detail is kept as far as the controls are deep
    enough to show it.
    """
    if not control.any():
        return np.ones(len(control)), np.zeros(len(control))
    counts = grouped(control, BINS_PER_WINDOW)
    exposure = grouped(copies, BINS_PER_WINDOW) / BINS_PER_WINDOW
    covered = maximum_filter1d(counts, _SMOOTHING_WINDOWS) > 0
    per_copy = (counts / exposure)[covered]
    typical = np.minimum(per_copy, 3 * np.median(per_copy) + 5).mean()
    exposure_nearby = sliding_sums(exposure, _SMOOTHING_WINDOWS)
    # A spike must not raise the expectation all around it.
    ceiling = 1.5 * exposure * sliding_sums(counts, _SMOOTHING_WINDOWS) / exposure_nearby + 5
    nearby = sliding_sums(np.minimum(counts, ceiling), _SMOOTHING_WINDOWS)
    # Three fragments' worth of the typical density keep a stretch without any from expecting none.
    coarse = (nearby + 3) / (exposure_nearby + 3 / typical)
    fitted = some_of(covered)
    detail = estimate_noise(counts[fitted], (coarse * exposure)[fitted]) ** 2

    coarse = np.repeat(coarse, BINS_PER_WINDOW)
    smooth = coarse * sliding_sums(copies) / BINS_PER_WINDOW
    excess = sliding_sums(control) - smooth
    usual = _SPIKE**2 * (smooth + detail * smooth**2 + 1)
    spike = 1 - usual / np.maximum(np.maximum(excess, 0) ** 2, usual)
    weight = np.maximum(
        detail * smooth / (1 + detail * smooth), maximum_filter1d(spike, BINS_PER_WINDOW)
    )
    weight = weight.clip(max=0.98)
    fine = BINS_PER_WINDOW * sliding_sums(control, 3) / sliding_sums(copies, 3)
    density = (1 - weight) * coarse + weight * fine
    level = smooth + weight * excess
    variance = weight / (level + 1) + (_NONSPECIFIC_NOISE * spike * excess / level) ** 2
    return density / typical, np.sqrt(variance)
