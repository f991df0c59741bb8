"""Which cells of a readout file name pools, which name readouts, and which hold results."""

from ...errors import InputError
from ...tables import Grid, Table, is_flag, label_key
from ...tables.plates import PlateGrid, find_unlabelled_plates
from ...tables.well_maps import wells_column
from .layout import Hints, Layout
from .plate_results import Sheets, all_plate_grids, holds_results, own_map, plates_layout
from .pool_labels import PoolLabels
from .pool_lists import is_list, list_header
from .row_results import (
    NAME,
    POOL,
    REPLICATE,
    WELL,
    ask_for_pools,
    has_measure,
    is_about_the_row,
    labelled_table,
    listed_wells,
    mapped_layout,
    pool_column,
    results_section,
    rows_layout,
)
from .well_map import ASK_FOR_WELLS, WellMap

_READOUT = ("readout", "readouts", "readoutid", "readoutname", "gene", "site")
_CORNER = ("", "id", "name", *_READOUT)
_PREAMBLE_ROWS = 200
# A larger table is taken for a plate reader's only if a well map comes with it.
_MOST_CELLS_OF_PLATES = 30_000


def find_layout(
    grid: Grid, sheets: Sheets, labels: PoolLabels, wells: WellMap | None, hints: Hints
) -> Layout | None:
    """The layout, or None for lists of positive pools. `sheets` reads a workbook's sheets."""
    grid = results_section(grid)
    labelled = labelled_table(grid, hints)
    may_be_plates = wells or grid.cells.size <= _MOST_CELLS_OF_PLATES
    if may_be_plates and (by_well := _by_well(grid, sheets, labelled, labels, wells, hints)):
        return by_well
    if wells and not labels.count(grid.cells[:_PREAMBLE_ROWS].ravel(), by_name=True):
        numbered = labelled is not None and pool_column(labelled, labels, hints) is not None
        if not numbered and len(grid.cells) > 1:
            raise InputError(
                f"{grid.source}: --wells needs results by well, and none were found. Export a "
                "table with a column 'well', or a plate with its row letters and column numbers."
            )
    layout = _by_name(grid, labelled, labels, hints)
    if hints.value_column is not None and not (layout and layout.pools_are_rows):
        raise InputError(
            f"{grid.source}: --value-column needs a row for each pool or well, and this file has "
            "none. To leave readouts out, use --ignore."
        )
    if layout and wells:
        unused = f"{wells.source} was not used, since {grid.source} gives no wells."
        return layout._replace(notes=(unused, *layout.notes))
    return layout


def _by_well(
    grid: Grid,
    sheets: Sheets,
    labelled: Table | None,
    labels: PoolLabels,
    wells: WellMap | None,
    hints: Hints,
) -> Layout | None:
    """The layout of results that only their wells tie to pools, or None if the file is another."""
    listed = labelled if labelled and listed_wells(labelled) else None
    is_named = labelled and pool_column(labelled, labels, hints) is not None
    plates = [] if labelled and has_measure(labelled) else all_plate_grids(grid, sheets)
    if wells is None:
        plates = [p for p in plates if p.is_plate_sized and label_key(p.corner) not in _READOUT]
    results = [plate for plate in plates if holds_results(plate, labels, hints.values)]
    if wells is None and is_named and not _is_in_a_grid(labelled, plates):
        return None
    wells = wells or own_map(plates, labels, grid.source)
    is_column = listed and hints.value_column and listed.find(hints.value_column) is not None
    if not results and not (labelled and has_measure(labelled)):
        results = _unlabelled(grid, labels, hints.values, is_mapped=wells is not None)
    if wells is None and results:
        raise InputError(
            f"{grid.source}: the results are laid out as a plate, and no well is named after a "
            f"pool. {ASK_FOR_WELLS} If the rows are readouts, put 'readout' above their names."
        )
    if wells is None or not (results or listed):
        return None
    wells.check(labels)
    if listed and (is_column or not results):
        return mapped_layout(listed, wells, labels, hints)
    return plates_layout(results, wells, hints, grid.source)


def _is_in_a_grid(table: Table | None, plates: list[PlateGrid]) -> bool:
    """Whether the table runs into a drawn plate, so that its header is only a line of settings."""
    lines = {cell.line for plate in plates for cell in plate.cells.values()}
    return table is not None and not lines.isdisjoint(table.lines.tolist())


def _unlabelled(grid: Grid, labels: PoolLabels, values: str, is_mapped: bool) -> list[PlateGrid]:
    plates = [p for p in find_unlabelled_plates(grid) if holds_results(p, labels, values)]
    names_pools = labels.count(grid.cells[:_PREAMBLE_ROWS].ravel(), by_name=True)
    return [] if plates and names_pools and not is_mapped else plates


def _by_name(grid: Grid, labelled: Table | None, labels: PoolLabels, hints: Hints) -> Layout | None:
    half = len(labels.pools) / 2
    for row, cells in enumerate(grid.cells[: 0 if hints.pool_column else _PREAMBLE_ROWS]):
        if labels.count(cells, by_name=True) >= half and _heads_results(grid, row, labels):
            return _pools_as_columns(grid.with_header_at(row), labels)
    if hints.values == "binary" and list_header(grid) is not None:
        return None
    table = grid.with_header()
    if hints.pool_column is not None:
        labelled = labelled or table
    if labelled and (column := pool_column(labelled, labels, hints)) is not None:
        is_plain = hints.pool_column or label_key(labelled.header[column]) in POOL
        if is_plain or not _has_numbered_header(labelled, labels):
            return rows_layout(labelled, column, hints)
    if labelled and wells_column(labelled):
        raise ask_for_pools(labelled, labels)
    return _without_pool_column(grid, table, labelled, labels, hints)


