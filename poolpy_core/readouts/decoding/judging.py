"""A verdict on each pattern of a whole design, batch by batch."""

from collections import Counter
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...design import Design
from ...designs import guarantee
from ...errors import InputError, Problems, listing
from .search_space import SearchSpace, batch_samples, row_sets
from .verdicts import Pattern, Status, Verdict, merge

# Two bits a pool leave 31 bits for the number of the pattern so far.
_POOLS_PER_KEY = 16


class Patterns(NamedTuple):
    """A row a distinct pattern and a column a pool. Readout r shows pattern ``of_readout[r]``."""

    positive: NDArray[np.bool_]
    negative: NDArray[np.bool_]
    of_readout: NDArray[np.intp]


def find_patterns(design: Design, readouts: pd.DataFrame) -> Patterns:
    positive = np.empty((len(design.pools), len(readouts)), np.bool_)
    negative = np.empty_like(positive)
    for row, pool in enumerate(design.pools):
        positive[row], negative[row] = _yes_and_no(readouts[pool], pool)
    return distinct_patterns(positive.T, negative.T)


def distinct_patterns(positive: NDArray[np.bool_], negative: NDArray[np.bool_]) -> Patterns:
    """Number the patterns in order of first appearance."""
    numbers = np.zeros(len(positive), np.int64)
    for start in range(0, positive.shape[1], _POOLS_PER_KEY):
        for pool in range(start, min(start + _POOLS_PER_KEY, positive.shape[1])):
            numbers <<= 2
            numbers |= positive[:, pool] + 2 * negative[:, pool].view(np.uint8)
        numbers = pd.factorize(numbers)[0].astype(np.int64)
    first = np.flatnonzero(~pd.Series(numbers).duplicated())
    return Patterns(positive[first], negative[first], numbers)


def check_pools(design: Design, readouts: pd.DataFrame) -> None:
    """Refuse a table whose columns are not the design's pools, each once."""
    columns = Counter(readouts.columns)
    pools = set(design.pools)
    problems = Problems()
    if unknown := [str(column) for column in columns if column not in pools]:
        problems.add(f"the design has no pool {listing(unknown)}. Rename or remove the column.")
    if missing := [pool for pool in design.pools if pool not in columns]:
        problems.add(
            f"the readouts lack the pool {listing(missing)}. Add its column, empty if it was not "
            "measured."
        )
    if doubled := [str(column) for column, count in columns.items() if count > 1]:
        problems.add(f"the readouts have the pool {listing(doubled)} more than once. Keep one.")
    problems.raise_if_any()


def _yes_and_no(column: pd.Series, pool: str) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    if pd.api.types.is_bool_dtype(column.dtype):
        return column.to_numpy(np.bool_, na_value=False), ~column.to_numpy(np.bool_, na_value=True)
    measured = column.notna().to_numpy()
    yes, no = ((column == value).to_numpy(np.bool_, na_value=False) for value in (1, 0))
    if (other := measured & ~yes & ~no).any():
        raise InputError(
            f"readout {column.index[other.argmax()]}, pool {pool}: {column[other].iloc[0]!r} is "
            "neither yes nor no. Give True, False or a missing value."
        )
    return yes, no


MORE_THAN_RESOLVED = "more positives than the design is sure to resolve"


class Judge:
    """Batches and guarantees are the first round's: later rounds only add results."""

    def __init__(
        self, first_round: Design, joined: Design, max_positives: int | None, pool_errors: int
    ) -> None:
        if max_positives is not None and not _is_count(max_positives, least=1):
            raise InputError(f"max positives is {max_positives!r}. Give a whole number from 1 up.")
        if not _is_count(pool_errors, least=0):
            raise InputError(f"pool errors is {pool_errors!r}. Give a whole number from 0 up.")
        self.first_round = first_round
        self.max_positives = max_positives
        self.pool_errors = int(pool_errors)
        self.batches = [
            SearchSpace(joined.matrix, samples) for samples in batch_samples(first_round)
        ]
        uses = np.bincount(
            [pool for batch in self.batches for pool in batch.pools], minlength=len(joined.pools)
        )
        if mixed := [joined.pools[pool] for pool in np.flatnonzero(uses > 1)]:
            raise InputError(
                f"the pool {listing(mixed)} mixes samples of different batches. Decode all rounds "
                "as one design instead."
            )
        self.empty_pools = np.flatnonzero(uses == 0)

    @cached_property
    def resolved_positives(self) -> int:
        """The most positives in a batch that the design identifies despite the pool errors."""
        found = guarantee(self.first_round)
        counts = range(found.max_positives, 0, -1)
        return next((n for n in counts if found.errors_tolerated(n) >= self.pool_errors), 0)

    @cached_property
    def has_single_tests(self) -> bool:
        """Whether each sample began in one pool, so that every answer rests on single tests."""
        return bool(self.first_round.pools_per_sample.max() == 1)

    def verdicts(self, patterns: Patterns) -> list[Verdict]:
        by_batch = [self._on_batch(batch, patterns) for batch in self.batches]
        if len(self.empty_pools):
            by_batch.append([self._on_empty_pools(positive) for positive in patterns.positive])
        return [merge(parts) for parts in zip(*by_batch, strict=True)]

    def _on_batch(self, batch: SearchSpace, patterns: Patterns) -> list[Verdict]:
        positive, negative, which = distinct_patterns(
            patterns.positive[:, batch.pools], patterns.negative[:, batch.pools]
        )
        in_first_round = np.array(batch.pools) < len(self.first_round.pools)
        is_whole = np.asarray((positive | negative)[:, in_first_round].all(axis=1)).tolist()
        errors = min(self.pool_errors, len(batch.pools))
        verdicts = [
            self._on_pattern(Pattern(batch, yes, no, errors), whole)
            for yes, no, whole in zip(row_sets(positive), row_sets(negative), is_whole, strict=True)
        ]
        return [verdicts[number] for number in which.tolist()]

    def _on_pattern(self, pattern: Pattern, is_whole: bool) -> Verdict:
        """Without a given limit, the design's is assumed only where needed, and where it fits."""
        verdict = pattern.verdict(self.max_positives)
        needs_limit = self.max_positives is None and verdict.status == Status.AMBIGUOUS
        # A design guarantees nothing once some of its pools are missing.
        if not (needs_limit and is_whole and self.resolved_positives):
            return verdict
        limited = pattern.verdict(self.resolved_positives)
        if limited.status != Status.INCONSISTENT:
            return limited
        verdict.notes.insert(0, MORE_THAN_RESOLVED)
        return verdict

    def _on_empty_pools(self, positive: np.ndarray) -> Verdict:
        """A pool without samples is a negative control."""
        stray = self.empty_pools[positive[self.empty_pools]].tolist()
        if len(stray) > self.pool_errors:
            return Verdict(Status.INCONSISTENT, doubtful=stray, notes=["an empty pool is positive"])
        return Verdict(Status.CORRECTED if stray else Status.NEGATIVE, overruled=stray)


def _is_count(number: object, least: int) -> bool:
    return isinstance(number, Integral) and int(number) >= least
