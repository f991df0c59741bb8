"""What one cell means, in the spellings people use."""

import math
import re

_YES = frozenset({"x", "+", "true", "t", "yes", "y", "pos", "positive", "✓", "✔"})
_NO = frozenset({"-", "−", "–", "false", "f", "no", "n", "neg", "negative"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+|,\d{3})")
_DECIMAL_COMMA = re.compile(r"[+-]?(\d+,(\d{1,2}|\d{4,})|(0|\d{4,}),\d+)")


def label_key(label: str) -> str:
    """A header reduced to what matters in matching it: `Pool 1` and `pool_1` are the same."""
    return re.sub(r"[\s_]+", "", label).casefold()


def parse_number(text: str, *, decimal_comma: bool = False) -> float:
    """A finite number, else ValueError. `1,234` is refused unless commas are known as decimal."""
    if not decimal_comma and _THOUSANDS_OR_DECIMAL.fullmatch(text):
        raise ValueError("could be a decimal or thousands. Use a decimal point and no separators")
    plain = text.replace("−", "-")
    if "," in plain:
        plain = plain.replace(",", "" if _GROUPED_THOUSANDS.fullmatch(plain) else ".")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(number := float(plain)):
        raise ValueError("is not a number. Write one such as 12.5")
    return number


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
