"""Pools of one size dealt at random, with a seeded search for the number and size of pools."""

import math
from collections.abc import Iterator

import numpy as np

from ..code import Code, words_of
from ..draws import uniform
from ..positive_counts import information_bound
from ..request import Request
from ..retest_costs import sampled_retests

_MAX_SAMPLES = 5_000
_MAX_POSITIVES = 20
_DRAWS = 5
_TRIALS = 100
NEEDS = f"at most {_MAX_SAMPLES:,} samples and {_MAX_POSITIVES} positives"


def build(request: Request) -> Code | None:
    if request.one_step or request.samples > _MAX_SAMPLES or request.max_positives > _MAX_POSITIVES:
        return None

    def trial(pools: int, size: int, draw: int) -> tuple[float, int, int, int]:
        # Stream 1, not the comparison's, so that a lucky score is not reported as the mean.
        later = sampled_retests(_dealt(request, pools, size, draw), request, _TRIALS, stream=1)
        return pools + later.mean, pools, size, draw

    tried: list[tuple[float, int, int, int]] = []
    for pools in _pool_counts(request):
        if tried and pools >= min(tried)[0]:
            break
        tried += [trial(pools, size, 0) for size in _pool_sizes(request, pools)]
    _, pools, size, _ = min(tried)
    tried += [trial(pools, size, draw) for draw in range(1, _DRAWS)]
    return _dealt(request, *min(tried)[1:])


def _pool_counts(request: Request) -> Iterator[int]:
    pools = max(request.fewest_pools(1), math.ceil(information_bound(request)))
    while pools < request.samples:
        yield pools
        pools += 1 + pools // 6
    yield request.samples


def _pool_sizes(request: Request, pools: int) -> set[int]:
    """Near the size that is positive half the time, where a test says the most."""
    even_odds = request.samples * (1 - 0.5 ** (1 / request.max_positives))
    largest = min(request.pool_size_limit, request.samples * request.weight_limit // pools)
    smallest = math.ceil(request.samples / pools)
    sizes = {min(max(round(even_odds * share), smallest), largest) for share in (0.75, 1)}
    return {size for size in sizes if size >= smallest}


def _dealt(request: Request, pools: int, size: int, draw: int) -> Code:
    """Deal from shuffled packs of all the samples, so that all are used about equally."""
    packs = math.ceil(pools * size / request.samples)
    shuffled = np.argsort(uniform((packs, request.samples), request.seed, 2 + draw), kind="stable")
    matrix = np.zeros((request.samples, pools), np.bool_)
    dealt = np.arange(pools * size)
    matrix[shuffled.ravel()[dealt], dealt // size] = True
    return Code(words_of(matrix), f"seed {request.seed}")
