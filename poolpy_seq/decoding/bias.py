"""The bias that all libraries share, as the controls show it."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from poolpy_core.likelihood.signal import Floats, estimate_noise
from poolpy_seq.decoding.bins import BINS_PER_WINDOW, Bins, grouped, sliding_sums, some_of

_SMOOTHING_WINDOWS = 41
# Standard deviations above its surroundings at which a window is taken as it is, unsmoothed.
_SPIKE = 3.0
# How much a region that is sticky in the controls varies from library to library.
_STICKY_NOISE = 0.4


def shared_bias(control: Bins) -> tuple[Floats, Floats]:
    """By bin, the controls' density over its typical value, and a window's relative error.

    Fine detail is kept as far as the controls are deep enough to show it.
    """
    if not control.any():
        return np.ones(len(control)), np.zeros(len(control))
    counts = grouped(control, BINS_PER_WINDOW)
    covered = maximum_filter1d(counts, _SMOOTHING_WINDOWS) > 0
    typical = np.minimum(counts, 3 * np.median(counts[covered]) + 5)[covered].mean()
    # A spike must not raise the expectation all around it, but a plasmid's plateau must.
    ceiling = 1.5 * sliding_sums(counts, _SMOOTHING_WINDOWS) / _SMOOTHING_WINDOWS + 5
    nearby = sliding_sums(np.minimum(counts, ceiling), _SMOOTHING_WINDOWS)
    # Three fragments' worth of the typical density keep a stretch without any from expecting none.
    smooth = (nearby + 3) / (_SMOOTHING_WINDOWS + 3 / typical)
    fitted = some_of(covered)
    detail = estimate_noise(counts[fitted], smooth[fitted]) ** 2

    smooth = np.repeat(smooth, BINS_PER_WINDOW)
    excess = sliding_sums(control) - smooth
    usual = _SPIKE**2 * (smooth + detail * smooth**2 + 1)
    spike = 1 - usual / np.maximum(np.maximum(excess, 0) ** 2, usual)
    weight = np.maximum(
        detail * smooth / (1 + detail * smooth), maximum_filter1d(spike, BINS_PER_WINDOW)
    )
    weight = weight.clip(max=0.98)
    density = (1 - weight) * smooth + weight * BINS_PER_WINDOW * sliding_sums(control, 3) / 3
    level = smooth + weight * excess
    variance = weight / (level + 1) + (_STICKY_NOISE * spike * excess / level) ** 2
    return density / typical, np.sqrt(variance)
