"""What the position of each pool's summit says about which samples it holds.

A sample's site lies at the same place in all its pools. A pool's summit is the mean of its samples'
sites, weighted by their heights. Offsets are in standard deviations of a single peak.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .evidence import log_sum_exp, softmax
from .prior import Indices
from .signal import Floats

# The standard deviation of the sites of one event, and of their common centre.
_SPREAD, _CENTRE_SPREAD = 0.6, 1.0
# The cases that an event may be: prior probability, spread of its sites, factor on the errors.
_CASES = ((0.4, 0.08, 1.0), (0.48, _SPREAD, 1.0), (0.1, _SPREAD, 3.0))
# The remaining case, that the summits have nothing to do with the sites.
_UNRELATED = 0.02
# Uncertain heights move the summit of a pool that holds several sites.
_MIXING_ERROR = 0.35
_EXTRA_ERRORS = np.geomspace(0.02, 0.8, 9)
_USUAL_EXTRA_ERROR = 0.1


@dataclass(frozen=True)
class SummitOffsets:
    #: By event and pool, how far the summit lies from the event's, and its standard error.
    offsets: Floats
    errors: Floats
    #: What real libraries add to that error.
    extra_error: float = _USUAL_EXTRA_ERROR

    def __getitem__(self, index: Any) -> "SummitOffsets":
        return replace(self, offsets=self.offsets[index], errors=self.errors[index])

    def score(self, events: Indices, heights: NDArray) -> tuple[Floats, Floats]:
        """The log Bayes factor against unrelated summits, and the posterior mean of each site.

        `heights` is by set, site and pool.
        """
        totals = heights.sum(axis=1)
        shares = heights / np.maximum(totals, 1e-30)[:, None]
        is_used, offsets = totals > 0, self.offsets[events]
        variances = self.errors[events] ** 2 + self.extra_error**2
        mixing = _MIXING_ERROR * (1 - (shares**2).sum(axis=1))
        whole = is_used[:, None].astype(float)
        unrelated, _ = _marginal(offsets, variances + _SPREAD**2, is_used, whole, 1e-3)
        scores, sites = [np.full(len(events), np.log(_UNRELATED))], []
        for probability, spread, factor in _CASES:
            own = factor**2 * variances + (spread * mixing) ** 2
            score, means = _marginal(offsets, own, is_used, shares, spread)
            scores.append(np.log(probability) + score - unrelated)
            sites.append(means)
        weights = softmax(np.array(scores[1:]), axis=0)
        return log_sum_exp(np.array(scores), axis=0), np.einsum("cn,cnk->nk", weights, sites)

    def fit(self, events: Indices, codes: NDArray, weights: Floats) -> "SummitOffsets":
        """With the extra error that best suits these events of one source each."""
        options = [replace(self, extra_error=float(error)) for error in _EXTRA_ERRORS]
        fits = [weights @ option.score(events, codes[:, None])[0] for option in options]
        prior = -0.5 * np.log(_EXTRA_ERRORS / _USUAL_EXTRA_ERROR) ** 2
        return options[int(np.argmax(fits + prior))]


def _marginal(
    offsets: Floats, variances: Floats, is_used: NDArray, shares: Floats, spread: float
) -> tuple[Floats, Floats]:
    """The log density of the used pools' offsets in the linear Gaussian model, and its means."""
    sites = shares.shape[1]
    covariance = spread**2 * np.eye(sites) + _CENTRE_SPREAD**2
    weights = is_used / variances
    weighted = shares * weights[:, None]
    precision = weighted @ shares.swapaxes(1, 2) + np.linalg.inv(covariance)
    pulls = weighted @ offsets[..., None]
    if sites == 1:
        means, log_determinants = pulls / precision, np.log(precision[:, 0, 0])
    else:
        means, log_determinants = np.linalg.solve(precision, pulls), np.linalg.slogdet(precision)[1]
    deviance = (weights * offsets**2 + is_used * np.log(variances)).sum(axis=1)
    deviance += log_determinants + np.linalg.slogdet(covariance)[1] - (pulls * means).sum((1, 2))
    return -0.5 * deviance, means[..., 0]
