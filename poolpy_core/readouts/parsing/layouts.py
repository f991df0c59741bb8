"""Which cells of a readout file name pools, which name readouts, and which hold results."""

import re
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...tables import Grid, Table, is_flag, is_note_label, label_key
from .pool_labels import PoolLabels
from .pool_lists import is_list, list_header

# Column labels, as label_key gives them. Earlier ones are preferred.
_POOL = ("pool", "poolname", "poolnumber", "poolid", "pools", "samplename", "sample", "name")
_WELL = ("wellposition", "well", "pos", "position")
_TARGET = ("readout", "targetname", "target", "detector", "genename", "assay", "reporter", "fluor")
_KIND = ("type", "role", "task", "content", "sampletype")
_REPLICATE = ("replicate", "rep")
_CT = ("ct", "cq", "cp", "c(t)", "cт", "crt")
_VALUE = ("value", "result", "signal", "call")
_OTHER = ("omit", "include", "plate", "date", "no.")
_READOUT = ("", "readout", "readouts", "readoutid", "readoutname", "id", "name", "gene", "site")
HEADER_LABELS = (*_POOL, *_CT)

_SECTION = re.compile(r"\[[A-Za-z ]+\]")
_WELL_NAME = re.compile(r"[A-Za-z]{0,2}\d+")
_PREAMBLE_ROWS = 200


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
    omitted: np.ndarray | None = None
    has_replicates: bool = False
    notes: tuple[str, ...] = ()


def find_layout(grid: Grid, labels: PoolLabels, values: str) -> Layout | None:
    """The layout, or None for lists of positive pools."""
    grid = _results_section(grid)
    half = len(labels.pools) / 2
    for row, cells in enumerate(grid.cells[:_PREAMBLE_ROWS]):
        if labels.count(cells, by_name=True) >= half and _heads_results(grid, row, labels):
            return _pools_as_columns(grid.with_header_at(row), labels)
    if values == "binary" and list_header(grid) is not None:
        return None
    labelled = _labelled_table(grid)
    if labelled and (column := _pool_column(labelled, labels)) is not None:
        return _pools_as_rows(labelled, column, values)
    table = grid.with_header()
    if by_position := _by_position(grid.without_title(), labels):
        return by_position
    if _has_numbered_header(table, labels):
        return _pools_as_columns(table, labels)
    if _has_pools_in_first_column(table, labels):
        is_headed = not labels.find(table.header[0])
        return _pools_as_rows(table if is_headed else grid.without_header(), 0, values)
    heads_pools = label_key(table.header[0]) in _READOUT and labels.count(table.header)
    if values == "binary" and not heads_pools and is_list(grid, labels):
        return None
    if labelled and labelled.find(*_POOL[:5], *_CT) is not None:
        return _pools_as_rows(labelled, labelled.require(*_POOL), values)
    return _pools_as_columns(table, labels)


def is_bio_rad(table: Table) -> bool:
    return {"fluor", "content", "cq"} <= set(map(label_key, table.header))


def _results_section(grid: Grid) -> Grid:
    """Of an export in several sections, the one that holds the results."""
    first = grid.cells[:, 0].tolist()
    if "[Results]" not in first:
        return grid
    start = first.index("[Results]") + 1
    ends = (row for row in range(start, len(first)) if _SECTION.fullmatch(first[row]))
    if (end := next(ends, len(first))) == start:
        raise InputError(f"{grid.source}: its [Results] section is empty. Export it again.")
    return grid.rows(slice(start, end))


def _heads_results(grid: Grid, row: int, labels: PoolLabels) -> bool:
    """Whether a row of pools' names is a header, rather than one of several lists."""
    if row + 1 == len(grid.cells):
        return row == 0 and label_key(grid.cells[0, 0]) in _READOUT
    below = [cell for cell in grid.cells[row + 1, 1:] if cell]
    has_width = sum(map(bool, grid.cells[row])) > 1 and len(labels.pools) > 2
    is_named = label_key(grid.cells[row, 0]) in _READOUT
    return (is_named or (has_width and bool(below))) and not labels.count(below, by_name=True)


def _labelled_table(grid: Grid) -> Table | None:
    """The table under the fullest row that has a column for the pools' names."""
    scores = {
        row: (bool(keys.intersection(_CT)), len(keys))
        for row, cells in enumerate(grid.cells[:_PREAMBLE_ROWS])
        if len(keys := {label_key(cell) for cell in cells if cell}) > 1 and keys.intersection(_POOL)
    }
    return grid.with_header_at(max(scores, key=scores.__getitem__)) if scores else None


