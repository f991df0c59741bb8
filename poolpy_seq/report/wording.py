"""Numbers as people read them."""

import pandas as pd

#: What each status of an event means, in the order that the page lists them.
STATUSES = {
    "unique": "assigned to one sample, though a second may be among the candidates",
    "shared": "assigned to two samples at once",
    "ambiguous": "several explanations fit, so no sample gets it",
    "inconsistent": "the pools spell no sample's code",
    "nonspecific": "changed in every pool, whatever it holds",
    "background": "not clearly unlike the background",
}
DOUBTFUL = ("ambiguous", "inconsistent")
_MISSING = "–"


def counted(count: int, thing: str, things: str = "") -> str:
    return f"{count:,} {thing if count == 1 else things or thing + 's'}"


def percent(share: float) -> str:
    """Never rounded to all or nothing."""
    if pd.isna(share):
        return _MISSING
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def shown(value: object) -> str:
    """Any cell of a table."""
    if pd.isna(value):
        return _MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)
