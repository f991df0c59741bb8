"""Each sample's probability of being positive, when the assay can err."""

import logging
import math

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from ..designs import batches
from ..errors import InputError
from .set_sizes import set_sizes, with_progress
from .thresholds import Floats

logger = logging.getLogger(__name__)

_MOST_SETS = 5_000
_NEGLIGIBLE = math.log(1e-7)
_TOLERATED_DISAGREEMENT = 0.05


def sample_probabilities(design: Design, evidence: Floats, prevalence: float) -> Floats:
    """A row for each row of pool `evidence`, and a column a sample."""
    if not 0 < prevalence < 1:
        raise InputError("the prevalence is a fraction between 0 and 1, such as 0.02.")
    log_odds = math.log(prevalence / (1 - prevalence))
    chances = np.full((len(evidence), len(design.samples)), prevalence)
    disagreement = 0.0
    for samples, pools in batches(design):
        matrix = design.matrix[np.ix_(samples, pools)]
        distinct, which = np.unique(evidence[:, pools], axis=0, return_inverse=True)
        # Two independent runs show how far the draws can be trusted.
        runs = np.empty((len(distinct), 2, len(samples)))
        for pair, row in zip(runs, with_progress(distinct), strict=True):
            pair[:] = [_posterior(matrix, row, log_odds, seed) for seed in (0, 1)]
        disagreement = max(disagreement, np.ptp(runs, axis=1).max(initial=0))
        chances[:, samples] = runs.mean(axis=1)[which.ravel()]
    if disagreement > _TOLERATED_DISAGREEMENT:
        logger.warning(
            "So many sets of samples fit that the probabilities are rough: two runs differed by up "
            "to %.2f.",
            disagreement,
        )
    return chances.clip(0, 1)


def _posterior(matrix: NDArray[np.bool_], evidence: Floats, log_odds: float, seed: int) -> Floats:
    chances = np.zeros(len(matrix))
    log_total = previous = 0.0
    for sets in set_sizes(matrix, evidence, _MOST_SETS, seed):
        log_weight = sets.log_total + sets.size * log_odds
        log_total = np.logaddexp(log_total, log_weight)
        chances += (sets.shares - chances) * math.exp(log_weight - log_total)
        if log_weight < min(previous, log_total + _NEGLIGIBLE):
            break
        previous = log_weight
    return chances
