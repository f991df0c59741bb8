"""Where the points and labels of the comparison plot go. The template draws them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 740, 14, 296
_LETTER_WIDTH, _LINE_HEIGHT = 6.6, 13


class Point(NamedTuple):
    """Methods that cost the same share a point. `label` is None where there is no room for one."""

    x: float
    y: float
    methods: list[str]
    one_step: bool
    chosen: bool
    label: tuple[float, float, str] | None = None


@dataclass(frozen=True)
class Plot:
    points: list[Point]
    x_ticks: dict[int, float]
    y_ticks: dict[int, float]
    frame: tuple[int, int, int, int] = (_LEFT, _RIGHT, _TOP, _BOTTOM)


class _LogAxis:
    def __init__(self, values: Iterable[float], start: float, end: float) -> None:
        logs = [math.log10(value) for value in values]
        self.low, self.high = min(logs) - 0.12, max(logs) + 0.12
        self.start, self.end = start, end

    def place(self, value: float) -> float:
        share = (math.log10(value) - self.low) / (self.high - self.low)
        return round(self.start + share * (self.end - self.start), 1)

    def ticks(self) -> dict[int, float]:
        digits = (1,) if self.high - self.low > 3.5 else (1, 2, 5)
        round_numbers = (digit * 10**power for power in range(8) for digit in digits)
        return {n: self.place(n) for n in round_numbers if self.low <= math.log10(n) <= self.high}


def tests_against_pool_size(comparison: pd.DataFrame, chosen: str) -> Plot:
    across = _LogAxis(comparison["largest_pool"], _LEFT, _RIGHT)
    up = _LogAxis(comparison["mean_tests"], _BOTTOM, _TOP)
    groups: dict[tuple[float, float, bool], list[str]] = {}
    for row in sorted(comparison.itertuples(), key=lambda row: row.method != chosen):
        spot = (across.place(row.largest_pool), up.place(row.mean_tests), row.steps == 1)
        groups.setdefault(spot, []).append(row.method)
    points = [Point(x, y, names, once, chosen in names) for (x, y, once), names in groups.items()]
    return Plot(_labelled(points), across.ticks(), up.ticks())


def _labelled(points: list[Point]) -> list[Point]:
    """Put each label in the first free place around its point."""
    taken = [(point.x - 5, point.x + 5, point.y) for point in points]
    result = []
    for point in points:
        text = point.methods[0] + (f" +{len(point.methods) - 1}" if point.methods[1:] else "")
        width = len(text) * _LETTER_WIDTH
        beside = [(dx, dy) for dy in (0, -7, 7) for dx in (10, -10 - width)]
        for dx, dy in [*beside, (-width / 2, -_LINE_HEIGHT - 1), (-width / 2, _LINE_HEIGHT + 1)]:
            left, right, y = point.x + dx, point.x + dx + width, point.y + dy
            hits = (left < b and a < right and abs(y - c) < _LINE_HEIGHT for a, b, c in taken)
            if left > _LEFT and right < _RIGHT and not any(hits):
                taken.append((left, right, y))
                point = point._replace(label=(round(left, 1), round(y + 4, 1), text))
                break
        result.append(point)
    return result
