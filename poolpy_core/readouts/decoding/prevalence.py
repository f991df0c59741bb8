"""The share of samples that are positive, estimated from their pools."""

import math

import numpy as np
from numpy.typing import NDArray

from ...design import Design
from ...designs import batches
from ...errors import InputError
from ..calling.thresholds import Floats
from .probabilities import set_sizes, with_progress

_MOST_SETS = 500
_NEGLIGIBLE = math.log(1e-6)
# Even steps in arcsin(sqrt(p)) are even steps of Jeffreys' prior, and are finest near 0 and 1.
_GRID = np.sin(np.linspace(0, np.pi / 2, 10_001)) ** 2


def estimate_prevalence(design: Design, evidence: Floats, confidence: float) -> Floats:
    """For each row of pool `evidence`: the likeliest prevalence, and its interval's two ends."""
    if not 0 < confidence < 1:
        raise InputError("the confidence is a fraction between 0 and 1, such as 0.95.")
    blocks = [(design.matrix[np.ix_(samples, pools)], pools) for samples, pools in batches(design)]
    estimates = np.empty((len(evidence), 3))
    for row, pool_evidence in enumerate(with_progress(evidence)):
        known: dict[tuple, Floats] = {}
        log_likelihood = np.zeros(len(_GRID))
        for matrix, pools in blocks:
            key = (len(matrix), matrix.tobytes(), pool_evidence[pools].tobytes())
            if key not in known:
                known[key] = _log_likelihood(matrix, pool_evidence[pools])
            log_likelihood += known[key]
        estimates[row] = _with_interval(log_likelihood, confidence)
    estimates[~evidence.any(axis=1)] = np.nan, 0, 1
    return estimates


def _log_likelihood(matrix: NDArray[np.bool_], evidence: Floats) -> Floats:
    """At each prevalence: the mean likelihood of the sets of each size, times its prior."""
    from scipy.special import bdtrc, xlog1py, xlogy

    samples = len(matrix)
    total = xlog1py(samples, -_GRID)
    best = 0.0
    for size, log_total, _, is_saturated in set_sizes(matrix, evidence, _MOST_SETS):
        total = np.logaddexp(
            total, log_total + xlogy(size, _GRID) + xlog1py(samples - size, -_GRID)
        )
        log_mean = log_total - math.log(math.comb(samples, size))
        best = max(best, log_mean)
        if is_saturated or log_mean < best + _NEGLIGIBLE:
            with np.errstate(divide="ignore"):
                larger = np.log(bdtrc(size, samples, _GRID))
            # Larger sets lie between these and the set of all samples, and rarely matter.
            return np.logaddexp(total, larger + min(log_mean, evidence.sum()))
    return total


def _with_interval(log_likelihood: Floats, confidence: float) -> tuple[float, float, float]:
    likeliest = _GRID[log_likelihood.round(6).argmax()]
    if log_likelihood[-1] > log_likelihood.max() - 1e-6:
        likeliest = 1.0
    mass = np.exp(log_likelihood - log_likelihood.max()).cumsum()
    tail = (1 - confidence) / 2
    low, high = _GRID[mass.searchsorted(np.array([tail, 1 - tail]) * mass[-1])]
    return likeliest, min(low, likeliest), max(high, likeliest)
