"""`poolpy power` for screens that are read as yes/no or as Ct: its options, table and plot."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd
from click.core import ParameterSource

from poolpy_cli.design_flags import count_or_names, save_designs
from poolpy_cli.output import emit_table, say
from poolpy_core import InputError, read_design
from poolpy_core.designs.phrases import percent
from poolpy_core.designs.request import MAX_POOL_ERRORS, parse_share
from poolpy_core.designs.screen_power import Candidate, Screen, screen_candidates, screen_power
from poolpy_core.files import replacing

_RUNS = 1_000
_CT_MEAN = 27.0
# The options of `poolpy power` that mean the same for peaks and for screens.
_SHARED = {"samples", "files", "runs", "seed", "out", "plot", "folder"}
_OPTIONS: dict[str, dict[str, Any]] = {
    "readout": {
        "type": click.Choice(["peaks", "yes-no", "ct"]),
        "help": "How pools are read. The default is peaks, unless a screen's option is given. "
        f"A screen's --runs default to {_RUNS:,}.",
    },
    "prevalence": {"metavar": "P", "help": "Screens: the share of samples that are positive."},
    "max_positives": {
        "type": click.IntRange(min=1),
        "metavar": "D",
        "help": "Screens: the maximum to design and decode for. Without a prevalence, every run "
        "has exactly so many positives.",
    },
    "pool_errors": {
        "type": click.IntRange(0, MAX_POOL_ERRORS),
        "metavar": "E",
        "help": "Screens: the wrong pools to design and decode for.",
    },
    "sensitivity": {
        "metavar": "P",
        "help": "Screens: the probability that a detectable pool tests positive.  "
        f"[default: {Screen.sensitivity}]",
    },
    "specificity": {
        "metavar": "P",
        "help": "Screens: the probability that any other pool tests negative.  "
        f"[default: {Screen.specificity}]",
    },
    "max_dilution": {
        "type": float,
        "metavar": "FOLD",
        "help": "Yes/no: how far a positive can be diluted and still be detected.",
    },
    "ct_mean": {
        "type": float,
        "help": f"Ct: the undiluted positives' mean.  [default: {_CT_MEAN}]",
    },
    "ct_sd": {"type": float, "help": f"Ct: their standard deviation.  [default: {Screen.ct_sd}]"},
    "ct_limit": {
        "type": float,
        "help": f"Ct: the last cycle that counts as positive.  [default: {Screen.ct_limit}]",
    },
}
_PANELS = {
    "recall": "Recall: positives found",
    "precision": "Precision: calls that are right",
    "mean_tests": "Mean tests, with retests",
}


def screen_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the screens' options, which reach the command as `screen`: None for a peak assay."""

    @functools.wraps(command)
    def with_screen(**arguments: Any) -> None:
        given = {name: value for name in _OPTIONS if (value := arguments.pop(name)) is not None}
        command(screen=_screen(given), **arguments)

    for name, settings in reversed(_OPTIONS.items()):
        click.option(_flag(name), **settings)(with_screen)
    return with_screen


def run_screen(
    screen: Screen,
    samples: str | None,
    files: Sequence[Path],
    *,
    runs: int,
    seed: int,
    out: Path | None,
    plot: Path,
    folder: Path | None,
) -> None:
    if seed < 0:
        raise InputError(f"--seed must be 0 or more, not {seed}.")
    candidates = screen_candidates(count_or_names(samples), screen) if samples else {}
    if folder:
        save_designs({name: one.design for name, one in candidates.items()}, folder)
    candidates |= {str(path): Candidate.given(read_design(path), screen) for path in files}
    runs = runs if _is_given("runs") else _RUNS
    table = screen_power(candidates, screen, runs, seed)
    emit_table(table, out)
    _draw(table, plot)
    say(f"{_assumptions(screen)} Each row is {runs:,} simulated screens. The plot is in {plot}.")


def _screen(given: dict[str, Any]) -> Screen | None:
    of_ct = [name for name in given if name.startswith("ct_")]
    readout = given.pop("readout", "ct" if of_ct else "yes-no" if given else "peaks")
    options = click.get_current_context().command.params
    of_peaks = [
        option.opts[0]
        for option in options
        if option.name not in {*_SHARED, *_OPTIONS} and _is_given(str(option.name))
    ]
    misplaced = {
        "peaks": [*map(_flag, given)],
        "yes-no": [*of_peaks, *map(_flag, of_ct)],
        "ct": [*of_peaks, *map(_flag, {"max_dilution"} & set(given))],
    }[readout]
    if misplaced:
        raise InputError(
            f"{', '.join(misplaced)} cannot be used with --readout {readout}. Remove one or the "
            "other."
        )
    if readout == "peaks":
        return None
    for name in {"prevalence", "sensitivity", "specificity"} & set(given):
        given[name] = parse_share(given[name], _flag(name), allow_one=name != "prevalence")
    if readout == "ct":
        given.setdefault("ct_mean", _CT_MEAN)
    return Screen(**given)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


def _assumptions(screen: Screen) -> str:
    if screen.ct_mean is not None:
        dilution = (
            f"Positives have a Ct of {screen.ct_mean:g} ± {screen.ct_sd:g} before dilution, and "
            f"are detected up to cycle {screen.ct_limit:g}."
        )
    elif screen.max_dilution:
        dilution = f"A positive is detected up to a {screen.max_dilution:g}-fold dilution."
    else:
        dilution = "Dilution is taken to lose nothing: give --max-dilution if it does."
    return (
        f"{dilution} Each test has a sensitivity of {percent(screen.sensitivity)} and a "
        f"specificity of {percent(screen.specificity)}."
    )


def _draw(table: pd.DataFrame, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # Users' names stay text, and the same table gives the same picture.
    with rc_context({"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "poolpy"}):
        figure = Figure(figsize=(10, 1.2 + 0.45 * len(table)), layout="constrained")
        panels = figure.subplots(1, len(_PANELS), sharey=True)
        for axes, (column, title) in zip(panels, _PANELS.items(), strict=True):
            bars = axes.barh(table["design"], table[column], height=0.6, color="#2a788e")
            axes.bar_label(bars, fmt="{:.1f}" if column == "mean_tests" else "{:.1%}", padding=3)
            axes.set(title=title, xticks=[], xmargin=0.25)
            axes.spines[["top", "right", "bottom"]].set_visible(False)
        panels[0].invert_yaxis()
        figure.suptitle("Simulated screens", fontsize="medium")
        with replacing(path) as draft:
            metadata = {"Date": None} if path.suffix == ".svg" else None
            figure.savefig(draft, dpi=150, metadata=metadata)
