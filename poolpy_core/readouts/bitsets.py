"""Sets of pools or samples held as the bits of a Python integer."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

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
