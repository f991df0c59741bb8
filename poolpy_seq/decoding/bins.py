"""Fragment midpoints counted in bins. A window, in which one peak is judged, is nine bins."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

BINS_PER_WINDOW = 9
_PLACES_TO_FIT = 5000

#: A row a bin, and where there are columns, a column a pool.
Bins = NDArray[np.float32]
Numbers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def sliding_sums(values: NDArray, width: int = BINS_PER_WINDOW) -> NDArray:
    """The sum of the `width` rows centred on each row, for values that are never negative."""
    return np.maximum(width * uniform_filter1d(values, width, axis=0, mode="reflect"), 0)


def grouped(values: NDArray, size: int) -> NDArray[np.float64]:
    """The sums of each `size` rows."""
    return values.reshape(-1, size, *values.shape[1:]).sum(axis=1, dtype=float)


def some_of(places: Flags) -> Numbers:
    """Enough of the marked places to fit a few numbers to, evenly spread."""
    marked = np.flatnonzero(places)
    return marked[:: len(marked) // _PLACES_TO_FIT + 1]


class RunningSum:
    def __init__(self, values: Bins) -> None:
        self._totals = np.zeros((len(values) + 1, values.shape[1]))
        np.cumsum(values, axis=0, dtype=float, out=self._totals[1:])

    def over(self, lows: Numbers, highs: Numbers) -> NDArray[np.float64]:
        last = len(self._totals) - 1
        return self._totals[highs.clip(0, last)] - self._totals[lows.clip(0, last)]
