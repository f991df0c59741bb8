"""What a result cell means: yes or no, a level or a Ct."""

import math
import re
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...tables import Table, is_flag, label_key, parse_flag, parse_number

_NOT_MEASURED = {"na", "n/a", "#n/a", "nan", "null", "?", "invalid", "failed", "notmeasured"}
_NO_AMPLIFICATION = {
    *("undetermined", "undet", "undet.", "undetected", "notdetected", "nd", "n.d."),
    *("noct", "nocq", "nocp", "noamp", "neg", "negative", "inf", "-", "--", "---"),
}
_DETECTED = {"detected": 1.0, "notdetected": 0.0, "reactive": 1.0, "non-reactive": 0.0}
_NUMBER_LIKE = re.compile(r"[-+.]?\d[-+\d.,e]*+\s*+%?", re.IGNORECASE | re.ASCII)
_MOST_CYCLES = 70
_WHICH_VALUES = (
    "is neither yes nor no. Are these signals or Ct values? Say which with --values signal or "
    "--values ct"
)


def read_values(
    table: Table, columns: list[int], values: str, *, empty_is_negative: bool, is_bio_rad: bool
) -> NDArray[np.floating]:
    """NaN for not measured, 1 and 0 for yes and no, and an infinite Ct for no amplification."""
    blank = 0.0 if empty_is_negative else math.nan
    if values == "binary":
        try:
            return table.convert(columns, _yes_or_no, np.float32, blank=blank)
        except InputError as error:
            asked = [problem for problem in error.problems if _WHICH_VALUES in problem]
            raise InputError(*(asked[:1] or error.problems)) from None
    if empty_is_negative and values == "loss":
        raise InputError("an empty cell cannot stand for a signal that was not lost. Fill it in.")
    decimal_comma = table.has_decimal_commas(columns) or values == "ct"
    parse = partial(_ct, is_bio_rad=is_bio_rad) if values == "ct" else _level
    return table.convert(
        columns, partial(parse, decimal_comma=decimal_comma), np.float64, blank=blank
    )


def is_yes_or_no(table: Table, columns: list[int]) -> bool:
    """Whether there is a yes among the cells, and nothing but yes, no and gaps."""
    cells: set[str] = set()
    for row in table.cells:
        cells.update(new := set(row[columns]) - cells)
        if not all(is_flag(cell) for cell in new if cell):
            return False
    return any(parse_flag(cell) for cell in cells if cell)


def _yes_or_no(text: str) -> float:
    key = label_key(text)
    if key in _NOT_MEASURED or key in _DETECTED:
        return _DETECTED.get(key, math.nan)
    if not is_flag(text) and (key in _NO_AMPLIFICATION or _NUMBER_LIKE.fullmatch(text)):
        raise ValueError(_WHICH_VALUES)
    return parse_flag(text)


def _level(text: str, decimal_comma: bool) -> float:
    try:
        return parse_number(text.removesuffix("%").rstrip(), decimal_comma=decimal_comma)
    except ValueError:
        if label_key(text) in _NOT_MEASURED:
            return math.nan
        raise


def _ct(text: str, decimal_comma: bool, is_bio_rad: bool) -> float:
    key = label_key(text)
    # Elsewhere these two mark a missing value, but Bio-Rad's software writes them for no Cq.
    if key in _NO_AMPLIFICATION or key.startswith(">") or (is_bio_rad and key in ("nan", "n/a")):
        return math.inf
    ct = _level(text, decimal_comma)
    if (ct > _MOST_CYCLES and ct != 999) or (ct < 0 and ct != -1):
        raise ValueError("is not a Ct. For other measurements, use --values signal")
    return ct
