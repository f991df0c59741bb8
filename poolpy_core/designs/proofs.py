"""What can be proved of one batch from its matrix alone.

A sample's margin against d others is how many of its pools they must leave untouched. While every
margin is positive, d positives are identified. One more positive than that is sometimes still
identified, which takes brute force to tell, and two more never are.
"""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .positive_counts import set_count
from .subsets import CoverSearch, SearchLimitReached, all_sets, bits, bitsets, readout_keys

_FIRST_SETS = 50_000
_OVERLAPS_AT_ONCE = 8_000_000

Collision = tuple[list[int], list[int]]


class Effort(NamedTuple):
    """Limits on multiplications, steps of search, and sets tried by brute force."""

    products: float
    steps: int
    sets: int


USUAL = Effort(products=2e11, steps=1_000_000, sets=12_000_000)
THOROUGH = Effort(products=2e13, steps=50_000_000, sets=60_000_000)


@dataclass(frozen=True)
class Proof:
    """Entry d - 1 of `distances` is the fewest pools in which answers of up to d positives differ.

    If `unlimited`, the last entry holds for any number. `confusable` is two sets of samples that
    show that no more positives are identified; it is None if that was not settled.
    """

    distances: list[int]
    self_checking: int
    unlimited: bool = False
    confusable: Collision | None = None


def prove(matrix: NDArray[np.bool_], effort: Effort) -> Proof:
    if collision := _confusable(matrix, 1):
        return Proof([], 0, confusable=collision)
    if matrix.size * len(matrix) > effort.products:
        return Proof([1], 0)
    overlaps, closest = _nearest_neighbours(matrix)
    search = _Margins(matrix, overlaps, effort.steps)
    margins = search.until_settled()
    # See Request.distance_of for why.
    distances = [min(2 * now, before) for before, now in pairwise(margins) if now]
    self_checking = len(distances)
    distances[:1] = [closest]
    if margins[-1]:
        return Proof([*distances, margins[-1]], len(matrix), unlimited=True)
    collision = None
    if len(distances) == self_checking:
        is_settled, collision = _by_brute_force(matrix, self_checking + 1, effort.sets)
        distances += [1] * (is_settled and collision is None)
    if len(distances) > self_checking:
        collision = search.hidden
    return Proof(distances, self_checking, confusable=collision)


def _nearest_neighbours(matrix: NDArray[np.bool_]) -> tuple[NDArray[np.int64], int]:
    """The most pools each sample shares with another, and the distance for one positive."""
    cells = matrix.astype(np.float32)
    weights = cells.sum(axis=1)
    overlaps, closest = [], weights.min()
    rows = max(_OVERLAPS_AT_ONCE // len(cells), 1)
    for start in range(0, len(cells), rows):
        shared = cells[start : start + rows] @ cells.T
        np.fill_diagonal(shared[:, start:], -np.inf)
        overlaps.append(shared.max(axis=1, initial=0))
        shared -= weights / 2
        closest = min(closest, (weights[start : start + rows] - 2 * shared.max(axis=1)).min())
    return np.concatenate(overlaps).astype(np.int64), int(closest)


class _Margins:
    """The smallest margin for each number of others: exact, or a lower bound once effort ends."""

    def __init__(self, matrix: NDArray[np.bool_], overlaps: NDArray[np.int64], steps: int) -> None:
        self.matrix = matrix
        self.overlaps = overlaps
        self.steps = steps
        self.weights = matrix.sum(axis=1)
        self.own_pools = matrix[:, matrix.sum(axis=0) == 1].sum(axis=1)
        self.searches: dict[int, tuple[CoverSearch, NDArray[np.intp]]] = {}
        self.hidden: Collision | None = None

    def until_settled(self) -> list[int]:
        """From no others on, until the margin is down to the pools that hold one sample alone."""
        margins = [int(self.weights.min())]
        while len(margins) == 1 or margins[-1] > self.own_pools.min():
            margins.append(self._against(len(margins), margins[-1]))
        return margins

    def _against(self, others: int, least: int) -> int:
        bounds = np.maximum(self.weights - others * self.overlaps, self.own_pools)
        for sample in np.argsort(bounds, kind="stable").tolist():
            try:
                while least > bounds[sample] and self._leaves_at_most(least - 1, sample, others):
                    least -= 1
            except SearchLimitReached:
                return int(bounds[sample])
            if least <= bounds[sample]:
                break
        return least

    def _leaves_at_most(self, spare: int, sample: int, others: int) -> bool:
        search, names = self._search_around(sample)
        pools, everyone = (1 << len(search.samples_in)) - 1, (1 << len(names)) - 1
        search.effort = self.steps
        try:
            found = search.find(pools, everyone, others, int(self.overlaps[sample]), spare)
        finally:
            self.steps = search.effort
        if found is not None and not spare:
            cover = names[list(bits(found))].tolist()
            self.hidden = cover, [*cover, sample]
        return found is not None

    def _search_around(self, sample: int) -> tuple[CoverSearch, NDArray[np.intp]]:
        """A search among the others, as far as the sample's own pools tell them apart."""
        if sample not in self.searches:
            self.steps -= len(self.matrix) // 20
            seen = self.matrix[:, self.matrix[sample]]
            seen[sample] = False
            keys = readout_keys(seen, np.arange(len(seen))[:, None])
            names = np.unique(keys, return_index=True)[1]
            names = names[np.argsort(-seen[names].sum(axis=1), kind="stable")]
            self.searches[sample] = CoverSearch(bitsets(seen[names]), bitsets(seen[names].T)), names
        return self.searches[sample]


def _by_brute_force(
    matrix: NDArray[np.bool_], positives: int, most_sets: int
) -> tuple[bool, Collision | None]:
    """Whether it was settled, and two sets with one readout. The first samples often show some."""
    counts = range(len(matrix) + 1)
    for sets in (_FIRST_SETS, most_sets):
        samples = bisect_right(counts, sets, key=lambda count: set_count(count, positives)) - 1
        if sets > _FIRST_SETS and samples < len(matrix):
            break
        collision = _confusable(matrix[:samples], positives)
        if collision or samples == len(matrix):
            return True, collision
    return False, None


def _confusable(matrix: NDArray[np.bool_], positives: int) -> Collision | None:
    sets = all_sets(len(matrix), positives)
    keys = readout_keys(matrix, sets)
    in_order = np.sort(keys)
    for key in in_order[1:][in_order[1:] == in_order[:-1]]:
        one, other = (row[row < len(matrix)].tolist() for row in sets[keys == key][:2])
        # Keys of wide designs are hashes.
        if np.array_equal(matrix[one].any(axis=0), matrix[other].any(axis=0)):
            return one, other
    return None
