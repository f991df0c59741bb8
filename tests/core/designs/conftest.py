"""Oracles that share no code with the package."""

from itertools import combinations

import numpy as np
import pytest


def _readouts(matrix, positives):
    """The readout of every set of up to `positives` samples, as Python integers."""
    words = [int("".join(map(str, row)), 2) for row in np.asarray(matrix, dtype=int)]
    found, last = [0], [(0, 0)]
    for _ in range(positives - 1):
        last = [
            (union | words[sample], sample + 1)
            for union, start in last
            for sample in range(start, len(words))
        ]
        found += [union for union, _ in last]
    return found + [union | word for union, start in last for word in words[start:]]


@pytest.fixture(scope="session")
def separates():
    """Whether all sets of up to so many positives have readouts of their own."""

    def check(matrix, positives):
        readouts = _readouts(matrix, positives)
        return len(set(readouts)) == len(readouts)

    return check


@pytest.fixture(scope="session")
def distance():
    """The fewest pools in which the readouts of two such sets differ."""

    def measure(matrix, positives):
        pairs = combinations(_readouts(matrix, positives), 2)
        return min((one ^ other).bit_count() for one, other in pairs)

    return measure


@pytest.fixture(scope="session")
def overlap():
    """The most pools that two samples share."""

    def measure(matrix):
        cells = matrix.astype(np.float32)
        shared = cells @ cells.T
        np.fill_diagonal(shared, 0)
        return int(shared.max())

    return measure
