"""Each sample's probability of being positive, when the assay can err.

A pattern's likelihood is summed over all sets of positives of each size. Sets grow by one sample
at a time. While few enough they are all kept and the sums are exact. After that the likely ones
are kept, and a weighted draw stands in for the rest.
"""

import logging
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...design import Design
from ...designs import batches
from ...errors import InputError
from ..calling.thresholds import Floats
from .judging import Patterns

logger = logging.getLogger(__name__)

# A perfect assay is taken to err this often, so that no pattern is impossible.
_LEAST_ERROR = 1e-9
_MOST_CHILDREN = 1_000_000
_FEWEST_SETS = 100
_PATTERNS_PER_NOTICE = 50
_MOST_SETS = 5_000
_NEGLIGIBLE = math.log(1e-7)
_TOLERATED_DISAGREEMENT = 0.05


class SetSize(NamedTuple):
    """`log_total` is relative to the empty set, and `shares` is each sample's part in it.

    Once `is_saturated`, every pool holds a positive, so larger sets are no more or less likely.
    """

    size: int
    log_total: float
    shares: Floats
    is_saturated: bool


def pool_evidence(patterns: Patterns, sensitivity: float, specificity: float) -> Floats:
    """For each pattern and pool, the log likelihood ratio for the pool holding a positive."""
    if not (0 < sensitivity <= 1 and 0 < specificity <= 1 and sensitivity + specificity > 1):
        raise InputError(
            "sensitivity and specificity are fractions such as 0.95, and add up to more than 1."
        )
    missed, stray = (max(1 - rate, _LEAST_ERROR) for rate in (sensitivity, specificity))
    if_positive, if_negative = math.log((1 - missed) / stray), math.log(missed / (1 - stray))
    return patterns.positive * if_positive + patterns.negative * if_negative


def with_progress(evidence: Floats) -> Iterator[Floats]:
    """The rows, each of which takes a noticeable time."""
    for done, row in enumerate(evidence):
        if done and done % _PATTERNS_PER_NOTICE == 0:
            logger.info(
                "Computed probabilities for %s of %s distinct readouts.",
                f"{done:,}",
                f"{len(evidence):,}",
            )
        yield row


def set_sizes(
    matrix: NDArray[np.bool_], evidence: Floats, most_sets: int, seed: int = 0
) -> Iterator[SetSize]:
    """The sums for sets of 1, 2, ... samples."""
    random = np.random.default_rng(seed)
    samples = len(matrix)
    most_sets = min(most_sets, max(_FEWEST_SETS, _MOST_CHILDREN // samples))
    sample_keys = random.integers(2**64, size=samples, dtype=np.uint64)
    contents = matrix.T.astype(np.float64)
    sets = np.zeros((1, samples), np.bool_)
    covered = np.zeros((1, matrix.shape[1]), np.bool_)
    keys, log_weights = np.zeros(1, np.uint64), np.zeros(1)
    for size in range(1, samples + 1):
        # A set is reached from each of its `size` subsets, and is to count once.
        weights = (~covered * evidence) @ contents + (log_weights - math.log(size))[:, None]
        weights[sets] = -np.inf
        shift = weights.max()
        weights = np.exp(weights - shift)
        total = weights.sum()
        shares = (weights.sum(axis=0) + weights.sum(axis=1) @ sets) / total
        yield SetSize(size, shift + math.log(total), shares, bool(covered[:, evidence != 0].all()))

        kept, kept_weights = _thinned(weights.ravel(), most_sets, random)
        parents, added = np.divmod(kept, samples)
        keys, first, same = np.unique(
            keys[parents] + sample_keys[added], return_index=True, return_inverse=True
        )
        log_weights = shift + np.log(np.bincount(same, kept_weights))
        parents, added = parents[first], added[first]
        sets, covered = sets[parents], covered[parents] | matrix[added]
        sets[np.arange(len(sets)), added] = True


def _thinned(
    weights: Floats, most: int, random: np.random.Generator
) -> tuple[NDArray[np.intp], Floats]:
    """About `most` positions, with weights that keep every expected sum."""
    if np.count_nonzero(weights) <= most:
        return np.flatnonzero(weights), weights[weights > 0]
    # An unlikely set can grow into a likely one, so the roots favour it.
    scores = np.sqrt(weights)
    heavy = np.zeros(len(scores), np.bool_)
    for _ in range(4):
        heavy |= scores * (most - np.count_nonzero(heavy)) > scores.sum(where=~heavy)
    light = np.where(heavy, 0, scores).cumsum()
    draws = max(most - int(heavy.sum()), 1)
    step = light[-1] / draws
    drawn = light.searchsorted((np.arange(draws) + random.random(draws)) * step, "right")
    drawn = drawn[drawn < len(scores)]
    kept = np.flatnonzero(heavy)
    return np.concatenate([kept, drawn]), np.concatenate([weights[kept], scores[drawn] * step])


def sample_probabilities(design: Design, evidence: Floats, prevalence: float) -> Floats:
    """A row for each row of pool `evidence`, and a column a sample."""
    if not 0 < prevalence < 1:
        raise InputError("the prevalence is a fraction between 0 and 1, such as 0.02.")
    log_odds = math.log(prevalence / (1 - prevalence))
    posterior = np.full((len(evidence), len(design.samples)), prevalence)
    disagreement = 0.0
    for samples, pools in batches(design):
        matrix = design.matrix[np.ix_(samples, pools)]
        distinct, which = np.unique(evidence[:, pools], axis=0, return_inverse=True)
        # Two independent runs show how far the draws can be trusted.
        runs = np.empty((len(distinct), 2, len(samples)))
        for pair, row in zip(runs, with_progress(distinct), strict=True):
            pair[:] = [_posterior(matrix, row, log_odds, seed) for seed in (0, 1)]
        disagreement = max(disagreement, np.ptp(runs, axis=1).max(initial=0))
        posterior[:, samples] = runs.mean(axis=1)[which.ravel()]
    if disagreement > _TOLERATED_DISAGREEMENT:
        logger.warning(
            "So many sets of samples fit that the probabilities are rough: two runs differed by up "
            "to %.2f.",
            disagreement,
        )
    return posterior.clip(0, 1)


def _posterior(matrix: NDArray[np.bool_], evidence: Floats, log_odds: float, seed: int) -> Floats:
    posterior = np.zeros(len(matrix))
    log_total = previous = 0.0
    for sets in set_sizes(matrix, evidence, _MOST_SETS, seed):
        log_weight = sets.log_total + sets.size * log_odds
        log_total = np.logaddexp(log_total, log_weight)
        posterior += (sets.shares - posterior) * math.exp(log_weight - log_total)
        if log_weight < min(previous, log_total + _NEGLIGIBLE):
            break
        previous = log_weight
    return posterior