def _without_pool_column(
    grid: Grid, table: Table, labelled: Table | None, labels: PoolLabels, hints: Hints
) -> Layout | None:
    if by_position := _by_position(grid.without_title(), labels):
        return by_position
    if _has_numbered_header(table, labels):
        return _pools_as_columns(table, labels)
    if _has_pools_in_first_column(table, labels):
        is_headed = not labels.find(table.header[0])
        return rows_layout(table if is_headed else grid.without_header(), 0, hints)
    heads_pools = label_key(table.header[0]) in _CORNER and labels.count(table.header)
    if hints.values == "binary" and not heads_pools and is_list(grid, labels):
        return None
    if labelled and (labelled.find(*POOL) is not None or has_measure(labelled)):
        if listed_wells(labelled):
            raise ask_for_pools(labelled, labels)
        return rows_layout(labelled, labelled.require(*NAME), hints)
    return _pools_as_columns(table, labels)


def _heads_results(grid: Grid, row: int, labels: PoolLabels) -> bool:
    """Whether a row of pools' names is a header, rather than one of several lists."""
    if row + 1 == len(grid.cells):
        return row == 0 and label_key(grid.cells[0, 0]) in _CORNER
    below = [cell for cell in grid.cells[row + 1, 1:] if cell]
    has_width = sum(map(bool, grid.cells[row])) > 1 and len(labels.pools) > 2
    is_named = label_key(grid.cells[row, 0]) in _CORNER
    return (is_named or (has_width and bool(below))) and not labels.count(below, by_name=True)


def _has_numbered_header(table: Table, labels: PoolLabels) -> bool:
    matched = labels.count(table.header)
    if label_key(table.header[0]) in (*_CORNER, "sample"):
        return matched > 1 or matched == len(labels.pools)
    is_full = len(table.cells) > 0 and all(table.cells[0])
    return is_full and 2 * matched > len(labels.pools) and matched > 2 and _are_results(table)


def _are_results(table: Table) -> bool:
    """Lists never repeat a cell, and seldom name every pool."""
    cells = table.cells[0, 1:].tolist()
    return len(set(cells)) < len(cells) or not all(map(str.isdecimal, cells))


def _has_pools_in_first_column(table: Table, labels: PoolLabels) -> bool:
    if len(table.header) < 2 or not len(table.cells) or len(table.cells) > 100 * len(labels.pools):
        return False
    first = [table.header[0], *table.cells[:, 0]]
    if 2 * labels.count(first, by_name=True) > len(labels.pools):
        return True
    # Readouts may be numbered as well, so numbers must cover all pools and head no lists.
    has_lists = table.delimiter == "," and any("," in cell for cell in table.cells[:, 1])
    is_wells = label_key(table.header[0]) in WELL
    return labels.count(first) >= 0.9 * len(labels.pools) and not has_lists and not is_wells


def _by_position(grid: Grid, labels: PoolLabels) -> Layout | None:
    """Yes or no for every pool in the design's order, without a header."""
    pools = list(labels.pools)
    note = f"{grid.source} names no pools, so it was read in the design's order of pools."
    if grid.cells.shape == (len(pools), 1) and all(map(is_flag, grid.cells[:, 0])):
        return Layout(grid.without_header(), [0], pools, ["1"], pools_are_rows=True, notes=(note,))
    first = grid.cells[0]
    start = len(first) - len(pools)
    if start not in (0, 1) or not all(map(is_flag, first[start:])):
        return None
    if start and (label_key(first[0]) in _CORNER or (is_flag(first[0]) and len(grid.cells) == 1)):
        return None
    names = grid.cells[:, 0].tolist() if start else _row_numbers(grid)
    return Layout(
        grid.without_header(), list(range(start, len(first))), pools, names, notes=(note,)
    )


def _pools_as_columns(table: Table, labels: PoolLabels) -> Layout:
    header = table.header
    others = [column for column, label in enumerate(header) if not labels.find_replicate(label)]
    named = [column for column in others if header[column] and label_key(header[column]) in _CORNER]
    if others[:1] == [0] and not labels.resembles(header[0]) and not is_about_the_row(header[0]):
        named.insert(0, 0)
    unused = {*named[:1], *(column for column in others if is_about_the_row(header[column]))}
    columns = [column for column in range(len(header)) if column not in unused]
    names = table.cells[:, named[0]].tolist() if named else _row_numbers(table)
    if "" in names:
        names = [name or f"line {line}" for name, line in zip(names, table.lines, strict=True)]
    has_replicates = table.find(*REPLICATE) is not None
    return Layout(
        table, columns, [header[c] for c in columns], names, has_replicates=has_replicates
    )


def _row_numbers(grid: Grid) -> list[str]:
    return [str(row) for row in range(1, len(grid.cells) + 1)]
