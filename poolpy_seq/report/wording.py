"""Formatting of numbers, and the meaning of each status."""

import pandas as pd

#: What each status of an event means, in the order that the page lists them.
STATUSES = {
    "unique": "assigned to one sample, though others may be among the candidates",
    "shared": "assigned to two or more samples",
    "ambiguous": "several samples fit, and none is certain enough to be called",
    "inconsistent": "the pattern across pools fits no sample",
    "nonspecific": "changed in all pools alike",
    "background": "not clearly different from the background",
}
UNRESOLVED = ("ambiguous", "inconsistent")
_MISSING = "–"


def counted(count: int, thing: str, things: str = "") -> str:
    return f"{count:,} {thing if count == 1 else things or thing + 's'}"


def percent(share: float) -> str:
    """A share that is not exactly 0 or 1 is never rounded to 0% or 100%."""
    if pd.isna(share):
        return _MISSING
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def fold(value: float) -> str:
    """A fold change, such as `1.9×` or `0.05×`."""
    if pd.isna(value):
        return _MISSING
    return f"{value:,.0f}×" if value >= 10 else "<0.01×" if value < 0.01 else f"{value:.2f}×"


def shown(value: object) -> str:
    """Format any cell of a table."""
    if pd.isna(value):
        return _MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)
