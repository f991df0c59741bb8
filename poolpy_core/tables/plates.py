"""Well names, and microplates drawn as grids: column numbers above, row letters down the side."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ..errors import InputError
from .grid import Grid
from .values import label_key

ROW_LETTERS = (*"ABCDEFGHIJKLMNOPQRSTUVWXYZ", "AA", "AB", "AC", "AD", "AE", "AF")
SEARCHED_ROWS = 5_000

_ROW_NUMBERS = {letter: number for number, letter in enumerate(ROW_LETTERS)}
_WELL = re.compile(r"([A-Z]{1,2})[ :]?0*([1-9][0-9]?)")
_COLUMN_NUMBER = re.compile(r"0?([1-9][0-9]?)(?:[.,]0+)?")
_RULE = re.compile(r"[-_=]{3,}")
_WORD = re.compile(r"^(?!ov)[a-z]", re.IGNORECASE)  # Other than OVER or OVRFLW.
_SHAPES = {(4, 6), (6, 8), (8, 12), (16, 24), (32, 48)}
_SEARCHED_COLUMNS = 1_600
_LINES_OF_TITLE = 3

Position = tuple[int, int]


class Cell(NamedTuple):
    text: str
    line: int


class PlateGrid(NamedTuple):
    """One value for each well of one plate. Positions count from 0."""

    cells: dict[Position, Cell]
    corner: str = ""
    above: tuple[str, ...] = ()
    """The lines of text above the grid, nearest first."""
    label: str = ""
    """What stands at the end of each row, where a reader interleaves several measurements."""
    sheet: str = ""

    @property
    def is_plate_sized(self) -> bool:
        """Whether the size alone tells it from a table that has rows named A, B, ..."""
        rows, columns = (1 + max(along) for along in zip(*self.cells, strict=True))
        is_cut_short = rows in (8, 16) or (columns in (12, 24) and 1 < rows <= 2 * columns // 3)
        return is_cut_short or (rows, columns) in _SHAPES


def parse_well(text: str) -> Position | None:
    """The row and column of `B3`, `b03` or `B:3`, or None for other text."""
    match = _WELL.fullmatch(text.upper())
    if not match or match[1] not in _ROW_NUMBERS:
        return None
    return _ROW_NUMBERS[match[1]], int(match[2]) - 1


def well_name(position: Position) -> str:
    return f"{ROW_LETTERS[position[0]]}{position[1] + 1}"


def find_plate_grids(grid: Grid, most_rows: int | None = SEARCHED_ROWS) -> list[PlateGrid]:
    """Every plate drawn in a file, below or beside one another, in reading order."""
    cells = grid.cells[:most_rows, :_SEARCHED_COLUMNS]
    rows = [
        _split_at_spaces([Cell(text, line) for text in texts])
        for texts, line in zip(cells.tolist(), grid.lines.tolist(), strict=False)
    ]
    found = list(_grids(rows, grid.source))
    if not found and any(list("ABCD") == texts[1:5] for texts in cells.tolist()):
        found = _turned(rows, grid.source)
    return found


def find_unlabelled_plates(grid: Grid) -> list[PlateGrid]:
    """Forms that only a well map tells from other tables: wells in a row, or bare values."""
    top, lines = grid.cells[:SEARCHED_ROWS, :_SEARCHED_COLUMNS], grid.lines.tolist()
    found: list[PlateGrid] = []
    wells: dict[int, Position] = {}
    is_raw = False
    for texts, line in zip(top.tolist(), lines, strict=False):
        named = {c: well for c, text in enumerate(texts) if (well := parse_well(text))}
        if len(set(named.values())) >= 8 and min(named.values())[0] < 8:
            # SoftMax Pro repeats its raw values, reduced, under a header without the temperature.
            is_raw = is_raw or _has_temperature(texts)
            wells = named if _has_temperature(texts) or not is_raw else {}
        elif any(texts[c] for c in wells):
            name = texts[0] if min(wells) else ""
            found.append(PlateGrid({w: Cell(texts[c], line) for c, w in wells.items()}, label=name))
        else:
            wells = {}
    return found or list(_bare_blocks(top.tolist(), lines))


def _bare_blocks(rows: list[list[str]], lines: list[int]) -> Iterator[PlateGrid]:
    """Runs of 8 rows of 12 numbers, or 16 of 24, below column numbers or nothing."""

    def width(row: int) -> int:
        filled = [text for text in rows[row] if text]
        is_bare = all(rows[row][: len(filled)]) and not _WORD.search(rows[row][0])
        return len(filled) if is_bare and len(_column_numbers(filled, 0)) < len(filled) else 0

    for columns, group in groupby(range(len(rows)), key=width):
        if (len(run := list(group)), columns) in ((8, 12), (16, 24)):
            yield PlateGrid(
                {
                    (letter, column): Cell(rows[row][column], lines[row])
                    for letter, row in enumerate(run)
                    for column in range(columns)
                }
            )


def _split_at_spaces(row: list[Cell]) -> list[Cell]:
    """A row of a grid that is aligned with spaces, as ImmunoSpot writes them."""
    if " " not in row[0].text or any(cell.text for cell in row[1:]):
        return row
    words = row[0].text.split()
    if len(words) in (12, 24) and len(_column_numbers(words, 0)) == len(words):
        words.insert(0, "")
    elif len(words) not in (13, 25) or words[0] not in _ROW_NUMBERS:
        return row
    return [Cell(word, row[0].line) for word in words]


def _column_numbers(texts: Sequence[str], start: int) -> list[int]:
    """The run of consecutive numbers from `start` on."""
    numbers: list[int] = []
    for text in texts[start:]:
        match = _COLUMN_NUMBER.fullmatch(text)
        if not match or (numbers and int(match[1]) != numbers[-1] + 1):
            break
        numbers.append(int(match[1]))
    return numbers


def _has_temperature(texts: list[str]) -> bool:
    return any(label_key(text).startswith("temperature(") for text in texts[:2])


def _text(row: list[Cell], column: int) -> str:
    return row[column].text if 0 <= column < len(row) else ""


def _headers(rows: list[list[Cell]], row: int) -> Iterator[tuple[int, list[int], bool]]:
    """Each run of column numbers in a row: its start, its numbers, and whether letters follow."""
    texts = [cell.text for cell in rows[row]]
    below = [r for r in rows[row + 1 : row + 3] if not any(_RULE.match(c.text) for c in r[:2])]
    # SoftMax Pro writes no row letters, and the temperature in their place.
    is_softmax = _has_temperature(texts)
    if not below:
        return
    for start in range(1, len(texts) - 1):
        letter = _ROW_NUMBERS.get(_text(below[0], start - 1).upper(), len(ROW_LETTERS))
        # A plate's own row may count 1, 2, ... too.
        side = _ROW_NUMBERS.get(texts[start - 1].upper())
        if (letter >= 16 and not is_softmax) or (side is not None and letter > 0):
            continue
        if (
            len(numbers := _column_numbers(texts, start)) > 1
            and not (_column_numbers(texts, start - 1)[1:])
        ):
            yield start, numbers, letter < 16


def _grids(rows: list[list[Cell]], source: str) -> Iterator[PlateGrid]:
    headers = {row: found for row in range(len(rows)) if (found := list(_headers(rows, row)))}
    for row, end in zip(headers, [*list(headers)[1:], len(rows)], strict=False):
        for start, numbers, has_letters in headers[row]:
            body = rows[row + 1 : end]
            above = _lines_above(rows[max(0, row - _LINES_OF_TITLE) : row], start, len(numbers))
            if has_letters:
                corner = rows[row][start - 1].text
                for label, cells in _lettered(body, start, numbers):
                    yield PlateGrid(cells, corner, above, label)
            elif cells := _unlettered(body, rows[row][0].line, start, numbers, source):
                side_by_side = [found[0] for found in headers[row]]
                label = f"read {side_by_side.index(start) + 1}" if side_by_side[1:] else ""
                yield PlateGrid(cells, above=_softmax_plate(rows[row - 1]), label=label)


def _softmax_plate(row: list[Cell]) -> tuple[str, ...]:
    return (_text(row, 1),) if row[0].text == "Plate:" else ()


def _lines_above(rows: list[list[Cell]], start: int, width: int) -> tuple[str, ...]:
    lines = []
    for row in reversed(rows):
        texts = [cell.text for cell in row[0 if start < 4 else start - 1 : start + width]]
        if _text(row, start - 1).upper() in _ROW_NUMBERS or sum(map(bool, texts)) > 8:
            break
        if text := " ".join(filter(None, texts)):
            lines.append(text)
    return tuple(lines)


def _lettered(
    body: list[list[Cell]], start: int, numbers: list[int]
) -> Iterator[tuple[str, dict[Position, Cell]]]:
    """Gen5 puts further measurements on lines without a letter, each with its label at the end."""
    layers: dict[str, dict[Position, Cell]] = {}
    end = start + len(numbers)
    is_interleaved = _has_row_labels(body, start, end)
    letter = None
    for row in body:
        side, label = _text(row, start - 1).upper(), _text(row, end) if is_interleaved else ""
        if side or not label:
            letter = _ROW_NUMBERS.get(side)
        if letter is None:
            continue
        if (letter, numbers[0] - 1) in layers.get(label, ()):
            yield from layers.items()  # The next plate follows without a header.
            layers = {}
        layers.setdefault(label, {}).update(_row_cells(row, letter, start, numbers))
    yield from layers.items()


def _has_row_labels(body: list[list[Cell]], start: int, end: int) -> bool:
    """A label is on every row, unlike a remark beside the plate or the next plate's letters."""
    ends = [_text(row, end) for row in body if _text(row, start - 1).upper() in _ROW_NUMBERS]
    return bool(ends) and len(set(ends[:8])) == 1 and bool(ends[0])


