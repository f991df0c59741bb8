"""A design before it has names: each sample's pools, and what its construction proves."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..design import check_size

# A row a sample, holding the numbers of its pools and padded with NO_POOL.
Words = NDArray[np.int32]
NO_POOL = -1


@dataclass(frozen=True, eq=False)
class Code:
    """Sparse, so that methods can be compared at sizes where few matrices would fit in memory.

    `distance` is the fewest pools in which the readouts of two answers are proved to differ: 0 if
    retests may be needed. `self_checking` means that no sample can hide behind the positives
    allowed for (the code is disjunct). An adaptive code says into how many `parts` it splits a
    positive pool of a given size.
    """

    words: Words
    variant: str = ""
    distance: int = 0
    self_checking: bool = False
    parts: Callable[[int], int] | None = None

    def __post_init__(self) -> None:
        assert self.words.max(axis=1).min() > NO_POOL, "every sample must be tested"
        object.__setattr__(self, "words", without_empty_pools(self.words))

    @cached_property
    def pool_sizes(self) -> NDArray[np.intp]:
        return pool_sizes(self.words)

    @property
    def pools(self) -> int:
        return len(self.pool_sizes)

    @property
    def largest_pool(self) -> int:
        return int(self.pool_sizes.max())

    @cached_property
    def weight(self) -> int:
        """The most pools that one sample is in."""
        return int((self.words != NO_POOL).sum(axis=1).max())

    def matrix(self) -> NDArray[np.bool_]:
        check_size(len(self.words), self.pools)
        cells = np.zeros((len(self.words), self.pools + 1), np.bool_)
        np.put_along_axis(cells, self.words, True, axis=1)
        return cells[:, :NO_POOL]


def pool_sizes(words: Words) -> NDArray[np.intp]:
    return np.bincount(words.ravel() + 1)[1:]


def without_empty_pools(words: Words) -> Words:
    used = pool_sizes(words) > 0
    if used.all():
        return words.astype(np.int32, copy=False)
    return np.append(np.cumsum(used) - 1, NO_POOL).astype(np.int32)[words]


def layered(layers: Iterable[NDArray]) -> Words:
    """Words from layers, each of which numbers its own pools from 0 and has a sample once."""
    columns, first = [], 0
    for layer in layers:
        columns.append(np.where(layer == NO_POOL, NO_POOL, layer + first).astype(np.int32))
        first += int(layer.max()) + 1
    return np.column_stack(columns)


def words_of(matrix: NDArray) -> Words:
    samples, pools = np.nonzero(matrix)
    places = np.arange(len(samples)) - np.searchsorted(samples, samples)
    words = np.full((len(matrix), places.max() + 1), NO_POOL, np.int32)
    words[samples, places] = pools
    return words


def side_by_side(codes: Sequence[Code]) -> Code:
    """Batches as the blocks of one code."""
    if len(codes) == 1:
        return codes[0]
    shape = sum(len(code.words) for code in codes), max(code.words.shape[1] for code in codes)
    words = np.full(shape, NO_POOL, np.int32)
    row = pool = 0
    for code in codes:
        block = np.where(code.words == NO_POOL, NO_POOL, code.words + pool)
        words[row : row + len(block), : block.shape[1]] = block
        row, pool = row + len(block), pool + code.pools
    return replace(
        codes[0],
        words=words,
        distance=min(code.distance for code in codes),
        self_checking=all(code.self_checking for code in codes),
    )


def smallest(codes: Iterable[Code | None]) -> Code | None:
    """The code with the fewest pools, then the smallest; the first of equals."""
    built = (code for code in codes if code is not None)
    return min(built, key=lambda code: (code.pools, code.largest_pool), default=None)


def even_sizes(total: int, parts: int) -> dict[int, int]:
    """How many parts have each size when `total` is split evenly, the larger size first."""
    size, larger = divmod(total, parts)
    return {size + 1: larger, size: parts - larger} if larger else {size: parts}


def even_layer(total: int, parts: int) -> NDArray[np.intp]:
    """Each item's part, when neighbours are split as `even_sizes` says."""
    sizes = even_sizes(total, parts)
    return np.repeat(np.arange(parts), np.repeat(list(sizes), list(sizes.values())))
