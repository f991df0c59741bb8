"""Sample s, counted from 1, goes into the pools that the bits of s name, highest bit first.

To survive wrong pools, parity pools are added as in an error-correcting code.
"""

from itertools import combinations, count, islice

import numpy as np
from numpy.typing import NDArray

from ..code import NO_POOL, Code, words_of
from ..positive_counts import set_count
from ..request import Request

_MAX_PARITY_POOLS = 20


def build(request: Request) -> Code | None:
    places = np.arange(request.samples.bit_length())[::-1]
    numbers = np.arange(1, request.samples + 1)
    matrix = np.column_stack([(numbers >> place & 1).astype(np.bool_) for place in places])
    one_positive = request.max_positives == 1
    if one_positive and request.pool_errors:
        return _with_parity(matrix, request.distance)
    if matrix.sum(axis=1).max() > request.weight_limit:
        return _lightest_words(request)
    return Code(words_of(matrix), distance=int(one_positive))


def _lightest_words(request: Request) -> Code:
    """The words with the fewest ones, in the fewest pools that have enough of them."""
    limit = request.weight_limit
    pools = next(pools for pools in count(1) if set_count(pools, limit) > request.samples)
    words = (
        word + (NO_POOL,) * (limit - weight)
        for weight in range(1, limit + 1)
        for word in combinations(range(pools), weight)
    )
    chosen = np.array(list(islice(words, request.samples)), np.int32)
    return Code(chosen, "lightest words", distance=int(request.max_positives == 1))


def _with_parity(matrix: NDArray[np.bool_], distance: int) -> Code | None:
    """The greedy linear code: no `distance` - 1 columns of its check matrix sum to zero."""
    # Entry v: the fewest columns so far that sum to v.
    fewest = np.zeros(1, np.uint8)
    checks: list[int] = []
    while len(checks) < matrix.shape[1]:
        check = int(np.argmax(fewest >= distance - 1))
        if check:
            checks.append(check)
            fewest = np.minimum(fewest, fewest[np.arange(len(fewest)) ^ check] + 1)
        elif len(fewest) < 2**_MAX_PARITY_POOLS:
            fewest = np.concatenate([fewest, fewest + 1])
        else:
            return None
    parity = np.bitwise_xor.reduce(matrix * np.array(checks, np.int32), axis=1)
    added = [(parity >> place & 1).astype(np.bool_) for place in range(max(checks).bit_length())]
    words = words_of(np.column_stack([matrix, *added]))
    return Code(words, f"{len(added)} parity pools", distance)
