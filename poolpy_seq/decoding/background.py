"""What each pool would show in each bin if no sample bound there, and how far to trust that.

The expected count is the product of the pool's depth, its copy number, the bias in its controls,
and a local level. That level is broad background that is missing from the controls. It is estimated
from the pool's flanking regions, near and far, with weights fitted where there is no peak.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.optimize import nnls
from scipy.special import expit

from poolpy_core.likelihood.signal import Floats
from poolpy_seq.decoding.bias import shared_bias
from poolpy_seq.decoding.bins import BINS_PER_WINDOW, Bins, Flags, grouped, sliding_sums, some_of
from poolpy_seq.decoding.copy_number import CopyNumber
from poolpy_seq.decoding.experiment import Experiment, count_in_bins
from poolpy_seq.decoding.noise_parts import MIN_PLACES, NoiseParts
from poolpy_seq.decoding.peak_shape import PeakShape

# Levels are worked out in cells of a third of a window.
_CELL = 3
_WINDOW = BINS_PER_WINDOW // _CELL
# Rings of flank around a window, by the number of windows inside each edge.
_RINGS = (1, 3, 9, 41)
# The nearest ring is of use only if it holds little of a peak itself.
_MIN_SHARE_IN_WINDOW = 0.78
# Standard deviations at which a window is masked as a peak.
_ABOVE_MEAN, _ABOVE_FLANKS = 2.75, 2.5
_ROUNDS = 4
_NOISE_GRID = np.array([0.05, 0.15, 0.25, 0.4, 0.7, 1.2])
_UNENRICHED_DEVIATIONS = 2.0
_TYPICAL_NOISE = 0.3
# The added relative error within a window of a step in copy number.
_STEP_NOISE = 0.3
# With this many fragments in a typical window of all pools, an empty one is a gap.
_MIN_TO_SEE_GAPS = 15
# A smaller share of gaps does not bias the fit.
_HARMLESS_GAPS = 0.001


@dataclass(frozen=True)
class Background:
    """By bin and pool: the expected count, and the relative error of a window's sum of them."""

    expected: Bins
    noise: Bins
    #: The part of that error which all pools have in common.
    shared_noise: float
    #: What an enrichment of one adds to a bin: the pool's depth times its copy number there.
    unit: Bins

    @classmethod
    def estimate(
        cls, experiment: Experiment, shape: PeakShape, origin: int, counts: Bins
    ) -> "Background":
        """`counts` holds a whole number of windows, from `origin` on the genome's axis."""
        copies, step_noise = _copies_in_bins(
            experiment.copy_number, origin, shape.step, len(counts)
        )
        rates = np.maximum(experiment.pool_rates * shape.step, 1e-9).astype(np.float32)
        unit = rates * copies[:, : len(rates)]
        rings = _RINGS if shape.share_in_window >= _MIN_SHARE_IN_WINDOW else _RINGS[1:]
        expected, noise = np.empty_like(counts), np.empty_like(counts)
        is_covered = _covered(grouped(counts.sum(axis=1), _CELL))
        quiet = is_covered.copy()
        controls = zip(experiment.control_midpoints, experiment.control_sets.values(), strict=True)
        for track, (midpoints, served) in enumerate(controls, start=len(rates)):
            control = count_in_bins(midpoints, origin, shape.step, len(counts))
            bias, bias_noise = shared_bias(control, copies[:, track])
            # The noise that is measured below already holds the usual part of the bias's.
            unusual = np.sqrt(np.maximum(bias_noise**2 - np.median(bias_noise) ** 2, 0))
            unusual = np.hypot(unusual, step_noise)
            for pool in served:
                predicted = unit[:, pool] * bias
                cells = grouped(counts[:, pool], _CELL), grouped(predicted, _CELL)
                level, own_noise, is_quiet = _pool_level(*cells, is_covered, rings)
                expected[:, pool] = predicted * np.repeat(level, _CELL)
                noise[:, pool] = np.hypot(unusual, np.repeat(own_noise, _CELL))
                quiet &= is_quiet
        centres = _CELL * some_of(quiet) + 1
        parts = NoiseParts.measure(counts, expected, centres, experiment.design.matrix)
        return cls(expected, parts.without_faint_sites(noise), parts.shared, unit)

    def refined(self, counts: Floats, expected: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """Events' background and its error, corrected by the pools that are not enriched."""
        shared = self.shared_noise**2
        own = np.maximum(noise**2 - shared, noise**2 / 4)
        variances = own + 1 / np.maximum(expected, 1e-3)
        residuals = counts / np.maximum(expected, 1e-3) - 1
        shift = np.zeros((len(counts), 1))
        for _ in range(3):
            deviations = (residuals - shift) / np.sqrt(variances + shared / 2)
            weights = expit(3 * (_UNENRICHED_DEVIATIONS - deviations)) / variances
            # A pool must not vouch for its own background.
            uncertainty = 1 / (_of_other_pools(weights) + 1 / shared)
            shift = uncertainty * _of_other_pools(weights * residuals)
        return expected * np.maximum(1 + shift, 0.3), np.sqrt(own + uncertainty)


def _covered(totals: Floats) -> Flags:
    """Which cells are clear of gaps in the assembly, which would pass for very noisy background."""
    is_covered = maximum_filter1d(totals, _WINDOW * _RINGS[-1]) > 0
    windows = sliding_sums(totals, _WINDOW)
    if is_covered.any() and np.median(windows[is_covered]) >= _MIN_TO_SEE_GAPS:
        is_covered = ~maximum_filter1d(windows < 0.5, 2 * _WINDOW + 1)
    return is_covered | (is_covered.mean() > 1 - _HARMLESS_GAPS)


def _copies_in_bins(
    copy_number: CopyNumber, origin: int, step: int, bins: int
) -> tuple[Bins, Floats]:
    """The copy number by bin and track, and by bin the relative error that its steps add."""
    segments = copy_number.segments(origin + step * np.arange(bins + 1))
    copies = copy_number.copies.astype(np.float32)
    is_near_step = maximum_filter1d(np.diff(segments) > 0, 2 * BINS_PER_WINDOW + 1)
    return np.maximum(copies[segments[:-1]], copies[segments[1:]]), _STEP_NOISE * is_near_step


def _of_other_pools(values: Floats) -> Floats:
    return values.sum(axis=1, keepdims=True) - values


def _pool_level(
    counts: Floats, expected: Floats, is_covered: Flags, rings: Sequence[int]
) -> tuple[Floats, Floats, Flags]:
    """By cell: the pool's multiple of `expected`, its relative error, and where it has no peak."""

    def in_rings(values: Floats) -> Floats:
        enclosed = [sliding_sums(values, _WINDOW * windows) for windows in rings]
        return np.diff(enclosed, axis=0).clip(min=0).T

    observed, plain = sliding_sums(counts, _WINDOW), sliding_sums(expected, _WINDOW)
    trace = expected.mean() / 100
    ring_exposures = in_rings(expected + trace)
    mean, level, noise = 1.0, np.ones(len(counts)), _NOISE_GRID[-1]
    fitted = some_of(is_covered)
    if len(fitted) < MIN_PLACES:
        return level, np.full(len(counts), _TYPICAL_NOISE), is_covered
    for _ in range(_ROUNDS):
        total_noise = _lower_spread(observed[fitted], mean * plain[fitted])
        is_peak = _deviations(observed, mean * plain, total_noise) > _ABOVE_MEAN
        is_peak |= _deviations(observed, level * plain, noise) > _ABOVE_FLANKS
        fitted = some_of(is_covered & ~is_peak)
        if len(fitted) < MIN_PLACES:
            return level, np.full(len(counts), _TYPICAL_NOISE), ~is_peak
        mean = (observed[fitted].sum() + 1) / (plain[fitted].sum() + 1)
        filled = np.where(is_peak | ~is_covered, level * expected, counts)
        flanks = in_rings(filled + trace) / ring_exposures - mean
        precision = 1 / np.sqrt(total_noise**2 + 1 / (plain[fitted] + 0.1))
        rises = observed[fitted] / plain[fitted] - mean
        weights = nnls(flanks[fitted] * precision[:, None], rises * precision)[0]
        weights /= max(weights.sum(), 1)
        level = np.maximum(mean + flanks @ weights, 0.05)
        noise = _lower_spread(observed[fitted], level[fitted] * plain[fitted])

    # Where peaks hide the flanks, the level is as uncertain as if it had not been measured.
    hidden = (in_rings(is_peak.astype(float)) / (_WINDOW * np.diff(rings))) @ weights
    return level, np.sqrt(noise**2 + hidden * max(total_noise**2 - noise**2, 0)), ~is_peak


def _deviations(observed: Floats, expected: Floats, noise: Floats | float) -> Floats:
    """Near enough normal, whether counting noise or a log-normal background dominates."""
    stabilised = np.arcsinh(noise * np.sqrt(observed + 0.375)) - np.arcsinh(
        noise * np.sqrt(expected + 0.125)
    )
    return 2 * stabilised / noise


def _lower_spread(observed: Floats, expected: Floats) -> float:
    """The log-normal noise under which simulated counts fall as far below their median as these do.

    Only the lower half is compared, because faint peaks widen the upper one.
    """
    rng = np.random.default_rng(0)
    noises = _NOISE_GRID[:, None]
    simulated = rng.poisson(
        expected * np.exp(noises * rng.normal(size=len(expected)) - noises**2 / 2)
    )
    # The jitter lets the median of small whole numbers move smoothly.
    counts = np.vstack([observed, simulated]) + rng.random(len(expected))
    ratios = np.log((counts + 0.5) / (expected + 1))
    falls = np.maximum(np.median(ratios, axis=1, keepdims=True) - ratios, 0)
    options = np.geomspace(_NOISE_GRID[0], _NOISE_GRID[-1], 200)
    misses = np.interp(options, _NOISE_GRID, falls[1:].mean(axis=1)) - falls[0].mean()
    # Sparse counts fit any noise about as well, and then the typical value prevails.
    errors = misses / (2 * falls[0].std() / np.sqrt(len(expected)))
    return float(options[np.argmin(errors**2 + np.log(options / _TYPICAL_NOISE) ** 2)])
