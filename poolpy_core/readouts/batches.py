"""A design's independent batches, in the form that the searches work on."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .bitsets import members, row_sets


class Batch:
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


def batch_samples(matrix: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    """The samples of each batch: a block of two or more pools that samples link together.

    A lone pool is no batch, or each pool of a Dorfman design would be one. Its samples, and those
    in no pool, go with the block that comes before them.
    """
    blocks = _linked_pools(matrix)
    pool_block = np.full(matrix.shape[1], -1)
    for number, block in enumerate(blocks):
        pool_block[members(block)] = number
    sample_block = np.where(matrix.any(axis=1), pool_block[matrix.argmax(axis=1)], -1)
    placed = np.flatnonzero(sample_block >= 0)
    if len(blocks) < 2:
        return [np.arange(len(matrix))]
    previous = np.searchsorted(placed, np.arange(len(matrix)), side="right") - 1
    sample_block = sample_block[placed[previous.clip(0)]]
    # The samples of one lone pool stay together, wherever they stand.
    for pool in np.flatnonzero((pool_block < 0) & matrix.any(axis=0)):
        sample_block[matrix[:, pool]] = sample_block[matrix[:, pool].argmax()]
    return [np.flatnonzero(sample_block == number) for number in range(len(blocks))]


def _linked_pools(matrix: NDArray[np.bool_]) -> list[int]:
    blocks: list[int] = []
    for code in row_sets(matrix):
        if code.bit_count() < 2 or (blocks and not code & ~blocks[-1]):
            continue
        apart = [block for block in blocks if not block & code]
        blocks = [*apart, code | sum(block for block in blocks if block & code)]
    return blocks
