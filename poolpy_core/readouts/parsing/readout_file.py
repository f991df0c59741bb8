"""Readouts from a file as people and instruments save it."""

from collections.abc import Collection, Sequence
from functools import partial
from itertools import filterfalse
from pathlib import Path

from ...design import Design
from ...tables import Source, Upload
from ...tables.plates import SEARCHED_ROWS
from ...tables.reading import load, read_one_grid, read_sheets, warn_of_other_sheets
from ..calling.pool_calls import Readouts, check_values, logged
from .detection import find_layout
from .layout import Hints
from .pool_labels import PoolLabels
from .pool_lists import from_positive_pools, read_lists
from .pool_results import ReadingOptions, call_layout
from .row_results import HEADER_LABELS
from .well_map import WellMap


def read_readouts(
    source: Source | Sequence[str],
    design: Design,
    *,
    values: str = "binary",
    threshold: float | None = None,
    controls: Collection[str] = (),
    ignore: Collection[str] = (),
    count_from: int | None = None,
    empty_is_negative: bool = False,
    first_round: Readouts | None = None,
    wells: Source | None = None,
    internal_control: str | None = None,
    pool_column: str | None = None,
    value_column: str | None = None,
) -> Readouts:
    """Read a design's results from a table or an instrument's export, and call each pool.

    Parameters
    ----------
    source
        A path, a `tables.Upload`, or a list of the positive pools.
    design
        The design that was measured.
    values
        The kind of measurement, one of `VALUES`. With `binary`, a column that is headed Ct or Tm
        and holds numbers is still read as such.
    threshold
        The level from which a pool is positive. By default it is found from the data.
    controls
        Names of negative controls, besides the usual ones such as NTC and DMSO.
    ignore
        Rows, columns or targets to leave out.
    count_from
        0 or 1, to read bare numbers as positions in the design.
    empty_is_negative
        Whether an empty cell is a negative pool, rather than one that was not measured.
    first_round
        The results of the first round, whose cut-offs a later round takes.
    wells
        Which pool is in which well: the ``*_pools.tsv`` of `poolpy robot`, or a plate map.
    internal_control
        The target that must amplify in every pool. A pool in which it failed is not measured.
    pool_column, value_column
        The columns that hold the pools' names and their results, where these cannot be guessed.
        `value_column` also picks one of several plate grids.

    Returns
    -------
    Readouts

    Raises
    ------
    InputError
        If the file cannot be matched to the design, or the internal control failed in every pool.
    """
    options = ReadingOptions(
        values=values,
        threshold=threshold,
        controls=controls,
        ignore=ignore,
        count_from=count_from,
        empty_is_negative=empty_is_negative,
        internal_control=internal_control,
        pool_column=pool_column,
        value_column=value_column,
    )
    well_map = None if wells is None else WellMap.read(wells)
    return logged(read_round(source, design, options, well_map, first_round))


def read_round(
    source: Source | Sequence[str],
    design: Design,
    options: ReadingOptions,
    wells: WellMap | None,
    first_round: Readouts | None,
) -> Readouts:
    """As `read_readouts`, but the warnings are left to the caller."""
    # A header may yet tell which way a threshold cuts.
    check_values(options.values, None if options.values == "binary" else options.threshold)
    labels = PoolLabels(design.pools, options.count_from)
    if not isinstance(source, str | Path | Upload):
        return from_positive_pools(source, labels)
    upload = load(source)
    grid = read_one_grid(upload, [*HEADER_LABELS, *filterfalse(str.isdecimal, design.pools)])
    hints = Hints(options.values, options.pool_column, options.value_column)
    layout = find_layout(grid, partial(read_sheets, upload, SEARCHED_ROWS), labels, wells, hints)
    if grid.sheet and not (layout and layout.spans_sheets):
        warn_of_other_sheets(grid)
    if layout is None:
        check_values(options.values, options.threshold)
        return read_lists(grid, labels)
    return call_layout(layout, design, labels, options, first_round)
