"""What a result cell means: yes or no, a level or a Ct, and what the instrument flagged."""

import math
import re
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, listing
from ...tables import Table, is_flag, label_key, parse_flag, parse_number
from .layout import Layout

# Matched against a column's or a grid's name, as label_key gives it.
SPOT_COUNTS = re.compile(r"spotcounts?|spotformingunits|^sf[uc]$|^spots$|unprocesseddata")

_NOT_MEASURED = {
    *("na", "n/a", "#n/a", "nan", "null", "?", "invalid", "failed", "notmeasured"),
    *("missed", "mask", "masked", "error", "???", "?????", "path?", "range?", "#value!", "#div/0!"),
}
_NO_AMPLIFICATION = {
    *("undetermined", "undet", "undet.", "undetected", "notdetected", "nd", "n.d."),
    *("noct", "nocq", "nocp", "noamp", "neg", "negative", "inf", "-", "--", "---"),
}
_NO_MELT = {"none", "notm", "nomelt", "nofit", *_NO_AMPLIFICATION}
_SATURATED = re.compile(
    r"[#*]?(over(flow|range|load)?|ovr(flw|fl)?|ovf|sat(urated)?|tntc|tmtc|high|\+{3,})!?|[>≥]=?[\d.,]+"
)
_DETECTED = {"detected": 1.0, "notdetected": 0.0, "reactive": 1.0, "non-reactive": 0.0}
_NUMBER_LIKE = re.compile(r"[-+.]?\d[-+\d.,e]*+\s*+%?", re.IGNORECASE | re.ASCII)
# Gen5 puts a masked well's value between asterisks.
_MASKED = re.compile(r"\*.+\*")
_MOST_CYCLES = 70
_WHICH_VALUES = (
    "is neither yes nor no. Say what the values are, with --values signal or --values ct, or for "
    "melting temperatures with --values shift"
)


def read_results(
    layout: Layout, values: str, empty_is_negative: bool
) -> tuple[NDArray[np.floating], list[str], list[str]]:
    """The layout's results as numbers, with notes and warnings on them.

    NaN is not measured, and 1 and 0 are yes and no. Infinity is a saturated signal, or for a Ct no
    amplification.
    """
    notes: list[str] = []
    warnings: list[str] = []
    table = layout.table
    if values == "ct" and not empty_is_negative and (instrument := _leaves_no_ct_empty(table)):
        empty_is_negative = True
        if (table.cells[:, layout.columns] == "").any():
            notes.append(f"An empty Ct counts as no amplification, as in any {instrument} export.")
    numbers = _numbers(table, layout.columns, values, empty_is_negative)
    if gaps := np.count_nonzero(np.isnan(numbers)):
        notes.append(
            f"Cells that are empty or NA count as not measured: {gaps:,}. If an empty cell means "
            "negative, add --empty-is-negative."
        )
    if values in ("signal", "loss") and (saturated := np.isinf(numbers)).any():
        which = _labels(layout, saturated.any(axis=1 if layout.pools_are_rows else 0))
        notes.append(f"Saturated wells count as higher than any other: {which}.")
    if not layout.pools_are_rows:
        return numbers, notes, warnings
    omitted = _says(table, "omit", "true", "yes", "1") | _says(table, "include", "false", "no", "0")
    if values == "ct":
        amplified = ((numbers > 0) & (numbers < _MOST_CYCLES)).any(axis=1)
        flat = _says(table, "amp status", "noamp") | _says(table, "noamp", "y")
        unclear = _says(table, "amp status", "inconclusive")
        unclear |= _says(table, "amp status", "amp") & ~amplified
        unclear |= _says(table, "ct comment", "neg(multict)")
        numbers[flat], numbers[unclear] = np.inf, np.nan
        if (flat := flat & amplified & ~omitted).any():
            notes.append(f"Flagged No Amp, and so negative despite a Ct: {_labels(layout, flat)}.")
        if (unclear := unclear & ~omitted).any():
            warnings.append(
                "The instrument found the amplification inconclusive, so these wells are unclear "
                f"and count as not measured: {_labels(layout, unclear)}."
            )
    if omitted.any():
        numbers[omitted] = np.nan
        notes.append(f"Omitted in the export, and so not measured: {_labels(layout, omitted)}.")
    return numbers, notes, warnings


