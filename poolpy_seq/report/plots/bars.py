"""Counts as horizontal bars."""

from collections.abc import Mapping

import pandas as pd

from poolpy_seq.report.plots.svg import (
    MUTED,
    POOLED,
    RULE,
    SINGLE,
    STATUS_COLOURS,
    Canvas,
    shortened,
    text_width,
)

_LENGTH = 330
_TOP = 28


def events_plot(counts: pd.DataFrame) -> str:
    """`counts` has a row for each sample and a column for each status."""
    colours = {status: STATUS_COLOURS[status] for status in counts}
    canvas, left = _frame(counts, colours, 20, "Calls of each sample")
    scale = _LENGTH / max(counts.sum(axis=1).max(), 1)
    for row, (sample, own) in enumerate(counts.iterrows()):
        x, y = left, _TOP + 20 * row
        for status, count in own[own > 0].items():
            tip = f"{sample}: {count:,} {status}"
            canvas.box(x, y + 3, count * scale, 14, fill=colours[status], tip=tip)
            x += count * scale
        possible = own.get("ambiguous", 0)
        label = f"{own.sum() - possible:,}" + (f" + {possible:,}?" if possible else "")
        canvas.text(x + 5, y + 10, label, fill=MUTED, font_size=11)
    return str(canvas)


def known_sites_plot(table: pd.DataFrame) -> str:
    """`table` is known_sites.tsv, indexed by sample."""
    bars = {"recovered_single": ("alone", SINGLE), "recovered_pooled": ("from pools", POOLED)}
    shown = [column for column in bars if table[column].notna().any()]
    colours = {"known": RULE} | dict(bars[column] for column in shown)
    pitch = 12 * len(shown) + 8
    canvas, left = _frame(table, colours, pitch, "Known sites that were recovered")
    scale = _LENGTH / table["known"].max()
    for row, (_, own) in enumerate(table.iterrows()):
        counts = own[shown].dropna()
        y = _TOP + pitch * (row + 0.5) - 6 * len(counts)
        for column, count in counts.items():
            canvas.box(left, y, own["known"] * scale, 11, fill=RULE)
            canvas.box(left, y, count * scale, 11, fill=bars[column][1])
            label = f"{count:,.0f} of {own['known']:,.0f}"
            canvas.text(left + own["known"] * scale + 5, y + 5.5, label, fill=MUTED, font_size=10)
            y += 12
    return str(canvas)


def _frame(
    table: pd.DataFrame, colours: Mapping[str, str], pitch: int, description: str
) -> tuple[Canvas, float]:
    """A canvas with the legend and the rows' names, and where the bars begin."""
    names = list(map(shortened, table.index))
    left = text_width(*names) + 12
    canvas = Canvas(left + _LENGTH + 100, _TOP + pitch * len(names), description)
    canvas.legend(left, 9, dict(colours))
    for row, name in enumerate(names):
        canvas.text(left - 8, _TOP + pitch * (row + 0.5), name, "end")
    return canvas, left
