"""Every set of a few samples and its readout, for what is worked out by brute force."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .draws import mixed
from .positive_counts import set_count


def all_sets(samples: int, most: int) -> NDArray[np.unsignedinteger]:
    """A row for each set of up to `most` samples, smaller sets first, padded with `samples`."""
    sets = np.full((set_count(samples, most), most), samples, np.min_scalar_type(samples))
    smaller, row = 0, 1
    for size in range(1, most + 1):
        start = row
        for last in range(size - 1, samples):
            count = math.comb(last, size - 1)
            sets[row : row + count] = sets[smaller : smaller + count]
            sets[row : row + count, size - 1] = last
            row += count
        smaller = start
    return sets


def readout_keys(matrix: NDArray[np.bool_], sets: NDArray) -> NDArray[np.uint64]:
    """A number for each set's readout: the readout itself up to 64 pools, else a hash of it."""
    padded = np.pad(matrix, [(0, 1), (0, -matrix.shape[1] % 64)])
    keys = None
    for part in np.ascontiguousarray(np.packbits(padded, axis=1)).view("<u8").T:
        readouts = np.zeros(len(sets), np.uint64)
        for members in sets.T:
            readouts |= part[members]
        keys = readouts if keys is None else mixed(keys) ^ readouts
    assert keys is not None
    return keys


def bitsets(matrix: NDArray[np.bool_]) -> list[int]:
    """Each row as an integer, with bit i for column i."""
    packed = np.packbits(matrix, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def bits(number: int) -> Iterator[int]:
    """The places of the set bits, lowest first."""
    while number:
        lowest = number & -number
        yield lowest.bit_length() - 1
        number ^= lowest
