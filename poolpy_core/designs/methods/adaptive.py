"""Adaptive designs: each sample is in one pool, and positive pools get further tests."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from ..code import Code, even_layer, even_sizes, layered
from ..positive_counts import count_probabilities
from ..request import Request
from ..retest_costs import splitting_cost

Member = TypeVar("Member")


def build_hierarchical(request: Request) -> Code:
    """Positive pools are split, round after round, down to single samples."""
    return _best_partition(request, _parts)


def split_pool(members: Sequence[Member]) -> list[list[Member]]:
    """Split a positive pool of a hierarchical design into the next round's pools.

    The split depends on the pool's size alone, so a round's design and results are all that the
    next round needs. It is the best split for a pool with one positive.

    Parameters
    ----------
    members : sequence
        The pool's samples, in any form.

    Returns
    -------
    list of list
        The members of each new pool.
    """
    if len(members) < 2:
        return [list(members)] if len(members) else []
    ends = np.cumsum(np.bincount(even_layer(len(members), _parts(len(members)))))
    return [list(members[start:end]) for start, end in pairwise([0, *ends.tolist()])]


def _best_partition(request: Request, parts: Callable[[int], int]) -> Code:
    """The first round that leads to the fewest tests, then to the fewest rounds."""
    samples = request.samples
    # With one positive at most, take it to be there: the small probability of none would buy a
    # hundredth of a test with a whole round.
    counts = [0.0, 1.0] if request.max_positives == 1 else count_probabilities(request)

    cost = splitting_cost(parts, request, counts)
    # Between counts that give new pool sizes the cost is linear, so only the ends can be best.
    few = range(1, math.isqrt(samples) + 2)
    ends = {pools for size in few for pools in (size, samples // size, -(-samples // size))}
    options = []
    for pools in ends:
        if request.fewest_pools(1) <= pools <= samples:
            sizes = even_sizes(samples, pools)
            tests = pools + sum(copies * cost(size)[0] for size, copies in sizes.items())
            rounds = max(cost(size)[1] for size in sizes)
            if rounds <= request.weight_limit:
                options.append((round(tests, 6), rounds, pools))
    *_, pools = min(options)
    sizes_by_round = [-(-samples // pools)]
    while (size := sizes_by_round[-1]) > 1:
        sizes_by_round.append(-(-size // parts(size)))
    variant = "pools of " + " then ".join(map(str, sizes_by_round))
    return Code(layered([even_layer(samples, pools)]), variant, parts=parts)


def _parts(size: int) -> int:
    return _best_split(size)[2]


@cache
def _best_split(size: int) -> tuple[int, int, int]:
    """The tests summed over where the one positive is, the rounds, and the parts to split into."""
    if size == 1:
        return 0, 0, 1
    options = []
    # Six parts or more cost more than two rounds of splitting in two and three.
    for parts in range(2, min(size, 5) + 1):
        below = [(_best_split(part), copies) for part, copies in even_sizes(size, parts).items()]
        tests = size * parts + sum(copies * best[0] for best, copies in below)
        options.append((tests, 1 + max(best[1] for best, _ in below), parts))
    return min(options)


def build_dorfman(request: Request) -> Code:
    """Dorfman's two rounds: the samples of a positive pool are retested singly."""
    return _best_partition(request, _singly)


def _singly(size: int) -> int:
    return size
