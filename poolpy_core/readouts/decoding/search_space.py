"""A design's independent batches, with sets of pools and samples as integer bitsets."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...design import Design
from ...designs import batches

# Past so many members, numpy is quicker than a loop.
_FEW = 50


def row_sets(table: NDArray[np.bool_]) -> list[int]:
    """Each row as the set of its true columns."""
    packed = np.packbits(table, axis=1, bitorder="little")
    return [int.from_bytes(row, "little") for row in np.ascontiguousarray(packed)]


def members(bits: int) -> list[int]:
    """The positions of the set bits, in rising order."""
    if bits.bit_count() > _FEW:
        packed = np.frombuffer(bits.to_bytes(bits.bit_length() // 8 + 1, "little"), np.uint8)
        return np.flatnonzero(np.unpackbits(packed, bitorder="little")).tolist()
    found = []
    while bits:
        found.append(highest := bits.bit_length() - 1)
        bits ^= 1 << highest
    return found[::-1]


def set_of(positions: list[int]) -> int:
    """The inverse of `members`."""
    if len(positions) <= _FEW:
        return sum([1 << position for position in positions])
    return row_sets(np.bincount(positions)[None] > 0)[0]


def lowest(bits: int) -> int:
    """The set of the lowest member alone."""
    return bits & -bits


def union(sets: Iterable[int]) -> int:
    joined = 0
    for bits in sets:
        joined |= bits
    return joined


class SearchSpace:
    """Samples and pools that share nothing with the rest of a design.

    `samples` and `pools` are positions in the design. Everything else counts within the batch.
    """

    def __init__(self, matrix: NDArray[np.bool_], samples: NDArray[np.intp]) -> None:
        rows = matrix if len(samples) == len(matrix) else matrix[samples]
        self.samples: list[int] = samples.tolist()
        self.pools: list[int] = np.flatnonzero(rows.any(axis=0)).tolist()
        self.matrix = rows if len(self.pools) == rows.shape[1] else rows[:, self.pools]
        self.codes = row_sets(self.matrix)

    @cached_property
    def contents(self) -> list[int]:
        """Each pool's set of samples."""
        return row_sets(self.matrix.T)

    def suspects(self, negative: int, errors: int) -> list[int]:
        """The samples that are in at most `errors` of the negative pools."""
        # cleared[n] holds the samples seen in more than n negative pools so far.
        cleared = [0] * (errors + 1)
        downwards = range(errors, 0, -1)
        for pool in members(negative):
            content = self.contents[pool]
            for level in downwards:
                cleared[level] |= cleared[level - 1] & content
            cleared[0] |= content
        return members(cleared[-1] ^ ((1 << len(self.codes)) - 1))


def batch_samples(design: Design) -> list[NDArray[np.intp]]:
    """The samples of each batch: a block of two or more pools that samples link together.

    A lone pool is no batch, or each pool of a Dorfman design would be one. Its samples, and those
    in no pool, go with the block that comes before them.
    """
    blocks = batches(design)
    linked = [block for block in blocks if len(block.pools) > 1]
    everyone = np.arange(len(design.samples))
    if len(linked) < 2:
        return [everyone]
    batch = np.full(len(everyone), -1)
    for number, block in enumerate(linked):
        batch[block.samples] = number
    placed = np.flatnonzero(batch >= 0)
    batch = batch[placed[(placed.searchsorted(everyone, "right") - 1).clip(0)]]
    for block in blocks:
        batch[block.samples] = batch[block.samples[0]]
    return [np.flatnonzero(batch == number) for number in range(len(linked))]
