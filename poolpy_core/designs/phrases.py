"""Numbers in sentences."""

import math


def counted(count: int, noun: str) -> str:
    plural = "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{'' if count == 1 else plural}"


def percent(share: float, digits: int = 3) -> str:
    return f"{float(f'{100 * share:.{digits}g}'):g}%"


def rounded_risk(risk: float) -> str:
    """A probability for a table's cell, in which a small one never looks like none."""
    return "" if math.isnan(risk) else "<1%" if 0 < risk < 0.01 else f"{risk:.0%}"
