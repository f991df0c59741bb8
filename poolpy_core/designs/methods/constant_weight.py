"""Every sample is in equally many pools.

For one positive any distinct words will do, and they are chosen so that pool sizes differ by one
at most. For more, or with wrong pools, it is the smaller of the Steiner and Reed-Solomon designs.
"""

import math
from itertools import combinations, count, pairwise

import numpy as np

from ..code import Code, Words, smallest
from ..request import Request
from . import reed_solomon, steiner


def build(request: Request) -> Code | None:
    if request.max_positives > 1 or request.pool_errors:
        return smallest([steiner.build(request), reed_solomon.build(request)])
    # Weak peaks are lost to dilution, and two pools a sample make the smallest pools.
    heaviest = 2 if request.for_peaks else request.samples.bit_length()
    weights = range(request.distance, min(heaviest, request.weight_limit) + 1)
    if not weights:
        return None
    pools, weight = min((_pools_for(weight, request), weight) for weight in weights)
    words = _balanced_words(request.samples, pools, weight)
    distance = request.distance_of(weight, weight - 1)
    return Code(words, f"{weight} of {pools} pools", distance, self_checking=True)


def _pools_for(weight: int, request: Request) -> int:
    if weight == 1:
        return request.samples
    counts = count(request.fewest_pools(weight))
    return next(pools for pools in counts if math.comb(pools, weight) >= request.samples)


def _balanced_words(samples: int, pools: int, weight: int) -> Words:
    """All the rotations of a word load the pools equally, so take whole sets of rotations.

    The remainder are runs of neighbouring pools, laid end to end around the circle.
    """
    run = tuple(range(weight))
    orbits = []
    left = samples
    for rest in combinations(range(1, pools), weight - 1):
        if left <= pools:
            break
        word = (0, *rest)
        gaps = [after - before for before, after in pairwise((*word, pools))]
        turns = [gaps[turn:] + gaps[:turn] for turn in range(weight)]
        if word != run and gaps == min(turns):
            size = pools // turns.count(gaps)
            orbits.append(np.add.outer(np.arange(size), word))
            left -= size
    steps = np.arange(left)
    starts = steps * weight + steps // (pools // math.gcd(pools, weight))
    return (np.concatenate([np.add.outer(starts, run), *orbits]) % pools).astype(np.int32)
