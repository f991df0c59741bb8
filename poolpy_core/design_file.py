"""Designs on disk: our own CSV, upstream PoolPy's, and what people type into a spreadsheet."""

import logging
import re
from collections.abc import Sequence
from itertools import compress
from pathlib import Path

import numpy as np

from .design import Design
from .errors import InputError, listing
from .files import replacing
from .tables import Grid, Source, Table, is_flag, read_grid, spreadsheet_safe, text_writer

logger = logging.getLogger(__name__)

_POOL_LABEL = re.compile(r"pool[\W_]*\w{0,4}|pool[ _](name|id)s?", re.IGNORECASE)
_SAMPLE_LABEL = re.compile(r"samples?([ _](name|id)s?)?", re.IGNORECASE)


def read_design(source: Source) -> Design:
    """Read a design: a row a sample and a column a pool, or pools as rows where labels say so."""
    grid = read_grid(source).without_title()
    table = _unlabelled(grid) or grid.with_header()
    has_row_names = _has_row_names(table)
    first_flag = int(has_row_names)
    matrix = table.flags(slice(first_flag, None), blank=_blank_means(table, first_flag))
    row_names = table.cells[:, 0].tolist() if has_row_names else None
    column_names = table.header[first_flag:] if any(table.header) else None
    try:
        if row_names and _pools_are_rows(table.header[0], row_names):
            design = Design(matrix.T, samples=column_names, pools=row_names)
        else:
            design = Design(matrix, samples=row_names, pools=column_names)
    except InputError as error:
        raise InputError(*(f"{table.source}: {problem}" for problem in error.problems)) from None
    if untested := list(compress(design.samples, design.pools_per_sample == 0)):
        logger.warning("%s: in no pool, and so never tested: %s.", table.source, listing(untested))
    return design


def write_design(design: Design, path: str | Path) -> None:
    """Write a design as CSV, with the header ``sample,<pool>,<pool>...``."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        writer = text_writer(stream, ",")
        writer.writerow(["sample", *map(spreadsheet_safe, design.pools)])
        for sample, code in zip(design.samples, design.matrix.view(np.uint8), strict=True):
            writer.writerow([spreadsheet_safe(sample), *(code + ord("0")).tobytes().decode()])


def _unlabelled(grid: Grid) -> Table | None:
    """The grid as a table without a header, if its first row is already a sample's."""
    corner, *rest = grid.cells[0]
    is_data = corner and any(rest) and all(is_flag(cell) for cell in rest if cell)
    # Two pools named 0 and 1 look like data, but for the corner.
    if not is_data or _SAMPLE_LABEL.fullmatch(corner):
        return None
    return Table(grid.source, grid.cells, grid.lines, grid.delimiter, ("",) * grid.cells.shape[1])


def _has_row_names(table: Table) -> bool:
    if _SAMPLE_LABEL.fullmatch(table.header[0]) or (any(table.header) and not table.header[0]):
        return True
    labels = sum(not is_flag(cell) for cell in table.cells[:, 0] if cell)
    # A stray value among the flags is a typing mistake to report, not a column of names.
    return 2 * labels >= len(table.cells)


def _blank_means(table: Table, first_flag: int) -> bool | None:
    """An empty cell is a no in a sheet of ticks. Among written noes it is a gap, and refused."""
    says_no = table.flags(slice(first_flag, None), blank=True) == 0
    return None if says_no.any() else False


def _pools_are_rows(corner: str, row_names: Sequence[str]) -> bool:
    if _SAMPLE_LABEL.fullmatch(corner):
        return False
    return bool(_POOL_LABEL.fullmatch(corner)) or all(map(_POOL_LABEL.fullmatch, row_names))
