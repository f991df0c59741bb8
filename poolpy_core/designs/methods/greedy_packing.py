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
    # Sets of pools are the bits of integers. The first of `by_size` holds the emptiest.
    by_size = [(1 << pools) - 1] + [0] * request.pool_size_limit
    partners = [1 << pool for pool in range(pools)]
    words = []
    for _ in range(request.samples):
        word: list[int] = []
        chosen = blocked = size = 0
        while len(word) < weight:
            if size == len(by_size) - 1:
                return None
            if free := by_size[size] & ~blocked:
                lowest = free & -free
                by_size[size] ^= lowest
                by_size[size + 1] |= lowest
                chosen |= lowest
                word.append(lowest.bit_length() - 1)
                blocked |= partners[word[-1]]
            else:
                size += 1
        for pool in word:
            partners[pool] |= chosen
        if not by_size[0]:
            del by_size[0]
        words.append(word)
    return np.array(words, np.int32)
