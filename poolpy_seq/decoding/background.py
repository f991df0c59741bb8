"""What each pool would show in each bin if no sample bound there, and how far to trust that.

Pools have swells of background that the controls lack. So a window's level is foretold from the
pool's own flanks, near and far, with weights fitted to the stretches that hold no peak.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d
from scipy.optimize import nnls
from scipy.special import expit

from poolpy_core.likelihood.signal import Floats, estimate_noise
from poolpy_seq.decoding.bias import shared_bias
from poolpy_seq.decoding.bins import BINS_PER_WINDOW, Bins, grouped, sliding_sums, some_of

# Levels are worked out in cells of a third of a window.
_CELL = 3
_WINDOW = BINS_PER_WINDOW // _CELL
# Rings of flank around a window, by the number of windows that each encloses.
_RINGS = (3, 9, 41)
_PEAK_DEVIATIONS = 3.0
_DARK_DEVIATIONS = 2.0
_FEWEST_PLACES = 60
_NOISE_IF_UNKNOWN = 0.4

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Background:
    """By bin and pool: the expected count, and the relative error of a window's sum of them."""

    expected: Bins
    noise: Bins
    #: The part of that error which all pools have in common.
    shared_noise: float

    @classmethod
    def estimate(cls, counts: Bins, control: Bins, rates: Floats) -> "Background":
        """There is a whole number of windows. `rates` are per bin."""
        bias, bias_noise = shared_bias(control)
        cell_bias, known_noise = grouped(bias, _CELL), grouped(bias_noise, _CELL) / _CELL
        expected, noise = np.empty_like(counts), np.empty_like(counts)
        quiet = np.ones(len(cell_bias), dtype=bool)
        for pool, rate in enumerate(np.maximum(rates, 1e-9)):
            cells = grouped(counts[:, pool], _CELL)
            level, own_noise, is_quiet = _pool_level(cells, rate * cell_bias, known_noise)
            expected[:, pool] = rate * bias * np.repeat(level, _CELL)
            noise[:, pool] = np.hypot(bias_noise, np.repeat(own_noise, _CELL))
            quiet &= is_quiet
        return cls(expected, noise, _shared_noise(counts, expected, _CELL * some_of(quiet) + 1))

    def refined(self, counts: Floats, expected: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """Events' background and its error, once their dark pools have shown the shared part."""
        shared = self.shared_noise**2
        own = np.maximum(noise**2 - shared, noise**2 / 4)
        variances = own + 1 / np.maximum(expected, 1e-3)
        residuals = counts / np.maximum(expected, 1e-3) - 1
        shift = np.zeros((len(counts), 1))
        for _ in range(3):
            deviations = (residuals - shift) / np.sqrt(variances + shared / 2)
            weights = expit(3 * (_DARK_DEVIATIONS - deviations)) / variances
            doubt = 1 / (weights.sum(axis=1, keepdims=True) + 1 / shared)
            shift = doubt * (weights * residuals).sum(axis=1, keepdims=True)
        return expected * np.maximum(1 + shift, 0.3), np.sqrt(own + doubt)


def _pool_level(
    counts: Floats, expected: Floats, known_noise: Floats
) -> tuple[Floats, Floats, Flags]:
    """By cell: the pool's multiple of `expected`, its relative error, and where no peak is near."""
    observed, plain = sliding_sums(counts, _WINDOW), sliding_sums(expected, _WINDOW)
    ratios = (observed + 1) / (plain + 1)
    # Only the lower half of the ratios is free of peaks.
    low, middle = np.log(np.quantile(ratios, [0.16, 0.5]))
    swell = np.sqrt(max((middle - low) ** 2 - 1 / (np.median(plain) + 1), 0.01))
    is_peak = is_tall = _stands_out(observed, plain, swell)

    level = np.ones(len(counts))
    for _ in range(3):
        quiet = ~maximum_filter1d(is_peak, _WINDOW)
        fitted = some_of(quiet)
        if len(fitted) < _FEWEST_PLACES:
            return level, np.full(len(counts), _NOISE_IF_UNKNOWN), quiet
        filled = np.where(is_peak, expected * level, counts)
        rings = _rings(filled + expected.mean() / 100) / _rings(expected + expected.mean() / 100)
        care = 1 / np.sqrt(swell**2 + 1 / (plain[fitted] + 0.1))
        weights = nnls((rings[fitted] - 1) * care[:, None], (observed / plain - 1)[fitted] * care)[
            0
        ]
        weights /= max(weights.sum(), 1)
        level = np.maximum(1 + (rings - 1) @ weights, 0.05)
        noise = estimate_noise(observed[fitted], (plain * level)[fitted], known_noise[fitted])
        is_peak = is_tall | _stands_out(observed, plain * level, np.hypot(noise, known_noise))

    # Where peaks hide the flanks, the level is as uncertain as if it had not been measured.
    hidden = (_rings(is_peak.astype(float)) / _rings(np.ones(len(counts)))) @ weights
    return level, np.sqrt(noise**2 + hidden * max(swell**2 - noise**2, 0)), quiet


def _rings(values: Floats) -> Floats:
    """For each cell, the sum in each ring around its window."""
    enclosed = [sliding_sums(values, _WINDOW * windows) for windows in (1, *_RINGS)]
    return np.diff(enclosed, axis=0).clip(min=0).T


def _stands_out(observed: Floats, expected: Floats, noise: Floats | float) -> Flags:
    raised = expected * np.exp(_PEAK_DEVIATIONS * np.maximum(noise, 0.1)) - expected
    return observed > expected + np.hypot(raised, _PEAK_DEVIATIONS * np.sqrt(expected) + 2)


def _shared_noise(counts: Bins, expected: Bins, centres: NDArray[np.int64]) -> float:
    """From how pairs of pools stray together in the windows around these bins."""
    if len(centres) < _FEWEST_PLACES or counts.shape[1] < 2:
        return 0.01
    windows = (centres[:, None] + np.arange(BINS_PER_WINDOW) - BINS_PER_WINDOW // 2) % len(counts)
    ratios = (counts[windows].sum(axis=1) + 0.5) / (expected[windows].sum(axis=1) + 0.5)
    covariances = np.cov(ratios, rowvar=False)[np.triu_indices(counts.shape[1], 1)]
    return float(np.sqrt(max(np.median(covariances), 1e-4)))
