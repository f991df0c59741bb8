"""What each pool would show in each bin if no sample bound there, and how far to trust that.

The controls give the bias that all libraries share. Each pool's own flanks, with peaks masked, give
the broad background that the controls lack.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.special import expit

from poolpy_core.likelihood.signal import Floats, estimate_noise, log_absent_chance
from poolpy_seq.decoding.peak_shape import BINS_PER_WINDOW

Bins = NDArray[np.float32]

# Distances are in windows. A window's nearest neighbours hold its own peak and are never flanks.
_FLANKS = (2, 4, 8, 20)
_WIDEST_FLANK = 100
_CONTROL_FLANK = 20
_WINDOWS_TO_FIT = 4000
# How much a region that is sticky in the controls varies from library to library.
_STICKY_NOISE = 0.4
_DARK_DEVIATIONS = 2.0


@dataclass(frozen=True)
class Background:
    """By bin and pool: the expected count, and the relative error of a window's sum of them."""

    expected: Bins
    noise: Bins
    #: The part of that error which all pools have in common.
    shared_noise: float

    @classmethod
    def estimate(cls, counts: Bins, control: Bins, rates: Floats) -> "Background":
        """The number of bins is a multiple of BINS_PER_WINDOW. `rates` are per bin."""
        bias, bias_noise = _shared_bias(control)
        expected, noise = np.empty_like(counts), np.empty_like(counts)
        centres = BINS_PER_WINDOW * (np.arange(len(counts) // BINS_PER_WINDOW) + 0.5) - 0.5
        bins = np.arange(len(counts))
        for pool, rate in enumerate(np.maximum(rates, 1e-9)):
            level, own_noise = _pool_level(
                _by_window(counts[:, pool]),
                rate * _by_window(bias),
                _by_window(bias_noise) / BINS_PER_WINDOW,
            )
            expected[:, pool] = rate * bias * np.interp(bins, centres, level)
            noise[:, pool] = np.hypot(bias_noise, np.interp(bins, centres, own_noise))
        return cls(expected, noise, _shared_noise(counts, expected))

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


def window_sums(values: NDArray) -> NDArray:
    """The sum over the window centred on each bin."""
    return BINS_PER_WINDOW * uniform_filter1d(values, BINS_PER_WINDOW, axis=0, mode="constant")


def _by_window(values: NDArray) -> Floats:
    return values.reshape(-1, BINS_PER_WINDOW, *values.shape[1:]).sum(axis=1, dtype=float)


def _flank_sums(values: Floats, flank: int) -> Floats:
    def within(radius: int) -> Floats:
        return (2 * radius + 1) * uniform_filter1d(values, 2 * radius + 1, mode="constant")

    return np.maximum(within(flank + 1) - within(1), 0)


def _some(windows: NDArray[np.bool_]) -> NDArray[np.int64]:
    chosen = np.flatnonzero(windows)
    return chosen[:: len(chosen) // _WINDOWS_TO_FIT + 1]


def _shared_bias(control: Bins) -> tuple[Floats, Floats]:
    """The controls' density relative to its typical value, with counting noise shrunk away."""
    if not control.any():
        return np.ones(len(control)), np.zeros(len(control))
    counts = _by_window(control)
    covered = maximum_filter1d(counts, 2 * _CONTROL_FLANK + 1) > 0
    ceiling = 3 * np.median(counts[covered]) + 5
    typical = np.minimum(counts, ceiling)[covered].mean()
    # A tall spike must not raise the expectation all around it, but a plasmid's plateau must.
    plain = uniform_filter1d(counts, 2 * _CONTROL_FLANK + 1)
    clipped = uniform_filter1d(np.minimum(counts, 1.5 * plain + 5), 2 * _CONTROL_FLANK + 1)
    smooth = (2 * _CONTROL_FLANK * clipped + min(typical, 3)) / (
        2 * _CONTROL_FLANK + min(1, 3 / typical)
    )
    fitted = _some(covered)
    variance = estimate_noise(counts[fitted], smooth[fitted]) ** 2

    smooth = np.repeat(smooth, BINS_PER_WINDOW)
    excess = window_sums(control) - smooth
    usual_weight = variance * smooth / (1 + variance * smooth)
    usual_square = smooth + variance * smooth**2 + 1
    spike = 1 - 9 * usual_square / np.maximum(np.maximum(excess, 0) ** 2, 9 * usual_square)
    weight = np.maximum(usual_weight, maximum_filter1d(spike, BINS_PER_WINDOW)).clip(max=0.98)
    density = (1 - weight) * smooth + weight * BINS_PER_WINDOW * uniform_filter1d(control, 3)
    level = smooth + weight * excess
    noise_squared = weight / (level + 1) + (_STICKY_NOISE * spike * excess / level) ** 2
    return density / typical, np.sqrt(noise_squared)


def _pool_level(counts: Floats, expected: Floats, known_noise: Floats) -> tuple[Floats, Floats]:
    """A pool's local multiple of `expected`, by window, and its relative error."""
    wide = np.ones(len(counts))
    for _ in range(2):
        quiet = _quiet(counts, expected * wide)
        wide = _local_level(counts, expected, quiet, _WIDEST_FLANK, 1.0)
    fitted = _some(quiet)
    if not len(fitted):
        return wide, np.ones(len(counts))
    expected = expected * wide
    broad_noise = estimate_noise(counts[fitted], expected[fitted], known_noise[fitted])

    def level_from(flank: int) -> Floats:
        return _local_level(counts, expected, quiet, flank, broad_noise)

    def misfit(flank: int) -> float:
        mean = (expected * level_from(flank))[fitted]
        variance = (known_noise[fitted] ** 2 + (broad_noise / 2) ** 2) * mean**2
        return -log_absent_chance(counts[fitted], mean, variance).sum()

    flank = min(_FLANKS, key=misfit)
    # Swells of the background that were masked with the peaks now prove to be no peaks.
    quiet = _quiet(counts, expected * level_from(flank))
    level, fitted = level_from(flank), _some(quiet)
    fine_noise = estimate_noise(counts[fitted], (expected * level)[fitted], known_noise[fitted])
    # Where peaks hide the flanks, the local level is as uncertain as if it had not been measured.
    hidden = 1 - _flank_sums(quiet.astype(float), flank) / (2 * flank)
    return wide * level, np.hypot(fine_noise, hidden * broad_noise)


def _shared_noise(counts: Bins, expected: Bins) -> float:
    """From how pairs of pools stray together in windows where none has a peak."""
    observed, means = _by_window(counts), _by_window(expected) + 0.5
    quiet = _some(np.all([_quiet(*pool) for pool in zip(observed.T, means.T, strict=True)], axis=0))
    if len(quiet) < 2 or counts.shape[1] < 2:
        return 0.01
    covariances = np.cov((observed[quiet] + 0.5) / means[quiet], rowvar=False)
    return float(np.sqrt(max(np.median(covariances[np.triu_indices(len(covariances), 1)]), 1e-4)))


def _quiet(counts: Floats, expected: Floats) -> NDArray[np.bool_]:
    is_peak = (counts > 2 * expected) & (counts > expected + 3 * np.sqrt(expected) + 2)
    return ~maximum_filter1d(is_peak, 3)


def _local_level(
    counts: Floats, expected: Floats, quiet: NDArray[np.bool_], flank: int, spread: float
) -> Floats:
    """Observed over expected in the quiet flanks, drawn towards one as far as `spread` is small."""
    prior = 1 / spread**2
    return (_flank_sums(counts * quiet, flank) + prior) / (
        _flank_sums(expected * quiet, flank) + prior
    )
