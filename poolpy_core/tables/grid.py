"""A file's cells as text, each knowing its place so that errors can name it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..errors import InputError, listing
from .row_blocks import number_cells
from .values import has_decimal_comma, label_key, parse_flag, parse_number

_PREAMBLE_ROWS = 200
_MOST_BAD_CELLS = 5
_CELLS_PER_BLOCK = 50_000

Columns = slice | list[int]


@dataclass(frozen=True)
class Grid:
    """Trimmed cells, without empty rows and columns.

    Parameters
    ----------
    source
        The file's name, for error messages.
    cells
        The text of each cell, as rows by columns.
    lines
        Each row's line in the file.
    delimiter
        What separated the cells. It is empty for a workbook.
    sheet
        The name of the sheet, if it is one of several in a workbook.
    """

    source: str
    cells: NDArray[np.object_]
    lines: NDArray[np.int64]
    delimiter: str
    sheet: str = field(default="", kw_only=True)

    def rows(self, which: slice | list[int] | NDArray) -> Self:
        """Select some rows.

        Parameters
        ----------
        which
            The rows, as a slice, a mask or positions.
        """
        return replace(self, cells=self.cells[which], lines=self.lines[which])

    def columns(self, which: list[int]) -> "Grid":
        """Select some columns.

        Parameters
        ----------
        which
            The columns' positions, in the order wanted.
        """
        return Grid(self.source, self.cells[:, which], self.lines, self.delimiter)

    def without_title(self) -> "Grid":
        """Drop the one-cell lines and comments that stand above a wider table."""
        for row, cells in enumerate(self.cells[:_PREAMBLE_ROWS]):
            if np.count_nonzero(cells != "") > 1 and not cells[0].startswith("# "):
                return self._from_row(row)
        return self

    def with_header(self, expected: Iterable[str] = ()) -> "Table":
        """Split off the header: the row with most expected labels, or else the first.

        Parameters
        ----------
        expected
            Labels that the header is likely to hold.
        """
        keys = {label_key(label) for label in expected}
        hits = [
            len(keys.intersection(map(label_key, cells))) if keys else 0
            for cells in self.cells[:_PREAMBLE_ROWS]
        ]
        if any(hits):
            return self.with_header_at(int(np.argmax(hits)))
        return self.without_title().with_header_at(0)

    def with_header_at(self, row: int) -> "Table":
        """Take one row as the header, and drop the rows above it.

        Parameters
        ----------
        row
            The header's position.
        """
        grid = self._from_row(row)
        header = tuple(grid.cells[0])
        return Table(self.source, grid.cells[1:], grid.lines[1:], self.delimiter, header)

    def without_header(self) -> "Table":
        """Every row as a table's, under empty labels."""
        header = ("",) * self.cells.shape[1]
        return Table(self.source, self.cells, self.lines, self.delimiter, header)

    def _from_row(self, row: int) -> "Grid":
        if row == 0:
            return self
        cells = self.cells[row:]
        if not all(cells[0]):
            cells = cells[:, cells.astype(np.bool_).any(axis=0)]
        return Grid(self.source, cells, self.lines[row:], self.delimiter)


@dataclass(frozen=True)
class Table(Grid):
    """The rows below a header.

    Parameters
    ----------
    source, cells, lines, delimiter, sheet
        As for `Grid`.
    header
        Each column's label.
    """

    header: tuple[str, ...]

    def find(self, *labels: str) -> int | None:
        """A column's position, or None. Case and spacing are ignored.

        Parameters
        ----------
        *labels
            The names that the column may have, in order of preference.
        """
        keys = [label_key(name) for name in self.header]
        for label in labels:
            count = keys.count(label_key(label))
            if count > 1:
                raise InputError(f"{self.source}: {count} columns are named '{label}'. Keep one.")
            if count:
                return keys.index(label_key(label))
        return None

    def require(self, *labels: str) -> int:
        """A column's position. An absent column is an `InputError`.

        Parameters
        ----------
        *labels
            The names that the column may have, in order of preference.
        """
        column = self.find(*labels)
        if column is None:
            raise InputError(
                f"{self.source}: there is no column '{labels[0]}', only "
                f"{listing(self.header)}. Add it to the header."
            )
        return column

    def texts(self, *labels: str) -> list[str]:
        """A column's cells; all empty if the column is absent.

        Parameters
        ----------
        *labels
            The names that the column may have, in order of preference.
        """
        column = self.find(*labels)
        return [""] * len(self.cells) if column is None else self.cells[:, column].tolist()

    def place(self, row: int, column: int | None = None) -> str:
        """Where a row or cell stands, to open an error message with.

        Parameters
        ----------
        row
            The row's position below the header.
        column
            The cell's column, or None for the whole row.
        """
        line = f"{self.source}, line {self.lines[row]}"
        if column is None:
            return line
        label = f"'{self.header[column]}'" if self.header[column] else column + 1
        return f"{line}, column {label}"

    def flags(self, columns: Columns, *, blank: bool | None = None) -> NDArray[np.bool_]:
        """Parse yes/no cells.

        Parameters
        ----------
        columns
            The columns, as a slice or positions.
        blank
            The value of an empty cell. With None, an empty cell is refused.
        """
        return self.convert(columns, parse_flag, np.bool_, blank=blank)

    def numbers(self, columns: Columns, *, blank: float | None = None) -> NDArray[np.float64]:
        """Parse numeric cells.

        Parameters
        ----------
        columns
            The columns, as a slice or positions.
        blank
            The value of an empty cell. With None, an empty cell is refused.
        """
        parse = partial(parse_number, decimal_comma=self.has_decimal_commas(columns))
        return self.convert(columns, parse, np.float64, blank=blank)

    def has_decimal_commas(self, columns: Columns) -> bool:
        """Whether `1,234` is a decimal here, going by the delimiter or the numbers around it.

        Parameters
        ----------
        columns
            The columns, as a slice or positions.
        """
        top = self.cells[:_PREAMBLE_ROWS, columns]
        return self.delimiter == ";" or any(map(has_decimal_comma, top.ravel().tolist()))

    def convert(
        self,
        columns: Columns,
        parse: Callable[[str], object],
        dtype: DTypeLike,
        *,
        blank: object = None,
    ) -> NDArray:
        """Parse the cells of some columns.

        Parameters
        ----------
        columns
            The columns, as a slice or positions.
        parse
            Reads one cell. The text of its ValueError ends the user's message.
        dtype
            The type of the array that is returned.
        blank
            The value of an empty cell. With None, it goes to `parse` like any other.
        """
        positions = np.arange(len(self.header))[columns]
        values = np.zeros((len(self.cells), len(positions)), dtype)
        problems: dict[str, str] = {}
        step = max(1, _CELLS_PER_BLOCK // max(1, len(positions)))
        for start in range(0, len(self.cells), step):
            codes, texts = number_cells(self.cells[start : start + step, columns])
            meanings = np.zeros(len(texts), dtype)
            for code, text in enumerate(texts):
                try:
                    meanings[code] = blank if text == "" and blank is not None else parse(text)
                except ValueError as error:
                    row, offset = np.argwhere(codes == code)[0]
                    place = self.place(start + row, positions[offset])
                    shown = repr(text[:40]) if text else "the empty cell"
                    problems.setdefault(text, f"{place}: {shown} {error}.")
                    if len(problems) == _MOST_BAD_CELLS:
                        raise InputError(*problems.values()) from None
            values[start : start + step] = meanings[codes]
        if problems:
            raise InputError(*problems.values())
        return values
