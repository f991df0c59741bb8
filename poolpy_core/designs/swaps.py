"""What becomes of the samples' codes when the labels of two pools are exchanged."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .code import NO_POOL, Words
from .draws import mixed

MAX_SWAP_POOLS = 3_000


class Swaps(NamedTuple):
    """Counts of distinct codes, with an entry for each pair of pools whose swap changes any.

    A changed code is either `exchanged` for another sample's code, or `broken`: it is then no
    sample's code, which is what makes a swap visible.
    """

    pools: NDArray[np.intp]
    exchanged: NDArray[np.int64]
    broken: NDArray[np.int64]

    @property
    def hidden(self) -> NDArray[np.intp]:
        """The pairs of pools whose swap only exchanges samples."""
        return self.pools[self.broken == 0]


def every_swap_shows(words: Words) -> bool | None:
    """Whether each swap that changes a code breaks one. None if there are too many pools to say."""
    keys, pools = _without_each_pool(words)
    if not len(keys):
        return True
    # Two pools whose samples are in no other pool, as in single tests.
    pooled = words[(words != NO_POOL).sum(axis=1) > 1]
    if len(np.setdiff1d(pools[keys == 0], pooled)) > 1:
        return False
    return not len(swaps(words).hidden) if words.max() < MAX_SWAP_POOLS else None


def swaps(words: Words) -> Swaps:
    """The effect of every swap. Takes memory in proportion to the square of the pools."""
    count = int(words.max()) + 1
    distinct = words[np.unique(_hashes(words).sum(axis=1), return_index=True)[1]] + 1
    together = np.zeros((count + 1) ** 2, np.int64)
    for one, other in combinations(distinct.T.astype(np.int64), 2):
        np.add.at(together, one * (count + 1) + other, 1)
    shared = together.reshape(count + 1, -1)[1:, 1:]
    sizes = np.bincount(distinct.ravel(), minlength=count + 1)[1:]
    changed = sizes[:, None] + sizes - 2 * (shared + shared.T)

    # Two codes are exchanged if they are equal once each has left out one of the two pools.
    keys, pools = _without_each_pool(words)
    groups = np.unique(keys, return_inverse=True)[1]
    exchanged = np.zeros((count, count), np.int64)
    step = 4_000_000 // count
    for first in range(0, groups.max(initial=-1) + 1, step):
        inside = (first <= groups) & (groups < first + step)
        members = np.zeros((groups[inside].max() - first + 1, count), np.float32)
        members[groups[inside] - first, pools[inside]] = 1
        exchanged += 2 * (members.T @ members).astype(np.int64)
    pairs = np.nonzero(np.triu(changed, 1))
    return Swaps(np.column_stack(pairs), exchanged[pairs], (changed - exchanged)[pairs])


def _hashes(words: Words) -> NDArray[np.uint64]:
    """A number for each pool of each word, 0 for padding. Their sum identifies a code."""
    return mixed((words - NO_POOL).astype(np.uint64))


def _without_each_pool(words: Words) -> tuple[NDArray[np.uint64], NDArray[np.int32]]:
    """Each code less one pool, and that pool, wherever another code leaves the same remainder."""
    hashes = _hashes(words)
    totals, firsts = np.unique(hashes.sum(axis=1), return_index=True)
    is_pool = words[firsts] != NO_POOL
    keys = (totals[:, None] - hashes[firsts])[is_pool]
    _, group, members = np.unique(keys, return_inverse=True, return_counts=True)
    is_shared = members[group] > 1
    return keys[is_shared], words[firsts][is_pool][is_shared]
