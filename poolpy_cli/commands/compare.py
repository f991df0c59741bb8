import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd

from poolpy_cli import design_flags as flags
from poolpy_cli.output import emit_table, refuse_overwriting, say
from poolpy_core import InputError
from poolpy_core.designs import choose_design, sweep
from poolpy_core.designs.phrases import rounded_risk

_RANGE = re.compile(r"(\d{1,9})(?:-|:|\.\.)(\d{1,9})(?::(\d{1,9}))?", re.ASCII)
# 96,384 is a list, and 1,536 and 10,000 are counts.
_LIST = re.compile(r"(?!\d,\d{3}$)\d{1,9}(, ?[1-9]\d{0,8})+", re.ASCII)
_MOST_WITHOUT_STEP = 25
# What fits 80 columns. Files and pipes get every column.
_SHOWN = {
    "samples": "samples",
    "max_positives": "D",
    "method": "method",
    "pools": "pools",
    "mean_tests": "mean\ntests",
    "steps": "steps",
    "second_round": "second\nround",
    "largest_pool": "largest\npool",
    "pools_per_sample": "pools a\nsample",
    "risk_extra_positive": "extra\npos.",
    "risk_wrong_pool": "wrong\npool",
    "swap_shows": "swap\nshows",
    "unbeaten": "unbeaten",
}


@click.command("compare")
@click.option(
    "--samples",
    required=True,
    metavar="N|FILE|RANGE",
    help="A count, a sheet of names, a list such as 24,48,96, or FIRST:LAST[:STEP].",
)
@click.option(
    "--max-positives", metavar="D|RANGE", help="The most positives to allow for, or a range."
)
@flags.prevalence()
@flags.max_error
@flags.method
@flags.objective
@flags.bench
@flags.out
@click.option(
    "--plot",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Draw the sweep too, as .png, .svg or .pdf.",
)
def command(
    samples: str, max_positives: str | None, out: Path | None, plot: Path | None, **settings: Any
) -> None:
    """Show every pooling method side by side, best first.

    Mean tests include retests. They are averaged over the prevalence, or else over all sets of up
    to D positives. Risks are the probability of a wrong answer after one slip. Ranges of samples
    and positives give a sweep, without the risks.
    """
    refuse_overwriting(out, Path(samples))
    sizes, maximums = _numbers(samples, "--samples"), _maximums(max_positives)
    given = flags.sample_arguments(samples) if sizes is None else {}
    if given and len(maximums) < 2 and plot is None:
        choice = choose_design(**given, max_positives=next(iter(maximums), None), **settings)
        _emit(choice.comparison.join(choice.risks), out)
        say("\n".join(choice.reasons))
        return
    if not maximums or settings["prevalence"] is not None:
        raise InputError("a sweep or a plot needs --max-positives, and takes no --prevalence.")
    if plot is not None and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{plot}: end the plot's name with .png, .svg or .pdf.")
    if sizes is None:
        sizes = [len(names) if isinstance(names := given["samples"], list) else names]
    table = sweep(sizes, maximums, **settings)
    _emit(table, out)
    if plot is not None:
        from poolpy_cli.sweep_plot import draw_sweep

        draw_sweep(table, plot, settings["objective"])


def _maximums(text: str | None) -> Sequence[int]:
    if text is None:
        return []
    if re.fullmatch(r"[+-]?\d{1,9}", text.strip(), re.ASCII):
        return [int(text)]
    if (numbers := _numbers(text, "--max-positives")) is None:
        raise InputError(f"--max-positives '{text}' is neither a count such as 2 nor a range, 1:5.")
    return numbers


def _numbers(text: str, flag: str) -> Sequence[int] | None:
    """The values of a list or a range; None if the text is neither."""
    if _LIST.fullmatch(text):
        return [int(part) for part in text.split(",")]
    if not (match := _RANGE.fullmatch(text)):
        return None
    first, last, step = int(match[1]), int(match[2]), int(match[3] or 1)
    if first > last or step == 0:
        raise InputError(f"{flag} {text} is empty. Write FIRST:LAST:STEP, such as 10:100:10.")
    if match[3] or last - first < _MOST_WITHOUT_STEP:
        return range(first, last + 1, step)
    steps = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step = next(step for step in steps if step * _MOST_WITHOUT_STEP >= last - first)
    say(f"{flag} goes in steps of {step}. Write {first}:{last}:STEP for another.")
    return sorted({first, *range(first + -first % step, last, step), last})


def _emit(table: pd.DataFrame, out: Path | None) -> None:
    if out is None and sys.stdout.isatty():
        hedge = table["estimate"].map({"exact": "", "sampled": "~", "upper bound": "<"})
        table = table.assign(mean_tests=hedge + table["mean_tests"].map("{:.1f}".format))
        table["second_round"] = table["second_round"].map(rounded_risk)
        say("~ is sampled, and < is an upper bound. --out writes more columns.")
        if "swap_shows" in table:
            table = table.drop(columns=["second_round", "unbeaten"])
            either = table[["risk_false_negative", "risk_false_positive"]].max(axis=1)
            table["risk_wrong_pool"] = either.map(rounded_risk)
            table["risk_extra_positive"] = table["risk_extra_positive"].map(rounded_risk)
            say(
                "The percentages are the probability of a wrong answer with one extra positive, "
                "and with one wrong pool of the worse kind."
            )
        table = table.filter(list(_SHOWN)).rename(columns=_SHOWN)
    emit_table(table, out)
