"""Tables out, with users' text kept from running as a spreadsheet formula."""

import csv
import re
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from ..files import replacing

# Text that already begins with the guard gets one more, so that reading undoes writing.
_FORMULA = re.compile(r"'*[=+\-@].", re.DOTALL)
_CSV_OPTIONS = {"index": False, "lineterminator": "\n", "float_format": "%.6g"}


def spreadsheet_safe(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. The table reader removes it."""
    return "'" + text if _FORMULA.match(text) else text


def without_formula_guard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def text_writer(stream: TextIO, delimiter: str) -> Any:
    return csv.writer(stream, delimiter=delimiter, lineterminator="\n")


def write_table(frame: pd.DataFrame, path: str | Path) -> None:
    """Write a TSV, all or nothing."""
    with replacing(path) as draft:
        _guarded(frame).to_csv(draft, sep="\t", **_CSV_OPTIONS)


def table_text(frame: pd.DataFrame) -> str:
    """What `write_table` would write."""
    return _guarded(frame).to_csv(sep="\t", **_CSV_OPTIONS)


def _guarded(frame: pd.DataFrame) -> pd.DataFrame:
    safe = frame.rename(columns=lambda label: spreadsheet_safe(str(label)))
    for position, (_, column) in enumerate(frame.items()):
        if pd.api.types.is_numeric_dtype(column):
            continue
        risky = [text for text in column.unique() if isinstance(text, str) and _FORMULA.match(text)]
        if risky:
            guards = {text: spreadsheet_safe(text) for text in risky}
            safe.isetitem(position, [guards.get(cell, cell) for cell in column])
    return safe
