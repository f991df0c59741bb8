"""The picture of a power table."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import colormaps, rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from poolpy_core.files import replacing

PLOT_SUFFIXES = (".svg", ".png", ".pdf")

_PANELS = {"recall": "Recall: sites found", "precision": "Precision: calls that are right"}
_MARKERS = {"likelihood": "o", "threshold": "s"}
# Users' names stay text, and the same table gives the same picture.
_STYLE = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "poolpy"}


@rc_context(_STYLE)  # type: ignore[arg-type]
def plot_power(table: pd.DataFrame, path: Path) -> None:
    """A row for each design, and in it a point for each depth and decoder."""
    designs = table.drop_duplicates("design")
    series = table.groupby(["decoder", "depth"], sort=False)
    depths = sorted(set(table["depth"]))
    shades = colormaps["viridis"](np.linspace(0.25, 0.8, len(depths)))
    height = 1.7 + len(designs) * (0.35 + 0.1 * series.ngroups)
    figure = Figure(figsize=(9, height), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, (column, title) in zip(panels, _PANELS.items(), strict=True):
        for number, ((decoder, depth), rows) in enumerate(series):
            places = np.arange(len(rows)) + 0.7 * ((number + 0.5) / series.ngroups - 0.5)
            colour = shades[depths.index(depth)]
            axes.hlines(places, rows[f"worst_{column}"], rows[column], color=colour)
            axes.plot(
                rows[column],
                places,
                _MARKERS[decoder],
                color=colour,
                markerfacecolor=colour if decoder == "likelihood" else "white",
                clip_on=False,
                label=f"{decoder}, {depth:g} fragments per kb",
            )
        axes.set_title(title)
        axes.grid(axis="x", color="0.9")
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.spines[["top", "right"]].set_visible(False)
    labels = [f"{row.design}\n{row.pools} pools" for row in designs.itertuples()]
    panels[0].set_yticks(range(len(designs)), labels)
    panels[0].set_ylim(len(designs) - 0.5, -0.5)
    panels[0].set_xlim(right=1)
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    figure.suptitle("Simulated experiments. Lines reach to the worst run.", fontsize="medium")
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150, metadata={"Date": None} if path.suffix == ".svg" else None)
