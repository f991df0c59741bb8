"""What one cell means, in the spellings people use."""

import math
import re

_YES = frozenset({"x", "+", "true", "t", "yes", "y", "pos", "positive", "✓", "✔"})
_NO = frozenset({"-", "−", "–", "false", "f", "no", "n", "neg", "negative"})
_NUMBER = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)(e[+-]?\d++)?", re.IGNORECASE | re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED_THOUSANDS = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[,.'\xa0\u202f])\d{3}(?P<rest>((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?)"
)
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}),\d+)")


def label_key(label: str) -> str:
    """Reduce a header to what matters in matching it: `Pool 1` and `pool_1` are the same.

    Parameters
    ----------
    label
        A column label or a name.

    Returns
    -------
    str
    """
    return re.sub(r"[\s_]+", "", label).casefold()


def parse_number(text: str, *, decimal_comma: bool = False) -> float:
    """Read a finite number, or raise ValueError.

    Parameters
    ----------
    text
        The text of a cell.
    decimal_comma
        Whether commas are known to be decimal. Otherwise `1,234` is refused as ambiguous.

    Returns
    -------
    float
    """
    if not decimal_comma and _THOUSANDS_OR_DECIMAL.fullmatch(text):
        raise ValueError("could be a decimal or thousands. Use a decimal point and no separators")
    plain = text.replace("−", "-")
    if not _NUMBER.fullmatch(plain):
        if grouped := _GROUPED_THOUSANDS.fullmatch(plain):
            plain = plain.replace(grouped["mark"], "") if _is_grouping(grouped) else plain
        plain = plain.replace(",", ".")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(number := float(plain)):
        raise ValueError("is not a number. Write one such as 12.5")
    return number


def _is_grouping(number: re.Match[str]) -> bool:
    return number["mark"] != "," or bool(number["rest"])


def is_note_label(label: str) -> bool:
    """Tell whether a column holds people's remarks rather than data.

    Parameters
    ----------
    label
        The column's label.

    Returns
    -------
    bool
    """
    return label_key(label).removesuffix("s") in ("note", "comment", "remark", "description")


def has_decimal_comma(text: str) -> bool:
    """Whether the text is a number whose comma cannot be a thousands separator."""
    return "," in text and bool(_DECIMAL_COMMA.fullmatch(text))


def parse_flag(text: str) -> bool:
    """Read yes or no in any usual spelling, or raise ValueError.

    Parameters
    ----------
    text
        The text of a cell.

    Returns
    -------
    bool
    """
    word = text.casefold()
    if word in _YES or word in _NO:
        return word in _YES
    if _NUMBER.fullmatch(plain := word.replace(",", ".")) and float(plain) in (0, 1):
        return float(plain) == 1
    raise ValueError("is neither yes nor no. Write 1 or 0")


def is_flag(text: str) -> bool:
    """Tell whether `parse_flag` can read a cell.

    Parameters
    ----------
    text
        The text of a cell.

    Returns
    -------
    bool
    """
    try:
        parse_flag(text)
    except ValueError:
        return False
    return True
