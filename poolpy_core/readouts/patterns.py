"""From a table of yes, no and not measured to its distinct patterns."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..design import Design
from ..errors import InputError, Problems, listing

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
