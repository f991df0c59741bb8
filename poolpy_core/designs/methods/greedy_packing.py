"""Packings for small pools, where the size limit and not the algebra sets the number of pools."""

import numpy as np

from ..code import Code, Words
from ..request import Request

_MOST_TRANSFERS = 30_000
_ATTEMPTS = 8


def greedy_packing(request: Request) -> Code | None:
    """Words that share one pool at most, in barely more pools than it takes to hold them."""
    weight = request.weight_for(1)
    pools = request.fewest_pools(weight)
    is_roomy = request.pool_size_limit * (weight - 1) < pools
    if not is_roomy or weight > request.weight_limit or request.samples * weight > _MOST_TRANSFERS:
        return None
    for _ in range(_ATTEMPTS):
        if (words := _filled(request, pools, weight)) is not None:
            distance = request.distance_of(weight, 1)
            return Code(words, "greedy packing", distance, self_checking=True)
        pools += 1 + pools // 50
    return None


def _filled(request: Request, pools: int, weight: int) -> Words | None:
    """Give each sample the emptiest pools that no earlier sample has joined."""
    sizes = np.zeros(pools, np.int64)
    partners: list[list[int]] = [[] for _ in range(pools)]
    words = np.zeros((request.samples, weight), np.int32)
    for word in words:
        free = sizes.copy()
        for place in range(weight):
            word[place] = pool = int(free.argmin())
            if free[pool] >= request.pool_size_limit:
                return None
            free[[pool, *partners[pool]]] = request.pool_size_limit
        sizes[word] += 1
        for pool in word:
            partners[pool] += word.tolist()
    return words
