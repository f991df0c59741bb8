"""The background of a table of counts: each feature's count in a pool that leaves it unchanged.

`sign` is 1 where samples raise counts, -1 where they lower them, and 0 where they may do either.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..likelihood import Signal
from ..likelihood.signal import Floats, estimate_noise

_PSEUDOCOUNT = 0.5
_WELL_COUNTED, _ENOUGH_FEATURES = 10, 20
_FIRST_NOISE, _ITERATIONS = 0.15, 4
#: Standard deviations within which a count is taken for unchanged while noise is estimated.
_UNCHANGED = 3.0
#: Without a limit, changed pools would raise the noise until all pools seemed to agree.
_MOST_NOISE_IN_AGREEING = 0.3
_FEATURES_PER_STRATUM, _MOST_STRATA = 200, 8
#: Degrees of freedom that a stratum's noise has, against a feature's own replicates.
_PRIOR_DEGREES = 4

Groups = Sequence[Sequence[int]]


def library_sizes(counts: Floats, controls: Sequence[int], sign: int) -> Floats:
    """Each library's scale, from the features that it leaves unchanged.

    Totals would mislead, since what is gained takes reads from all else.
    """
    counts = counts[counts.any(axis=1)]
    if not len(counts):
        return np.ones(counts.shape[1])
    logs = np.log(counts + _PSEUDOCOUNT)
    usual = logs[:, controls].mean(axis=1) if controls else np.median(logs, axis=1)
    # Not barcodes that some pools lack: their usual count would be that of a sample.
    totals = counts.sum(axis=0)
    is_well_counted = counts[:, totals >= np.median(totals) / 2].min(axis=1) >= _WELL_COUNTED
    if is_well_counted.sum() >= _ENOUGH_FEATURES:
        logs, usual = logs[is_well_counted], usual[is_well_counted]
    if not sign:
        return np.exp(np.median(logs - usual[:, None], axis=0))
    return np.exp([sign * _centre_of_lowest(sign * (column - usual)) for column in logs.T])


def feature_signal(
    counts: Floats, sizes: Floats, pools: Groups, controls: Sequence[int], sign: int
) -> Signal:
    """`pools` and `controls` hold column numbers of `counts`."""
    pooled = np.column_stack([counts[:, columns].sum(axis=1) for columns in pools])
    pool_sizes = np.array([sizes[list(columns)].sum() for columns in pools])
    noise = np.full((len(counts), 1), _FIRST_NOISE)
    for _ in range(_ITERATIONS):
        if controls:
            seen, exposure = counts[:, controls].sum(axis=1), sizes[list(controls)].sum()
        else:
            unchanged = _unchanged_pools(pooled, pool_sizes, noise, sign)
            seen, exposure = (pooled * unchanged).sum(axis=1), unchanged @ pool_sizes
        rates = ((seen + _PSEUDOCOUNT) / exposure)[:, None]
        baseline_error = 1 / np.sqrt(seen + _PSEUDOCOUNT)[:, None]
        signal = Signal(pooled, rates * pool_sizes, np.hypot(noise, baseline_error))
        noise = _noise_by_abundance(signal, baseline_error, sign)
        if not controls:
            # Pools lie closer to their own mean than to the true one, which it also misses.
            unchanged_pools = np.maximum(unchanged.sum(axis=1, keepdims=True), 2)
            noise *= np.sqrt((unchanged_pools + 1) / (unchanged_pools - 1))
    noise = _with_replicate_scatter(noise, counts, sizes, [*pools, controls])
    return Signal(pooled, signal.background, np.hypot(noise, baseline_error))


def _centre_of_lowest(values: Floats) -> float:
    """The middle of the lowest cluster, even if half of the values lie far above it."""
    centre, kept = np.quantile(values, 0.2), values
    for _ in range(10):
        kept = values[values <= centre + 1.5 * (centre - np.quantile(kept, 0.05))]
        centre = np.median(kept)
    return float(centre)


def _unchanged_pools(pooled: Floats, sizes: Floats, noise: Floats, sign: int) -> NDArray[np.bool_]:
    """Without controls, the pools that agree with the least changed one, or with the median."""
    rates = (pooled + _PSEUDOCOUNT) / sizes
    errors = np.sqrt(1 / (pooled + _PSEUDOCOUNT) + np.minimum(noise, _MOST_NOISE_IN_AGREEING) ** 2)
    if not sign:
        middle = np.quantile(rates, 0.5, axis=1, method="lower", keepdims=True)
        return abs(np.log(rates / middle)) <= _UNCHANGED * errors
    # A shallow pool is extreme by chance, so each is taken at its least extreme.
    anchor = (sign * np.log(rates) + 2 * errors).min(axis=1, keepdims=True)
    return sign * np.log(rates) - 2 * errors <= anchor


def _noise_by_abundance(signal: Signal, baseline_error: Floats, sign: int) -> Floats:
    """Scarce features scatter more than abundant ones, so each stratum has its own noise."""
    unchanged = (sign * signal.deviations if sign else abs(signal.deviations)) < _UNCHANGED
    baseline_errors = np.broadcast_to(baseline_error, unchanged.shape)
    order = np.argsort(signal.background.sum(axis=1), kind="stable")
    noise = np.empty_like(baseline_error)
    strata = int(np.clip(len(order) // _FEATURES_PER_STRATUM, 1, _MOST_STRATA))
    for rows in np.array_split(order, strata):
        cells = (
            part[rows][unchanged[rows]]
            for part in (signal.counts, signal.background, baseline_errors)
        )
        noise[rows] = estimate_noise(*cells)
    return noise


def _with_replicate_scatter(noise: Floats, counts: Floats, sizes: Floats, groups: Groups) -> Floats:
    """More noise for a feature whose replicates disagree more than its stratum's do."""
    squares, degrees = np.zeros_like(noise), 0
    for columns in (list(group) for group in groups if len(group) > 1):
        seen = counts[:, columns]
        means = (seen.sum(axis=1, keepdims=True) + _PSEUDOCOUNT) * sizes[columns]
        means /= sizes[columns].sum()
        squares += ((seen - means) ** 2 / (means + (noise * means) ** 2)).sum(axis=1, keepdims=True)
        degrees += len(columns) - 1
    return noise * np.sqrt(np.maximum((_PRIOR_DEGREES + squares) / (_PRIOR_DEGREES + degrees), 1))
