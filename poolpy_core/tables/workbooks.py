"""The cells of an Excel or OpenDocument workbook, as text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from ..errors import InputError
from ..limits import MAX_SHEET_CELLS, MAX_TABLE_BYTES
from .values import label_key

_ZIP_MAGIC = b"PK\x03\x04"
WORKBOOK_MAGIC = (_ZIP_MAGIC, b"\xd0\xcf\x11\xe0")
_CELL_ADDRESS = re.compile(rb"""\br=["']([A-Za-z]{1,9})(\d{1,12})["']""")
_SEARCHED_ROWS = 200
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def workbook_rows(
    name: str, content: bytes, expected: Iterable[str]
) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The numbered rows of the sheet with most `expected` labels in a row, or else of the first.

    Before them comes the sheet's name, if there are others.
    """
    if not (filled := _filled_sheets(name, content)):
        return "", iter(())
    keys = {label_key(label) for label in expected}
    sheet = max(filled, key=lambda sheet: _most_labels(sheet, keys))
    return sheet.name if len(filled) > 1 else "", _rows(sheet)


def sheet_tops(name: str, content: bytes, most_rows: int) -> dict[str, list[tuple[int, list[str]]]]:
    """The first numbered rows of every sheet, by its name."""
    return {sheet.name: list(_rows(sheet, most_rows)) for sheet in _filled_sheets(name, content)}


def _filled_sheets(name: str, content: bytes) -> list[Any]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(_ZIP_MAGIC):
            _check_size(name, content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [workbook.get_sheet_by_name(title) for title in workbook.sheet_names]
    except InputError:
        raise
    except (CalamineError, *_DAMAGED_ZIP) as error:
        raise InputError(f"{name}: not a readable workbook ({error}). Save it again.") from None
    return [sheet for sheet in sheets if sheet.height]


def _rows(sheet: Any, most: int | None = None) -> Iterator[tuple[int, list[str]]]:
    for line, row in enumerate(sheet.to_python(skip_empty_area=False, nrows=most), start=1):
        yield line, list(map(_cell_text, row))


def _check_size(name: str, content: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one stray far cell could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MAX_TABLE_BYTES:
            raise InputError(f"{name}: unpacks to over {MAX_TABLE_BYTES:,} bytes. Save it as CSV.")
        cells = 0
        for part in parts:
            if "worksheets/" in part.filename:
                cells += _rectangle(archive.read(part))
    if cells > MAX_SHEET_CELLS:
        raise InputError(
            f"{name}: its sheets span more than {MAX_SHEET_CELLS:,} cells. Delete stray cells "
            "far from the table, or save it as CSV."
        )


def _rectangle(sheet_xml: bytes) -> int:
    columns, rows = set(), 0
    for address in _CELL_ADDRESS.finditer(sheet_xml):
        columns.add(address[1])
        rows = max(rows, int(address[2]))
    return rows * max(map(_column_number, columns), default=0)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _most_labels(sheet: Any, keys: set[str]) -> int:
    rows = sheet.to_python(nrows=_SEARCHED_ROWS) if keys else []
    return max((len(keys & {label_key(_cell_text(c)) for c in row}) for row in rows), default=0)


def _cell_text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
