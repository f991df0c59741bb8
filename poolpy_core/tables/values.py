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
    """A header reduced to what matters in matching it: `Pool 1` and `pool_1` are the same."""
    return re.sub(r"[\s_]+", "", label).casefold()


def parse_number(text: str, *, decimal_comma: bool = False) -> float:
    """A finite number, else ValueError. `1,234` is refused unless commas are known as decimal."""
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
    """Whether a column under this label holds people's remarks rather than data."""
    return label_key(label).removesuffix("s") in ("note", "comment", "remark", "description")


def has_decimal_comma(text: str) -> bool:
    """Whether the text is a number whose comma cannot be a thousands separator."""
    return "," in text and bool(_DECIMAL_COMMA.fullmatch(text))


def parse_flag(text: str) -> bool:
    """Yes or no, else ValueError."""
    word = text.casefold()
    if word in _YES or word in _NO:
        return word in _YES
    if _NUMBER.fullmatch(plain := word.replace(",", ".")) and float(plain) in (0, 1):
        return float(plain) == 1
    raise ValueError("is neither yes nor no. Write 1 or 0")


def is_flag(text: str) -> bool:
    try:
        parse_flag(text)
    except ValueError:
        return False
    return True
