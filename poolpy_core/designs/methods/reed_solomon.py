"""Reed-Solomon codes as pools (Kautz and Singleton 1964), extended and then shortened.

A sample is a polynomial over a finite field. A layer is a point, with a pool for each value there.
Two polynomials of k terms agree at k - 1 points at most.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arithmetic import Field, digits, field_orders, root
from ..bench_limits import cut_to_size, with_split_pools
from ..code import Code, Words, layered, smallest
from ..request import Request

# Spare words let shortening save pools, and cost memory.
_SPARE_FACTOR = 8
_MAX_CELLS = 8_000_000
_FANO_SHAPE = (7, 3, 7)


class _Shape(NamedTuple):
    order: int
    terms: int
    layers: int


@lru_cache(maxsize=2)
def build(request: Request) -> Code | None:
    pools = {shape: _likely_pools(shape, request) for shape in _shapes(request)}
    fewest = min(pools.values(), default=0)
    promising = sorted(
        (shape for shape in pools if pools[shape] <= 1.1 * fewest), key=pools.__getitem__
    )
    return smallest(code for shape in promising[:3] for code in _codes(shape, request))


def polynomial_words(count: int, order: int, terms: int, points: Iterable[int]) -> Words:
    """The first `count` polynomials' values at `points`.

    Point `order` is infinity, where the value is the leading coefficient. Point `order` + 1 reads
    the next coefficient, which is valid only for three terms in a field of even order.
    """
    field = Field(order)
    # Each run of `order` polynomials differs only in the constant, so is worked out once.
    runs = digits(-(-count // order), [order] * (terms - 1))

    def values(point: int) -> NDArray[np.int64]:
        if point >= order:
            return np.repeat(runs[order - point - 1], order)[:count]
        total = np.zeros_like(runs[0])
        for coefficient in reversed(runs):
            total = field.multiply(field.add(total, coefficient), point)
        return field.add(total[:, None], np.arange(order)).ravel()[:count]

    return layered(map(values, points))


def _shapes(request: Request) -> Iterator[_Shape]:
    for terms in range(2, request.samples.bit_length() + 2):
        layers = request.weight_for(terms - 1)
        if layers > request.weight_limit:
            return
        for least in (2, request.fewest_pools(1)):
            start = max(least, root(request.samples, terms) - 1, layers - 2)
            shapes = (_Shape(order, terms, layers) for order in field_orders(start))
            yield next(shape for shape in shapes if _capacity(shape) >= request.samples)


def _capacity(shape: _Shape) -> int:
    order, terms, layers = shape
    if layers > order + (2 if terms == 3 and order % 2 == 0 else 1):
        return 0
    return order**terms + (42 if shape == _FANO_SHAPE else 0)


def _word_count(shape: _Shape, request: Request) -> int:
    affordable = min(_SPARE_FACTOR * request.samples, _MAX_CELLS // shape.layers)
    return min(shape.order**shape.terms, max(request.samples, affordable))


def _likely_pools(shape: _Shape, request: Request) -> int:
    order, terms, layers = shape
    count = _word_count(shape, request)
    unused = order - -(-count // order ** (terms - 1))
    # Giving up a pool costs one word in `order`.
    pools = order * layers - unused - int(order * math.log(max(count / request.samples, 1)))
    return max(pools, request.fewest_pools(layers)) * math.ceil(request.fewest_pools(1) / order)


def _codes(shape: _Shape, request: Request) -> Iterator[Code]:
    order, terms, layers = shape
    distance = request.distance_of(layers, terms - 1)

    def code(words: Words) -> Code:
        return Code(words, f"GF({order}), {layers} layers", distance, self_checking=True)

    if request.max_pool_size is not None and request.samples <= order**terms:
        even = polynomial_words(request.samples, order, terms, range(layers))
        yield with_split_pools(code(even), request)
    count = _word_count(shape, request)
    # Infinity has empty pools when only the first polynomials are taken, so it is worth using.
    points = range(layers) if layers > order else [*range(layers - 1), order]
    words = polynomial_words(count, order, terms, points)
    if shape == _FANO_SHAPE and count == order**terms:
        words = np.concatenate([words, _two_layer_words()])
    yield cut_to_size(code(words), request)


def _two_layer_words() -> Words:
    """42 more words for GF(7): a Fano line in one layer, and all but a Fano line in another.

    A polynomial has one pool in each layer, so it shares at most two with any of them.
    """
    words = []
    for first, second in combinations(range(7), 2):
        for one, other in ((first, second), (second, first)):
            line = [7 * one + (other + step) % 7 for step in (0, 1, 3)]
            words.append(line + [7 * other + (one + step) % 7 for step in (2, 4, 5, 6)])
    return np.array(words, np.int32)
