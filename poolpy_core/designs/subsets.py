"""Sets of a few samples: listing them all with their readouts, and searching among them."""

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


class SearchLimitReached(Exception):
    """The search was cut short."""


class CoverSearch:
    """Sets of pools and of samples are the bits of integers. `effort` counts down by steps."""

    def __init__(self, pools_of: list[int], samples_in: list[int], effort: int = 0) -> None:
        self.pools_of = pools_of
        self.samples_in = samples_in
        self.effort = effort

    def find(self, pools: int, samples: int, most: int, reach: int, spare: int = 0) -> int | None:
        """Up to `most` of `samples` that cover all but `spare` of `pools`, if there are such.

        No sample may be in more than `reach` of the pools.
        """
        self.effort -= 1
        if self.effort < 0:
            raise SearchLimitReached
        needed = pools.bit_count() - spare
        if needed <= 0:
            return 0
        if needed > most * reach:
            return None
        if most == 1 and not spare:
            for pool in bits(pools):
                samples &= self.samples_in[pool]
                if not samples:
                    return None
            return samples & -samples
        last = pools.bit_length() - 1
        for sample in bits(samples & self.samples_in[last]):
            samples ^= 1 << sample
            rest = self.find(pools & ~self.pools_of[sample], samples, most - 1, reach, spare)
            if rest is not None:
                return rest | 1 << sample
        return self.find(pools ^ 1 << last, samples, most, reach, spare - 1) if spare else None
