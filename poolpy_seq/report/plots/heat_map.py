"""The hits of a table assay: each one's change in every pool, beside its sample's pools."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolpy_seq.report.plots.svg import (
    ABSENT,
    GAIN,
    INK,
    LOSS,
    MUTED,
    PALE,
    Canvas,
    shortened,
    text_width,
)
from poolpy_seq.report.run_data import MIN_FOLD

_ROW, _GAP = 16, 5
_PANEL_WIDTH, _WIDEST_CELL, _NARROWEST_CELL = 390, 26, 4
# With narrower cells there is no room for the pools' names, or for a second panel.
_LABELLED_CELL = 8
_FAINTEST = 0.04


class Hit(NamedTuple):
    sample: str
    name: str
    #: The sample's own fold change, as text.
    effect: str
    #: By pool: the log2 fold change, NaN if it was not measured.
    changes: NDArray[np.floating]
    #: By pool: whether it holds the sample, and whether it holds another sample called here.
    code: NDArray[np.bool_]
    partners: NDArray[np.bool_]


def heat_map(hits: Sequence[Hit], pools: Sequence[str]) -> str:
    """Each sample's hits must be adjacent. Each row has its own colour scale."""
    cell = min(_PANEL_WIDTH // len(pools), _WIDEST_CELL)
    has_code_panel = cell >= _LABELLED_CELL
    if not has_code_panel:
        cell = max(2 * _PANEL_WIDTH // len(pools), _NARROWEST_CELL)
    names = [shortened(pool, 12) for pool in pools] if cell >= _LABELLED_CELL else []
    is_first = np.array(
        [not row or hit.sample != hits[row - 1].sample for row, hit in enumerate(hits)]
    )
    top = 46 + 0.9 * text_width(*names)
    ys = top + _ROW * np.arange(len(hits)) + _GAP * np.cumsum(is_first)
    name_x = text_width(*(shortened(hit.sample) for hit in hits)) + 12
    left = name_x + text_width(*(shortened(hit.name) for hit in hits)) + 4
    width = cell * len(pools)
    code_left = left + width + 64
    right = code_left + max(width + 50, 110) * has_code_panel
    canvas = Canvas(max(right, 560), ys[-1] + _ROW + 4, "Each hit's change in each pool")
    _legend(canvas)
    panels = {left: "Change in each pool"} | (
        {code_left: "The sample's pools"} if has_code_panel else {}
    )
    for x, title in panels.items():
        canvas.text(x, 34, title, font_weight=600)
        for column, name in enumerate(names):
            canvas.slanted(x + cell * (column + 0.45), top, name, 90, font_size=min(11, cell))

    for hit, y, starts_sample in zip(hits, ys.tolist(), is_first, strict=True):
        middle = y + _ROW / 2
        if starts_sample:
            canvas.text(0, middle, shortened(hit.sample), font_weight=600, font_size=11)
        canvas.text(left - 6, middle, shortened(hit.name), "end", font_size=11)
        canvas.text(left + width + 6, middle, hit.effect, fill=MUTED, font_size=11)
        _changes(canvas, hit, pools, left, y, cell)
        if has_code_panel:
            canvas.box(code_left, y, width, _ROW - 1, fill=PALE)
        for pool in np.flatnonzero(hit.code | hit.partners).tolist():
            colour = INK if hit.code[pool] else ABSENT
            if has_code_panel:
                canvas.box(code_left + cell * pool, y, cell - 1, _ROW - 1, fill=colour)
            else:
                x = left + cell * (pool + 0.5) - 0.5
                canvas.add("circle", cx=x, cy=middle - 0.5, r=2.5, fill=colour, stroke="white")
    return str(canvas)


def _changes(canvas: Canvas, hit: Hit, pools: Sequence[str], x: float, y: float, cell: int) -> None:
    canvas.box(x, y, cell * len(pools), _ROW - 1, fill=PALE)
    largest = np.nanmax(np.abs(hit.changes), initial=1e-9)
    for column, (pool, change) in enumerate(zip(pools, hit.changes.tolist(), strict=True)):
        if np.isnan(change):
            canvas.text(x + cell * (column + 0.5), y + _ROW / 2, "×", "middle", fill=MUTED)
        elif (opacity := abs(change) / largest) >= _FAINTEST:
            style = {"fill": GAIN if change > 0 else LOSS, "fill_opacity": f"{opacity:.2f}"}
            tip = f"{pool}: {2**change:.3g}" if 2**change > MIN_FOLD else f"{pool}: <{MIN_FOLD:.2f}"
            canvas.box(x + cell * column, y, cell - 1, _ROW - 1, tip=tip, **style)


def _legend(canvas: Canvas) -> None:
    colours = {"higher": GAIN, "lower": LOSS, "holds the sample": INK, "holds a partner": ABSENT}
    canvas.legend(0, 9, colours)
