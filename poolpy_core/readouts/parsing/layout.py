"""Where the results stand in a readout file, and what the user said about reading it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...tables import Table


class Hints(NamedTuple):
    """The options that steer the search for the layout."""

    values: str
    pool_column: str | None = None
    value_column: str | None = None


class Layout(NamedTuple):
    """Results stand in `columns` of the table.

    `labels` name a pool or control for each of those columns and `names` a readout for each row,
    or the other way round if `pools_are_rows`. With `targets`, each row has a readout of its own.
    """

    table: Table
    columns: list[int]
    labels: list[str]
    names: list[str]
    pools_are_rows: bool = False
    targets: list[str] | None = None
    kinds: list[str] | None = None
    has_replicates: bool = False
    wells: list[tuple[str, str]] | None = None
    """Each row's plate and well, where the file gives them."""
    is_mapped: bool = False
    """Whether the labels come from a well map, which may also name what is no pool."""
    spans_sheets: bool = False
    """Whether all sheets of a workbook were searched."""
    values: str | None = None
    """The kind of values that the header announces."""
    notes: tuple[str, ...] = ()

    def rows(self, which: NDArray[np.bool_]) -> "Layout":
        """Only these rows of a layout with a row a pool."""
        return self._replace(
            table=self.table.rows(which),
            labels=kept(self.labels, which),
            targets=self.targets and kept(self.targets, which),
            kinds=self.kinds and kept(self.kinds, which),
            wells=self.wells and kept(self.wells, which),
        )


def kept(items: list, which: NDArray[np.bool_]) -> list:
    return items if which.all() else [items[place] for place in np.flatnonzero(which)]
