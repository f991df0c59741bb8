"""A sweep as one figure: each cost against the samples, and the method chosen at each point."""

from pathlib import Path

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from poolpy_core.designs import METHODS
from poolpy_core.files import replacing

_COSTS = {"mean_tests": "Mean tests", "largest_pool": "Largest pool", "steps": "Steps"}
_MOST_ROWS = 6
_MARKERS = "osD^v"


def draw_sweep(table: pd.DataFrame, path: Path, objective: str) -> None:
    maximums = sorted(set(table["max_positives"]))
    shown = maximums[:: -(-len(maximums) // _MOST_ROWS)]
    heights = [2.6] * len(shown) + [1.2 + 0.2 * min(len(maximums), 20)]
    figure = Figure(figsize=(13, max(sum(heights), 5)), layout="constrained")
    grid = figure.add_gridspec(len(heights), len(_COSTS), height_ratios=heights)
    for row, positives in enumerate(shown):
        for column, cost in enumerate(_COSTS):
            axes = figure.add_subplot(grid[row, column])
            _draw_cost(axes, table[table["max_positives"] == positives], cost)
            axes.set_title(f"{_COSTS[cost]}, D = {positives}", loc="left", fontsize=10)
    _draw_choices(figure.add_subplot(grid[-1, :]), table[table["chosen"]], objective)
    methods = [method for method in METHODS if method in set(table["method"])]
    keys = [Line2D([], [], label=method, **_style(method)) for method in methods]
    figure.legend(handles=keys, loc="outside right upper", frameon=False)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=120)


def _style(method: str) -> dict:
    # METHODS opens with two words that name no single method.
    number = METHODS.index(method) - 2
    colour = mpl.colormaps["tab20"]((2 * number + number // 10) % 20)
    return {"color": colour, "marker": _MARKERS[number % len(_MARKERS)]}


def _draw_cost(axes: Axes, table: pd.DataFrame, cost: str) -> None:
    for method, rows in table.groupby("method"):
        axes.plot(rows["samples"], rows[cost], markersize=3, linewidth=1, **_style(str(method)))
    axes.set_xlabel("Samples")
    axes.spines[["top", "right"]].set_visible(False)
    if cost == "steps":
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.yaxis.set_minor_formatter(NullFormatter())


def _draw_choices(axes: Axes, chosen: pd.DataFrame, objective: str) -> None:
    for method, rows in chosen.groupby("method"):
        axes.plot(rows["samples"], rows["max_positives"], " ", markersize=9, **_style(str(method)))
    axes.set_title(f"The method chosen for the objective '{objective}'", loc="left", fontsize=10)
    axes.set(xlabel="Samples", ylabel="Positives, D")
    axes.set_ylim(chosen["max_positives"].min() - 0.6, chosen["max_positives"].max() + 0.6)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
