"""The design, and the similarity of single and pooled assays."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from poolpy_core import Design
from poolpy_seq.report.plots.svg import MUTED, PALE, POOLED, Canvas, shortened, text_width

_USUAL_WIDTH, _SMALLEST_CELL = 640, 10
_NUMBERED_CELL = 30


class _Grid:
    """A canvas with named rows and columns of square cells."""

    def __init__(
        self, rows: Sequence[str], columns: Sequence[str], roomy: int, titles: tuple[str, str]
    ) -> None:
        self.cell = int(np.clip(_USUAL_WIDTH // len(columns), _SMALLEST_CELL, roomy))
        font = min(12, self.cell - 2)
        rows, columns = list(map(shortened, rows)), list(map(shortened, columns))
        overhang = text_width(*columns) * font / 12
        self._left, self._top = text_width(*rows) * font / 12 + 30, 0.8 * overhang + 32
        width, height = self.cell * len(columns), self.cell * len(rows)
        # The row title stands on its side, and may be longer than a few rows are high.
        spare = max(0, (text_width(titles[0]) - height) / 2)
        self.canvas = Canvas(
            self._left + max(width + 0.6 * overhang, text_width(titles[1])),
            self._top + height + spare + 2,
            " against ".join(titles),
        )
        middle = self._top + height / 2
        turn = f"rotate(-90 8 {middle:.1f})"
        self.canvas.text(8, middle, titles[0], "middle", fill=MUTED, transform=turn)
        self.canvas.text(self._left, 8, titles[1], fill=MUTED)
        for row, name in enumerate(rows):
            self.canvas.text(self._left - 7, self.centre(row, 0)[1], name, "end", font_size=font)
        for column, name in enumerate(columns):
            self.canvas.slanted(self.centre(0, column)[0] - 2, self._top - 7, name, font_size=font)
        self.canvas.box(self._left, self._top, width, height, fill=PALE, rx=3)

    def centre(self, row: int, column: int) -> tuple[float, float]:
        return self._left + (column + 0.5) * self.cell, self._top + (row + 0.5) * self.cell

    def fill(self, row: int, column: int, tip: str, opacity: float = 1) -> None:
        x, y = self.centre(row, column)
        side = self.cell - (3 if self.cell > 20 else 1)
        style = {"fill": POOLED} | ({"fill_opacity": f"{opacity:.2f}"} if opacity < 1 else {})
        self.canvas.box(x - side / 2, y - side / 2, side, side, rx=2, tip=tip, **style)


def design_plot(design: Design) -> str:
    grid = _Grid(design.pools, design.samples, 28, ("Pools", "Samples"))
    for sample, pool in np.argwhere(design.matrix).tolist():
        grid.fill(pool, sample, f"{design.samples[sample]} is in {design.pools[pool]}")
    return str(grid.canvas)


def similarity_plot(matrix: pd.DataFrame) -> str:
    """`matrix` has a row for each single assay and a column for each decoded sample."""
    rows, columns = matrix.index.tolist(), matrix.columns.tolist()
    grid = _Grid(rows, columns, 36, ("Single assay", "Decoded from pools"))
    values = matrix.to_numpy(float)
    for row, column in np.argwhere(values > 0).tolist():
        value = values[row, column]
        tip = f"{rows[row]} alone, {columns[column]} decoded: {value:.2f}"
        grid.fill(row, column, tip, 0.08 + 0.92 * value)
        if grid.cell >= _NUMBERED_CELL:
            ink = {"fill": "white"} if value > 0.6 else {}
            x, y = grid.centre(row, column)
            grid.canvas.text(x, y, f"{value:.2f}", "middle", font_size=11, **ink)
    return str(grid.canvas)
