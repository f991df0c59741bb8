"""Readouts that name their positive pools, as upstream PoolPy's do."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import InputError
from ...tables import Grid, is_note_label, label_key
from ..calling.pool_calls import Readouts
from .pool_labels import PoolLabels

_SEPARATOR = re.compile(r"[,;|]")
_NONE = {"", "none", "-"}
_LIST_HEADERS = {"positivepools", "positivepool", "poolspositive"}
_ROWS_INSPECTED = 50


def list_header(grid: Grid) -> tuple[int, int] | None:
    """The row and column of a label that announces positive pools."""
    for place, cell in np.ndenumerate(grid.cells[:_ROWS_INSPECTED, :_ROWS_INSPECTED]):
        if label_key(cell) in _LIST_HEADERS:
            return place[0], place[1]
    return None


def is_list(grid: Grid, labels: PoolLabels) -> bool:
    """Whether the cells after the first column read as pools rather than as their results."""
    rows = [_tokens(cells[1:], labels) for cells in _body(grid, labels).cells[:_ROWS_INSPECTED]]
    tokens = [token for row in rows for token in row]
    if grid.cells.shape[1] == 1 or len(grid.cells) == 1:
        return True
    repeats = any(row.count("0") > 1 or row.count("1") > 1 for row in rows)
    return not repeats and 2 * sum(map(labels.resembles, tokens)) >= len(tokens)


def read_lists(grid: Grid, labels: PoolLabels) -> Readouts:
    body = _body(grid, labels)
    is_headed, grid = body is not grid, body
    if not len(grid.cells):
        raise InputError(
            f"{grid.source}: there is a header but no readout. If no pool was positive, write none."
        )
    first = grid.cells[:, 0].tolist()
    if grid.cells.shape[1] > 1 and (is_headed or _has_names(grid, labels)):
        names, rows = first, grid.cells[:, 1:]
    elif grid.cells.shape[1] == 1 and not any(map(_SEPARATOR.search, first)):
        names, rows = ["1"], grid.cells.T
    else:
        names, rows = [str(row + 1) for row in range(len(first))], grid.cells
    lists, which = _distinct(rows)
    positive = np.zeros((len(lists), len(labels.pools)), np.bool_)
    column = {pool: number for number, pool in enumerate(labels.pools)}
    seen: dict[str, None] = {}
    for number, cells in enumerate(lists):
        tokens = _tokens(cells, labels)
        seen |= dict.fromkeys(tokens)
        try:
            positive[number, [column[pool] for pool in _pools(tokens, labels)]] = True
        except InputError as error:
            line = grid.lines[np.argmax(which == number)]
            raise InputError(f"{grid.source}, line {line}: {error}") from None
    calls = pd.DataFrame(positive[which], names, list(labels.pools))
    note = f"{grid.source} was read as naming the positive pools; all others count as negative."
    return Readouts(calls, notes=(note, *labels.how_read(seen)))


def from_positive_pools(pools: Sequence[str], labels: PoolLabels) -> Readouts:
    positive = set(_pools([str(pool) for pool in pools], labels))
    calls = pd.DataFrame([[pool in positive for pool in labels.pools]], ["1"], list(labels.pools))
    return Readouts(calls, notes=tuple(labels.how_read(map(str, pools))))


def _pools(tokens: list[str], labels: PoolLabels) -> list[str]:
    found = [labels.find(token) for token in tokens]
    if unknown := [token for token, pool in zip(tokens, found, strict=True) if pool is None]:
        raise InputError(labels.unknown(unknown))
    pools = [pool for pool in found if pool]
    if len(set(pools)) < len(pools):
        doubled = next(pool for pool in pools if pools.count(pool) > 1)
        raise InputError(
            f"the pool {doubled} is listed twice. List each positive pool once, or give a 0 or 1 "
            f"for each of the {len(labels.pools):,} pools."
        )
    return pools


def _tokens(cells: Sequence[str], labels: PoolLabels) -> list[str]:
    """The labels in some cells. Spaces part them only where they are not part of a pool's name."""
    tokens: list[str] = []
    for cell in filter(None, cells):
        for part in [cell] if labels.find(cell) else _SEPARATOR.split(cell.strip("[](){}")):
            token = part.strip()
            words = token.split()
            tokens += words if all(map(labels.resembles, words)) else [token]
    return [token for token in tokens if token.casefold() not in _NONE]


def _body(grid: Grid, labels: PoolLabels) -> Grid:
    """The rows below the header, if there is one, with the readouts' names first."""
    if (place := list_header(grid)) is not None:
        row, column = place
        header = grid.cells[row]
        names = [c for c, label in enumerate(header) if c != column and not is_note_label(label)]
        unheaded = [c for c in names[1:] if not header[c]]
        return grid.rows(slice(row + 1, None)).columns([*names[:1], column, *unheaded])
    cells = [cell for cell in grid.cells[0] if cell]
    # In a wider table, a lone cell is the name of a readout without positive pools.
    is_header = (
        len(cells) == min(2, grid.cells.shape[1])
        and re.search("pool|readout|positive", cells[-1], re.IGNORECASE)
        and not any(map(labels.resembles, _tokens(cells[-1:], labels)))
    )
    return grid.rows(slice(1, None)) if is_header else grid


def _has_names(grid: Grid, labels: PoolLabels) -> bool:
    top = grid.cells[:_ROWS_INSPECTED]
    in_one_cell = top.shape[1] == 2 and any(len(_tokens([c], labels)) > 1 for c in top[:, 1])
    if in_one_cell or not all(map(labels.resembles, top[:, 0])):
        return True
    if len(grid.cells) > 1:
        raise InputError(
            f"{grid.source}: the first cell of each line could be a readout's name or a pool. "
            "Begin each line with a name such as r1."
        )
    return False


def _distinct(rows: np.ndarray) -> tuple[list[tuple[str, ...]], np.ndarray]:
    numbers: dict[tuple[str, ...], int] = {}
    which = [numbers.setdefault(row, len(numbers)) for row in zip(*rows.T.tolist(), strict=True)]
    return list(numbers), np.array(which)
