"""Seeded random numbers of our own (SplitMix64), since a library's may change between versions."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

_STEP = np.uint64(0x9E3779B97F4A7C15)


def mixed(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Scramble 64-bit values, one to one."""
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(31))


def uniform(shape: tuple[int, int], seed: int, stream: int) -> NDArray[np.float64]:
    """Numbers in [0, 1). The same seed gives unrelated numbers in each stream."""
    start = mixed(np.array([seed << 32 | stream], np.uint64))
    states = start + np.arange(1, shape[0] * shape[1] + 1, dtype=np.uint64) * _STEP
    return (mixed(states) >> np.uint64(11)).reshape(shape) / 2.0**53


def drawn_set(samples: int, size: int, draws: Sequence[float]) -> set[int]:
    """A uniformly drawn set from the first `size` of `draws`, by Floyd's algorithm."""
    members: set[int] = set()
    for top, draw in zip(range(samples - size, samples), draws, strict=False):
        sample = int(draw * (top + 1))
        members.add(top if sample in members else sample)
    return members