def is_number(text: str) -> bool:
    return bool(_NUMBER_LIKE.fullmatch(text.replace("−", "-")))


def is_result(text: str) -> bool:
    """Whether the text could be a result of any kind, rather than a name."""
    key = label_key(text).removeprefix("<")
    is_word = key in _NOT_MEASURED or key in _NO_MELT or key in _DETECTED
    return is_number(key) or is_word or is_flag(text) or bool(_SATURATED.fullmatch(key))


def _numbers(
    table: Table, columns: list[int], values: str, empty_is_negative: bool
) -> NDArray[np.floating]:
    blank = 0.0 if empty_is_negative else math.nan
    if values == "binary":
        try:
            return table.convert(columns, _yes_or_no, np.float32, blank=blank)
        except InputError as error:
            asked = [problem for problem in error.problems if _WHICH_VALUES in problem]
            raise InputError(*(asked[:1] or error.problems)) from None
    if empty_is_negative and values in ("loss", "shift"):
        raise InputError(f"with --values {values}, an empty cell cannot be negative. Fill it in.")
    decimal_comma = table.has_decimal_commas(columns) or values in ("ct", "shift")
    parse: Callable[..., float] = _temperature if values == "shift" else _signal
    if values == "ct":
        parse = partial(_ct, is_bio_rad=_leaves_no_ct_empty(table) == "CFX")
    return table.convert(
        columns, partial(parse, decimal_comma=decimal_comma), np.float64, blank=blank
    )


def _leaves_no_ct_empty(table: Table) -> str | None:
    """The instrument, if it is one that writes nothing for a well without amplification."""
    keys = set(map(label_key, table.header))
    headers = {
        "CFX": {"content", "cq"},
        "LightCycler": {"include", "color", "pos", "cp"},
        "Rotor-Gene": {"no.", "name", "type", "ct"},
    }
    return next((name for name, labels in headers.items() if labels <= keys), None)


def _says(table: Table, label: str, *words: str) -> NDArray[np.bool_]:
    if table.find(label) is None:
        return np.zeros(len(table.cells), np.bool_)
    return np.array([label_key(cell) in words for cell in table.texts(label)], np.bool_)


def _labels(layout: Layout, which: NDArray[np.bool_]) -> str:
    return listing(list(dict.fromkeys(layout.labels[place] for place in np.flatnonzero(which))))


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
    if not is_flag(text) and is_result(text):
        raise ValueError(_WHICH_VALUES)
    return parse_flag(text)


def _level(text: str, decimal_comma: bool) -> float:
    try:
        return parse_number(text.removesuffix("%").rstrip(), decimal_comma=decimal_comma)
    except ValueError:
        if label_key(text) in _NOT_MEASURED or _MASKED.fullmatch(text):
            return math.nan
        raise


def _signal(text: str, decimal_comma: bool) -> float:
    if not text[-1:].isdigit() or text[0] in "<>≥":
        if _SATURATED.fullmatch(label_key(text)):
            return math.inf
        text = text.removeprefix("<").lstrip()
    return _level(text, decimal_comma)


def _temperature(text: str, decimal_comma: bool) -> float:
    if label_key(text) in _NO_MELT:
        return math.nan
    return _level(re.sub(r"\s*°?C$", "", text), decimal_comma)


def _ct(text: str, decimal_comma: bool, is_bio_rad: bool) -> float:
    key = label_key(text)
    # Elsewhere these two mark a missing value, but Bio-Rad's software writes them for no Cq.
    if key in _NO_AMPLIFICATION or key.startswith(">") or (is_bio_rad and key in ("nan", "n/a")):
        return math.inf
    ct = _level(text, decimal_comma)
    if (ct > _MOST_CYCLES and ct != 999) or (ct < 0 and ct != -1):
        raise ValueError("is not a Ct. For other measurements, use --values signal")
    return ct
