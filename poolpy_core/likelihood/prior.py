"""The sparse prior over sets of sources. See docs/model.md."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .signal import Floats

Indices = NDArray[np.int64]

# The sizes of sets are shrunk towards the ratios r, r / 2, r / 2... and r towards this value.
_SIZE_RATIO = 0.1
# How many events' worth of weight each has.
_PRIOR_EVENTS = 20
_PSEUDOCOUNT = 0.5


@dataclass(frozen=True)
class SetPrior:
    """How many events are expected to have each set of sources.

    A set of size k has the weight ``sizes[k] * prod(shares[set]) / e_k(shares)``, where e_k is the
    elementary symmetric polynomial. So the sets of one size together have the weight ``sizes[k]``.
    """

    #: Each source's share of all binding.
    shares: Floats
    #: The expected events with 0, 1, 2... sources, up to the largest set that is considered.
    sizes: Floats
    #: The expected events whose pools follow no set.
    inconsistent: float

    @classmethod
    def from_counts(
        cls, by_source: Floats, by_size: Floats, inconsistent: float, searched: float
    ) -> "SetPrior":
        """From the expected events of each source, and of each size of set from one upwards.

        `searched` is the number of independent places, with or without an event.
        """
        further = np.arange(len(by_size))
        ratio = further @ by_size + _PRIOR_EVENTS * _SIZE_RATIO
        ratio /= (further + 1) @ by_size + _PRIOR_EVENTS
        usual = np.cumprod(np.append(1, ratio / np.minimum(further[1:], 2)))
        sizes = by_size + _PRIOR_EVENTS * usual / usual.sum()
        weights = by_source + _PSEUDOCOUNT
        sizes *= (by_size.sum() + _PSEUDOCOUNT * min(len(weights), _PRIOR_EVENTS)) / sizes.sum()
        empty = max(searched - by_size.sum() - inconsistent, 1.0)
        return cls(weights / weights.sum(), np.append(empty, sizes), inconsistent + 0.2)

    @classmethod
    def initial(cls, shares: Floats, pools: int, events: float, searched: float) -> "SetPrior":
        """For about this many `events`, shared out among the sources in the ratio of `shares`.

        More sources than there are pools cannot be told apart, which bounds the size of a set.
        """
        by_size = np.zeros(min(len(shares), max(pools, 2)))
        usual = cls.from_counts(events * shares / shares.sum(), by_size, 0.02 * events, searched)
        by_size = events * usual.sizes[1:] / usual.sizes[1:].sum()
        return cls(usual.shares, np.append(searched - events, by_size), usual.inconsistent)

    @property
    def largest(self) -> int:
        return len(self.sizes) - 1

    @cached_property
    def log_shares(self) -> Floats:
        return np.log(self.shares)

    @cached_property
    def log_size_weights(self) -> Floats:
        """The part of a set's log weight that depends on its size alone."""
        weights, terms = np.log(self.sizes), np.ones(len(self.shares))
        scale = 0.0
        for size in range(1, len(weights)):
            # Each step is rescaled, because e_k falls faster than 1 / k!.
            running = np.cumsum(terms * self.shares)
            scale += np.log(running[-1])
            weights[size] -= scale
            terms = np.append(0, running[:-1]) / running[-1]
        return weights

    def log_weights(self, members: Indices) -> Floats:
        """`members` has a row for each set."""
        return self.log_size_weights[members.shape[1]] + self.log_shares[members].sum(axis=1)