def _unlettered(
    body: list[list[Cell]], header_line: int, start: int, numbers: list[int], source: str
) -> dict[Position, Cell]:
    """Rows go by their line, since the rows of unread wells are empty."""
    cells: dict[Position, Cell] = {}
    for row in body:
        texts = [cell.text for cell in row]
        if texts[0].startswith("~") or numbers in (_column_numbers(texts, n) for n in (1, 2)):
            break
        if texts[0] and start > 1:
            raise InputError(
                f"{source}, line {row[0].line}: this is a time course or a spectrum, with many "
                "values for a well. Export an endpoint or the reduced values."
            )
        letter = row[0].line - header_line - 1
        if letter >= (8 if numbers[-1] <= 12 else 16):
            raise InputError(
                f"{source}, line {row[0].line}: the plate has no row letters, and more lines than "
                "rows. Export it again, or add the letters."
            )
        cells |= _row_cells(row, letter, start, numbers)
    return cells


def _row_cells(
    row: list[Cell], letter: int, start: int, numbers: list[int]
) -> dict[Position, Cell]:
    return {
        (letter, number - 1): Cell(
            _text(row, column), row[0].line if column >= len(row) else row[column].line
        )
        for column, number in enumerate(numbers, start)
    }


def _turned(rows: list[list[Cell]], source: str) -> list[PlateGrid]:
    """A plate with its letters above and its numbers down the side."""
    top = next(n for n, row in enumerate(rows) if [c.text for c in row[1:5]] == list("ABCD"))
    columns = [list(column) for column in zip(*rows[top:], strict=False)]
    return [found for found in _grids(columns, source) if found.is_plate_sized]
