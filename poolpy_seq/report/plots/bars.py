"""Counts as horizontal bars."""

from collections.abc import Mapping

import pandas as pd

from poolpy_seq.report.plots.svg import (
    ABSENT,
    MUTED,
    POOLED,
    SINGLE,
    STATUS_COLOURS,
    Canvas,
    shortened,
    text_width,
)

_LENGTH = 330
_TOP = 28


def events_plot(counts: pd.DataFrame) -> str:
    """`counts` has a row a sample and a column a status."""
    colours = {status: STATUS_COLOURS[status] for status in counts}
    canvas, left = _frame(counts, colours, 20, "Events of each sample")
    scale = _LENGTH / max(counts.sum(axis=1).max(), 1)
    for row, (sample, own) in enumerate(counts.iterrows()):
        x, y = left, _TOP + 20 * row
        for status, count in own[own > 0].items():
            tip = f"{sample}: {count:,} {status}"
            canvas.box(x, y + 3, count * scale, 14, fill=colours[status], tip=tip)
            x += count * scale
        canvas.text(x + 5, y + 10, f"{own.sum():,}", fill=MUTED, font_size=11)
    return str(canvas)


def known_sites_plot(table: pd.DataFrame) -> str:
    """`table` is known_sites.tsv, indexed by sample."""
    series = {
        "known": ("known", ABSENT),
        "recovered_single": ("recovered alone", SINGLE),
        "recovered_pooled": ("recovered from pools", POOLED),
    }
    shown = [column for column in series if table[column].notna().any()]
    pitch = 11 * len(shown) + 8
    canvas, left = _frame(table, dict(map(series.__getitem__, shown)), pitch, "Known sites")
    scale = _LENGTH / max(table["known"].max(), 1)
    for row, (_, own) in enumerate(table.iterrows()):
        for place, column in enumerate(shown):
            if pd.notna(count := own[column]):
                y = _TOP + pitch * row + 11 * place + 4
                canvas.box(left, y, count * scale, 10, fill=series[column][1])
                canvas.text(left + count * scale + 4, y + 5, f"{count:,.0f}", font_size=10)
    return str(canvas)


def _frame(
    table: pd.DataFrame, colours: Mapping[str, str], pitch: int, description: str
) -> tuple[Canvas, float]:
    """A canvas with the legend and the rows' names, and where the bars begin."""
    names = list(map(shortened, table.index))
    left = text_width(*names) + 12
    canvas = Canvas(left + _LENGTH + 60, _TOP + pitch * len(names), description)
    canvas.legend(left, 9, dict(colours))
    for row, name in enumerate(names):
        canvas.text(left - 8, _TOP + pitch * (row + 0.5), name, "end")
    return canvas, left
