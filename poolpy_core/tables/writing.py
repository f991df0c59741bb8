"""Tables out, with users' text kept from running as a spreadsheet formula."""

import csv
import re
from collections.abc import Iterator
from numbers import Integral
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from ..files import replacing

# Text that already begins with the guard gets one more, so that reading undoes writing.
_FORMULA = re.compile(r"'*[=+\-@].", re.DOTALL)
_NEEDS_QUOTES = re.compile(r'["\t\r\n]')
_MARKS_TO_CHECK = [*'"\t\r\n', *("\0" + start for start in "'=+-@")]
_ROWS_PER_PIECE = 50_000


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. The table reader removes it.

    Parameters
    ----------
    text
        The text of a cell.

    Returns
    -------
    str
    """
    return "'" + text if _FORMULA.match(text) else text


def without_formula_guard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def text_writer(stream: TextIO, delimiter: str) -> Any:
    """Make a `csv.writer` whose lines end in a line feed.

    Parameters
    ----------
    stream
        The text stream to write to.
    delimiter
        What separates the cells.

    Returns
    -------
    csv.writer
    """
    return csv.writer(stream, delimiter=delimiter, lineterminator="\n")


def write_table(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a TSV file, whole or not at all.

    Parameters
    ----------
    frame
        The table. Its index is not written.
    path
        The file to write or replace.
    """
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(_pieces(frame))


def table_text(frame: pd.DataFrame) -> str:
    """Return what `write_table` would write.

    Parameters
    ----------
    frame
        The table. Its index is not written.

    Returns
    -------
    str
    """
    return "".join(_pieces(frame))


def _pieces(frame: pd.DataFrame) -> Iterator[str]:
    yield "\t".join(_text_cell(str(label)) for label in frame.columns) + "\n"
    for start in range(0, len(frame), _ROWS_PER_PIECE):
        piece = frame.iloc[start : start + _ROWS_PER_PIECE]
        columns = [_cells(column) for _, column in piece.items()]
        yield "\n".join(map("\t".join, zip(*columns, strict=True))) + "\n"


def _cells(column: pd.Series) -> list[str]:
    """A column as text. Missing values are empty and floats have six significant digits."""
    if not isinstance(column.dtype, pd.StringDtype):
        values = zip(np.asarray(column, object), column.isna(), strict=True)
        return ["" if is_missing else _cell(value) for value, is_missing in values]
    # Long tables repeat their texts, and few texts need a guard or quotes.
    codes, distinct = column.factorize()
    texts = distinct.tolist()
    joined = "\0" + "\0".join(texts)
    if any(mark in joined for mark in _MARKS_TO_CHECK):
        texts = list(map(_text_cell, texts))
    return np.array([*texts, ""], object)[codes].tolist()


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return f"{value:.6g}"
    return str(value) if isinstance(value, Integral) else _text_cell(str(value))


def _text_cell(text: str) -> str:
    safe = spreadsheet_safe(text)
    return '"' + safe.replace('"', '""') + '"' if _NEEDS_QUOTES.search(safe) else safe
