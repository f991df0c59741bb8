"""The batches of a design: groups of samples and pools that share nothing with the rest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from .code import NO_POOL, Words, words_of


class Batch(NamedTuple):
    """A block of a design that shares no sample or pool with the rest.

    Attributes
    ----------
    samples, pools : ndarray of int
        Its row and column numbers in the design's matrix.
    """

    samples: NDArray[np.intp]
    pools: NDArray[np.intp]


def batches(design: Design) -> list[Batch]:
    """Split a design into its independent blocks.

    Parameters
    ----------
    design : Design
        Any design.

    Returns
    -------
    list of Batch
        The blocks in the order of their pools. Samples that are in no pool are in none.
    """
    return _blocks(design.matrix)


def distinct_batches(matrix: NDArray[np.bool_]) -> list[tuple[Batch, NDArray[np.bool_]]]:
    """Each batch that is not a copy of an earlier one, with its cells."""
    distinct: dict[object, tuple[Batch, NDArray[np.bool_]]] = {}
    for batch in _blocks(matrix):
        block = matrix[batch.samples][:, batch.pools]
        distinct.setdefault((block.shape, np.packbits(block).tobytes()), (batch, block))
    return list(distinct.values())


def _blocks(matrix: NDArray[np.bool_]) -> list[Batch]:
    if not matrix.any():
        return []
    words = words_of(matrix)
    of_pool = pool_batches(words)
    of_sample = np.append(of_pool, NO_POOL)[words[:, 0]]
    samples, pools = _groups(of_sample), _groups(of_pool)
    return [Batch(samples[label], pools[label]) for label in samples if label != NO_POOL]


def pool_batches(words: Words) -> NDArray[np.intp]:
    """For each pool, the lowest-numbered pool that it is linked to through shared samples."""
    count = int(words.max()) + 1
    links = words.max(axis=1, keepdims=True).astype(np.int64) * count + words
    leader = list(range(count))

    def find(pool: int) -> int:
        while leader[pool] != pool:
            leader[pool] = pool = leader[leader[pool]]
        return pool

    for link in np.unique(links[words != NO_POOL]).tolist():
        low, high = sorted(map(find, divmod(link, count)))
        leader[high] = low
    return np.array([find(pool) for pool in range(count)])


def _groups(labels: NDArray[np.intp]) -> dict[int, NDArray[np.intp]]:
    order = np.argsort(labels, kind="stable")
    names, starts = np.unique(labels[order], return_index=True)
    return dict(zip(names.tolist(), np.split(order, starts[1:]), strict=True))