def _pool_column(table: Table, labels: PoolLabels) -> int | None:
    for label in *_POOL, *_WELL:
        column = table.find(label)
        # Wells are numbered too, and their numbers are not the pools'.
        if column is not None and labels.count(table.cells[:, column], by_name=label in _WELL):
            is_readouts = label not in _POOL[:5] and _has_numbered_header(table, labels)
            return None if is_readouts else column
    return None


def _has_numbered_header(table: Table, labels: PoolLabels) -> bool:
    matched = labels.count(table.header)
    if label_key(table.header[0]) in (*_READOUT, "sample"):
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
    is_wells = label_key(table.header[0]) in _WELL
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
    if start and (label_key(first[0]) in _READOUT or (is_flag(first[0]) and len(grid.cells) == 1)):
        return None
    names = grid.cells[:, 0].tolist() if start else _row_numbers(grid)
    return Layout(
        grid.without_header(), list(range(start, len(first))), pools, names, notes=(note,)
    )


def _pools_as_columns(table: Table, labels: PoolLabels) -> Layout:
    header = table.header
    others = [column for column, label in enumerate(header) if not labels.find_replicate(label)]
    named = [
        column for column in others if header[column] and label_key(header[column]) in _READOUT
    ]
    if others[:1] == [0] and not labels.resembles(header[0]) and not _is_about_the_row(header[0]):
        named.insert(0, 0)
    unused = {*named[:1], *(column for column in others if _is_about_the_row(header[column]))}
    columns = [column for column in range(len(header)) if column not in unused]
    names = table.cells[:, named[0]].tolist() if named else _row_numbers(table)
    if "" in names:
        names = [name or f"line {line}" for name, line in zip(names, table.lines, strict=True)]
    has_replicates = table.find(*_REPLICATE) is not None
    return Layout(
        table, columns, [header[c] for c in columns], names, has_replicates=has_replicates
    )


def _is_about_the_row(label: str) -> bool:
    return is_note_label(label) or label_key(label) in _OTHER + _REPLICATE


def _pools_as_rows(table: Table, pool_column: int, values: str) -> Layout:
    notes: tuple[str, ...] = ()
    if (well := table.find(*_WELL)) is not None:
        # An export ends with lines on the settings, and has rows for wells that were not used.
        table = table.rows(
            np.array(
                [bool(_WELL_NAME.fullmatch(w)) or not w for w in table.cells[:, well]], np.bool_
            )
        )
        if unnamed := np.count_nonzero(table.cells[:, pool_column] == ""):
            notes = (f"Wells without a name were left out: {unnamed:,}.",)
        table = table.rows(table.cells[:, pool_column] != "")
    targets = next((texts for label in _TARGET if any(texts := table.texts(label))), None)
    columns = _result_columns(table, pool_column, values, has_targets=targets is not None)
    omitted = [
        omit.casefold() in ("true", "yes", "1") or include.casefold() in ("false", "no", "0")
        for omit, include in zip(table.texts("omit"), table.texts("include"), strict=True)
    ]
    return Layout(
        table,
        columns,
        labels=table.cells[:, pool_column].tolist(),
        names=[table.header[column] or str(number) for number, column in enumerate(columns, 1)],
        pools_are_rows=True,
        targets=targets if len(columns) == 1 else None,
        kinds=table.texts(*_KIND),
        omitted=np.array(omitted, np.bool_),
        has_replicates=table.find(*_REPLICATE, *_WELL) is not None,
        notes=notes,
    )


def _result_columns(table: Table, pool_column: int, values: str, has_targets: bool) -> list[int]:
    keys = [label_key(label) for label in table.header]
    described = {*_POOL, *_WELL, *_TARGET, *_KIND, *filter(_is_about_the_row, keys)}
    others = [c for c, key in enumerate(keys) if c != pool_column and key not in described]
    cts = [column for column in others if keys[column] in _CT]
    if cts and (values == "ct" or has_targets or set(keys).intersection(_WELL)):
        return cts
    named = [column for column in others if keys[column] in _VALUE]
    if has_targets and len(others) > 1 and len(named) != 1:
        raise InputError(
            f"{table.source}: it is not clear which column holds the results. Name it 'value'."
        )
    return named if has_targets and named else others


def _row_numbers(grid: Grid) -> list[str]:
    return [str(row) for row in range(1, len(grid.cells) + 1)]
