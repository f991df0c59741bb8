"""From the bytes of a CSV, TSV or Excel file, however it was saved, to a grid of text."""

import codecs
import gzip
import io
import logging
import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..limits import MAX_CELL_CHARACTERS, MAX_TABLE_BYTES, MAX_TABLE_CELLS, MAX_TABLE_ROWS
from .grid import Grid, Table
from .row_blocks import Block, cell_too_long, row_blocks, text_blocks
from .workbooks import WORKBOOK_MAGIC, sheet_tops, workbook_rows
from .writing import without_formula_guard

logger = logging.getLogger(__name__)

_OPENS_WITH_COMMA = re.compile(r"[A-Za-z_]+,\S")
_SNIFFED_LINES = 300
_SEPARATOR_HINT = re.compile(r'"?sep=([\t;,|: ])"?(?=[\r\n])')
_QUOTED_CELL = re.compile(r'(?<![^\t;,\r\n ])"(?:[^"]|"")*+"')
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_PADDING = " \t\r\n\xa0\u200b\u202f\ufeff"


class Upload(NamedTuple):
    """A file that is in memory.

    Attributes
    ----------
    name
        What error messages call it.
    content
        Its bytes.
    """

    name: str
    content: bytes


Source = str | Path | Upload


def read_table(source: Source, expected: Iterable[str] = ()) -> Table:
    """Read a table with a header.

    Parameters
    ----------
    source
        A path, or an `Upload`. It holds CSV or TSV text, plain or gzipped, or a workbook.
    expected
        Column labels, which find the header below a preamble and choose among a workbook's sheets.

    Returns
    -------
    Table
    """
    labels = list(expected)
    return read_grid(source, labels).with_header(labels)


def read_grid(source: Source, expected: Iterable[str] = ()) -> Grid:
    """Read every cell of a file as text.

    Parameters
    ----------
    source
        A path, or an `Upload`. It holds CSV or TSV text, plain or gzipped, or a workbook.
    expected
        Column labels, which choose among a workbook's sheets.

    Returns
    -------
    Grid
    """
    grid = read_one_grid(load(source), expected)
    if grid.sheet:
        warn_of_other_sheets(grid)
    return grid


def warn_of_other_sheets(grid: Grid) -> None:
    logger.warning("%s has several sheets. Only '%s' was read.", grid.source, grid.sheet)


def read_one_grid(upload: Upload, expected: Iterable[str]) -> Grid:
    """As `read_grid`, for a caller who may go on to read the other sheets."""
    name, content = upload
    if content.startswith(WORKBOOK_MAGIC):
        sheet, rows = workbook_rows(name, content, expected)
        return replace(_grid(name, row_blocks(rows), delimiter=""), sheet=sheet)
    text = _decode(name, _gunzip(name, content))
    if hint := _SEPARATOR_HINT.match(text):
        text, delimiter = text[hint.end() :], hint[1]
    else:
        delimiter = _sniff_delimiter(text)
    return _grid(name, text_blocks(name, text, delimiter), delimiter)


def load(source: Source) -> Upload:
    """The file in memory, so that one that is a pipe can be parsed twice."""
    upload = source if isinstance(source, Upload) else _read_bytes(Path(source))
    if len(upload.content) > MAX_TABLE_BYTES:
        raise _too_large(upload.name)
    return upload


def read_sheets(upload: Upload, most_rows: int) -> dict[str, Grid]:
    """The top of each sheet of a workbook, by its name."""
    return {
        title: _grid(upload.name, row_blocks(iter(rows)), delimiter="")
        for title, rows in sheet_tops(*upload, most_rows).items()
        if any(cell.strip(_PADDING) for _, cells in rows for cell in cells)
    }


def _read_bytes(path: Path) -> Upload:
    try:
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise _too_large(str(path))
        with path.open("rb") as stream:
            # A pipe does not tell its size.
            return Upload(str(path), stream.read(-1 if path.is_file() else MAX_TABLE_BYTES + 1))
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
        # Byte by byte, since text pasted from elsewhere leaves a file partly in UTF-8.
        text = content.decode("utf-8-sig", errors="surrogateescape").translate(_WINDOWS_1252)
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
    """The delimiter that splits most lines alike.

    Commas mark decimals too, so they lose a tie unless one plainly ends the first cell.
    """
    opening = io.StringIO(_QUOTED_CELL.sub("", text[:2_000_000]), newline=None)
    unquoted = list(islice(opening, _SNIFFED_LINES))

    def lines_alike(delimiter: str) -> int:
        widths = Counter(line.count(delimiter) for line in unquoted if delimiter in line)
        # Editors strip trailing tabs, so rows of a TSV need not be equally long.
        return widths.total() if delimiter == "\t" else max(widths.values(), default=0)

    best = max(",\t;" if _OPENS_WITH_COMMA.match(text) else "\t;,", key=lines_alike)
    return best if lines_alike(best) else ","


def _grid(name: str, blocks: Iterable[Block], delimiter: str) -> Grid:
    filled_rows = []
    height = width = 0
    for block in blocks:
        height, width = height + len(block.lines), max(width, block.widths.max())
        if block.lines[-1] > MAX_TABLE_ROWS or height * width > MAX_TABLE_CELLS:
            raise _too_large(name)
        filled_rows.append(_FilledRows(name, block))
    used = np.zeros(width, np.bool_)
    for rows in filled_rows:
        used[: len(rows.used_columns)] |= rows.used_columns
    if not used.any():
        raise InputError(f"{name}: the file is empty. Check that it was saved.")

    lines = np.concatenate([rows.lines for rows in filled_rows])
    cells = np.empty((len(lines), used.sum()), object)
    start = 0
    for rows in filled_rows:
        codes = rows.codes[:, used[: len(rows.used_columns)]]
        stop = start + len(codes)
        cells[start:stop, : codes.shape[1]] = rows.texts[codes]
        cells[start:stop, codes.shape[1] :] = ""
        start = stop
    return Grid(name, cells, lines, delimiter)


class _FilledRows:
    """The rows of a block that are not empty, with their cells trimmed."""

    def __init__(self, name: str, block: Block) -> None:
        if len(longest := max(block.texts, key=len, default="")) > MAX_CELL_CHARACTERS:
            cell = np.argmax(block.codes == block.texts.index(longest))
            raise cell_too_long(
                name, block.lines[block.widths.cumsum().searchsorted(cell, "right")]
            )
        texts = [text.strip(_PADDING) for text in block.texts]
        if "'" in (joined := "".join(texts)) or not joined.isascii():
            texts = [without_formula_guard(unicodedata.normalize("NFC", text)) for text in texts]
        self.texts = np.array([*texts, ""], object)
        shape = len(block.lines), block.widths.max()
        codes = np.full(shape, len(texts), np.min_scalar_type(len(texts)))
        codes[np.arange(shape[1]) < block.widths[:, None]] = block.codes
        filled = self.texts.astype(np.bool_)[codes]
        self.used_columns = np.asarray(filled.any(axis=0))
        used_rows = filled.any(axis=1)
        self.codes, self.lines = codes[used_rows], block.lines[used_rows]
