"""Designs on disk: our own CSV, upstream PoolPy's, and what people type into a spreadsheet."""

import logging
import re
from collections.abc import Iterable, Sequence
from itertools import compress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .design import Design, check_size
from .errors import InputError, listing
from .files import replacing
from .tables import (
    Grid,
    Source,
    Table,
    is_flag,
    is_note_label,
    read_grid,
    spreadsheet_safe,
    text_writer,
)

logger = logging.getLogger(__name__)

_POOL_LABEL = re.compile(r"pools?[\W_]*(\d+|\w|(name|id|number)s?)?", re.IGNORECASE)
_SAMPLE_LABEL = re.compile(r"samples?[\W_]*((name|id|number)s?)?", re.IGNORECASE)
_LATER_ROUND_POOL = re.compile(r"R\d+_P\d+")
_PREAMBLE_ROWS = 50

_Parts = tuple[NDArray[np.bool_], Sequence[str] | None, Sequence[str] | None]


def read_design(source: Source) -> Design:
    """Read a design from CSV, TSV or Excel.

    Parameters
    ----------
    source : str, Path or Upload
        A table of samples and pools, either way round, or a list of each sample's pools.

    Returns
    -------
    Design
    """
    grid = _names_first(_without_preamble(read_grid(source)))
    matrix, samples, pools = _listed(grid) or _tabulated(grid)
    try:
        design = Design(matrix, samples, pools)
    except InputError as error:
        raise InputError(*(f"{grid.source}: {problem}" for problem in error.problems)) from None
    untested = list(compress(design.samples, design.pools_per_sample == 0))
    # A later round keeps the samples that it does not test, so that robots find the same wells.
    if untested and not all(map(_LATER_ROUND_POOL.fullmatch, design.pools)):
        logger.warning("%s: in no pool, and so never tested: %s.", grid.source, listing(untested))
    return design


def write_design(design: Design, path: str | Path) -> None:
    """Write a design as CSV, with the header ``sample,<pool>,<pool>...``.

    Parameters
    ----------
    design : Design
        The design to write.
    path : str or Path
        The file, which is replaced only once the new one is complete.
    """
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        writer = text_writer(stream, ",")
        writer.writerow(["sample", *map(spreadsheet_safe, design.pools)])
        for sample, code in zip(design.samples, design.matrix.view(np.uint8), strict=True):
            writer.writerow([spreadsheet_safe(sample), *(code + ord("0")).tobytes().decode()])


def _without_preamble(grid: Grid) -> Grid:
    """Lines such as `Date,2025-03-01` are dropped if a full header opened by `sample` follows."""
    for row, cells in enumerate(grid.cells[:_PREAMBLE_ROWS]):
        if all(cells):
            if _SAMPLE_LABEL.fullmatch(cells[0]):
                return grid.rows(slice(row, None))
            break
    return grid.without_title()


def _names_first(grid: Grid) -> Grid:
    """Move a column headed `sample` to the front, and drop columns of remarks."""
    header = grid.cells[0]
    order = [
        column
        for column, label in enumerate(header)
        if not (column and is_note_label(label) and not all(map(is_flag, grid.cells[1:, column])))
    ]
    order.sort(key=lambda column: not _SAMPLE_LABEL.fullmatch(header[column]))
    is_moved = order[0] and not all(map(is_flag, grid.cells[1:, order[0]]))
    order = order if is_moved else sorted(order)
    return grid if order == list(range(len(header))) else grid.columns(order)


def _tabulated(grid: Grid) -> _Parts:
    table = _unlabelled(grid) or grid.with_header()
    has_row_names = _has_row_names(table)
    first_flag = int(has_row_names)
    matrix = table.flags(slice(first_flag, None), blank=_blank_means(table, first_flag))
    row_names = table.cells[:, 0].tolist() if has_row_names else None
    column_names = table.header[first_flag:] if any(table.header) else None
    if row_names and _pools_are_rows(table.header[0], row_names):
        return matrix.T, column_names, row_names
    return matrix, row_names, column_names


def _unlabelled(grid: Grid) -> Table | None:
    """The grid as a table without a header, if its first row is already a sample's."""
    corner, *rest = grid.cells[0]
    is_data = corner and any(rest) and all(is_flag(cell) for cell in rest if cell)
    # Two pools named 0 and 1 look like data, but for the corner.
    if not is_data or _SAMPLE_LABEL.fullmatch(corner):
        return None
    return grid.without_header()


def _has_row_names(table: Table) -> bool:
    if _SAMPLE_LABEL.fullmatch(table.header[0]) or (any(table.header) and not table.header[0]):
        return True
    labels = sum(not is_flag(cell) for cell in table.cells[:, 0] if cell)
    # A stray value among the flags is a typing mistake to report, not a column of names.
    return 2 * labels >= len(table.cells)


def _blank_means(table: Table, first_flag: int) -> bool | None:
    """An empty cell is a no in a sheet of ticks. Among written noes it is a gap, and refused."""
    return False if table.flags(slice(first_flag, None), blank=True).all() else None


def _pools_are_rows(corner: str, row_names: Sequence[str]) -> bool:
    if _SAMPLE_LABEL.fullmatch(corner):
        return False
    return bool(_POOL_LABEL.fullmatch(corner)) or all(map(_POOL_LABEL.fullmatch, row_names))


def _listed(grid: Grid) -> _Parts | None:
    """The design, if the grid names each sample's pools instead of marking them."""
    pairs = _pairs_under_header(grid) or _numbers_after_names(grid)
    if not pairs:
        return None
    samples = _numbered_in_order(sample for sample, _ in pairs)
    pools = _numbered_in_order(pool for _, pool in pairs if pool)
    check_size(len(samples), len(pools))
    matrix = np.zeros((len(samples), len(pools)), np.bool_)
    for sample, pool in pairs:
        if pool:
            matrix[samples[sample], pools[pool]] = True
    return matrix, list(samples), list(pools)


def _pairs_under_header(grid: Grid) -> list[tuple[str, str]]:
    """Two columns, sample and pool, with a row a pair or a list of pools in a cell."""
    if grid.cells.shape[1] != 2:
        return []
    (sample_label, pool_label), *rows = grid.cells.tolist()
    is_header = _SAMPLE_LABEL.fullmatch(sample_label) and _POOL_LABEL.fullmatch(pool_label)
    if not is_header or all(is_flag(pools) for _, pools in rows if pools):
        return []
    return [(sample, pool.strip()) for sample, pools in rows for pool in re.split("[,;]", pools)]


def _numbers_after_names(grid: Grid) -> list[tuple[str, str]]:
    """No header, and each row a sample's name and then the numbers of its pools."""
    pairs = []
    for sample, *cells in grid.cells:
        pools = [cell for cell in cells if cell]
        if not all(map(str.isdecimal, pools)) or len(set(pools)) < len(pools):
            return []
        pairs += [(sample, pool) for pool in pools or [""]]
    below_first = [pool for sample, pool in pairs if sample != pairs[0][0]]
    return pairs if 2 * sum(pool not in "01" for pool in below_first) > len(below_first) else []


def _numbered_in_order(names: Iterable[str]) -> dict[str, int]:
    """Names that differ only in a number are put in its order; others keep the file's."""
    distinct = list(dict.fromkeys(names))
    if len({name.rstrip("0123456789") for name in distinct}) == 1:
        distinct.sort(key=lambda name: (len(name), name))
    return {name: number for number, name in enumerate(distinct)}
