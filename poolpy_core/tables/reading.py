"""From the bytes of a CSV, TSV or Excel file, however it was saved, to a grid of text."""

import codecs
import csv
import gzip
import io
import logging
import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..limits import MAX_CELL_CHARACTERS, MAX_TABLE_BYTES, MAX_TABLE_CELLS, MAX_TABLE_ROWS
from .grid import Grid, Table
from .writing import without_formula_guard

logger = logging.getLogger(__name__)

_WORKBOOK_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DELIMITERS = "\t;,"
_SNIFFED_LINES = 300
_SEPARATOR_HINT = re.compile(r'"?sep=([^\r\n"])"?(?=[\r\n])')
_PADDING = " \t\r\n\xa0\u200b\u202f\ufeff"


class Upload(NamedTuple):
    """A file that is in memory, with the name that errors should call it by."""

    name: str
    content: bytes


Source = str | Path | Upload
_NumberedRows = Iterable[tuple[int, list[str]]]


def read_table(source: Source, expected: Iterable[str] = ()) -> Table:
    """Read a table with a header, which `expected` labels help to find below a preamble."""
    return read_grid(source).with_header(expected)


def read_grid(source: Source) -> Grid:
    """Read every cell of a file as text."""
    name, content = source if isinstance(source, Upload) else _load(Path(source))
    if content.startswith(_WORKBOOK_MAGIC):
        return _grid(name, _workbook_rows(name, content), delimiter="")
    text = _decode(name, _gunzip(name, content))
    if hint := _SEPARATOR_HINT.match(text):
        text, delimiter = text[hint.end() :], hint[1]
    else:
        delimiter = _sniff_delimiter(text)
    return _grid(name, _text_rows(name, text, delimiter), delimiter)


def _load(path: Path) -> Upload:
    try:
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise _too_large(str(path))
        return Upload(str(path), path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name}: a table holds at most {MAX_TABLE_ROWS:,} rows, {MAX_TABLE_CELLS:,} cells and "
        f"{MAX_TABLE_BYTES:,} bytes. Split the file."
    )


def _gunzip(name: str, content: bytes) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_TABLE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name}: the gzip file is cut short or damaged. Copy it again.") from None
    if len(unpacked) > MAX_TABLE_BYTES:
        raise _too_large(name)
    return unpacked


def _decode(name: str, content: bytes) -> str:
    try:
        text = content.decode(_marked_encoding(content))
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
        logger.warning("%s is not UTF-8, so it was read as Windows-1252. Check its names.", name)
    if "\0" in text:
        raise InputError(f"{name}: this is not a table. Save it as CSV, TSV or xlsx.")
    return text


def _marked_encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _sniff_delimiter(text: str) -> str:
    """The delimiter that splits most lines alike. Commas lose ties, since they mark decimals."""
    lines = list(islice(io.StringIO(text[:2_000_000], newline=None), _SNIFFED_LINES))
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def lines_alike(delimiter: str) -> int:
        widths = Counter(line.count(delimiter) for line in unquoted if delimiter in line)
        # Editors strip trailing tabs, so rows of a TSV need not be equally long.
        return widths.total() if delimiter == "\t" else max(widths.values(), default=0)

    best = max(_DELIMITERS, key=lines_alike)
    return best if lines_alike(best) else ","


def _text_rows(name: str, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a cell is longer than {MAX_CELL_CHARACTERS:,} characters. "
            "Look for a quotation mark that is not closed."
        ) from None


def _workbook_rows(name: str, content: bytes) -> _NumberedRows:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [workbook.get_sheet_by_name(title) for title in workbook.sheet_names]
    except CalamineError as error:
        raise InputError(f"{name}: not a readable workbook ({error}). Save it again.") from None
    filled = [sheet for sheet in sheets if sheet.height]
    if len(filled) > 1:
        logger.warning("%s has several sheets. Only '%s' was read.", name, filled[0].name)
    rows = filled[0].to_python(skip_empty_area=False) if filled else []
    return ((line, list(map(_cell_text, row))) for line, row in enumerate(rows, start=1))


def _cell_text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _grid(name: str, rows: _NumberedRows, delimiter: str) -> Grid:
    flat: list[str] = [""]  # So that the empty cell is always code 0.
    lines, widths = [], []
    for line, cells in rows:
        flat += cells
        lines.append(line)
        widths.append(len(cells))
        if line > MAX_TABLE_ROWS:
            raise _too_large(name)
    width = max(widths, default=0)
    if width * len(lines) > MAX_TABLE_CELLS:
        raise _too_large(name)

    # Large tables repeat a few texts, so each distinct one is cleaned once.
    flat_codes, raw_texts = pd.factorize(np.array(flat, dtype=object))
    del flat
    texts = np.array([without_formula_guard(text.strip(_PADDING)) for text in raw_texts], object)
    codes = np.zeros((len(lines), width), np.int32)
    codes[np.arange(width) < np.array(widths)[:, None]] = flat_codes[1:]
    del flat_codes
    filled = (texts != "")[codes]
    if not filled.any():
        raise InputError(f"{name}: the file is empty. Check that it was saved.")
    used_rows, used_columns = filled.any(axis=1), filled.any(axis=0)
    return Grid(
        name, texts[codes[used_rows][:, used_columns]], np.array(lines)[used_rows], delimiter
    )
