"""The flags that plan, compare and design share. Each is named as `choose_design` names it."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from poolpy_core import InputError
from poolpy_core.designs import OBJECTIVES, read_samples

_COUNT = re.compile(r"[+-]?(\d{1,30}|\d{1,3}([,_]\d{3}){1,9})", re.ASCII)
_OTHER_NUMBER = re.compile(r"[+-]?[\d.,]+(e[+-]?\d+)?", re.IGNORECASE)

out = click.option(
    "--out", type=click.Path(path_type=Path), metavar="FILE", help="Write the table here, as TSV."
)
samples = click.option(
    "--samples",
    required=True,
    metavar="N|FILE",
    help="How many samples there are, or a sheet with their names in the column 'sample'.",
)
max_positives = click.option(
    "--max-positives", type=int, metavar="D", help="The most positives to allow for in a batch."
)
max_error = click.option(
    "--max-error",
    default="1%",
    show_default=True,
    metavar="E",
    help="With a prevalence, the allowed chance that any batch holds too many positives.",
)
objective = click.option(
    "--objective",
    default="tests",
    show_default=True,
    metavar="|".join(OBJECTIVES),
    help="What to keep lowest.",
)
_BENCH = [
    click.option("--one-step", is_flag=True, help="Only designs that never need a retest."),
    click.option("--max-pool-size", type=int, metavar="N", help="The most samples in a pool."),
    click.option(
        "--max-pools-per-sample", type=int, metavar="N", help="The most pools a sample may be in."
    ),
    click.option(
        "--pool-errors",
        type=int,
        default=0,
        metavar="E",
        help="Wrong pools in a batch that the answer must survive. Implies --one-step.",
    ),
    click.option(
        "--for-peaks",
        is_flag=True,
        help="For DAP-seq and its kin, as the workflow chooses: one step, 1 positive by default.",
    ),
    click.option("--seed", type=int, default=0, help="For the random method and sampled means."),
]


def prevalence(*, required: bool = False) -> Callable[[Any], Any]:
    explanation = "The share of samples that are positive, as 0.005 or 0.5%."
    return click.option("--prevalence", required=required, metavar="P", help=explanation)


def bench(command: Any) -> Any:
    for flag in reversed(_BENCH):
        command = flag(command)
    return command


def count_or_names(text: str) -> int | list[str]:
    """What --samples says. A file whose name is a number is given as ./96."""
    if _COUNT.fullmatch(text.strip()):
        return int(re.sub("[,_]", "", text))
    if _OTHER_NUMBER.fullmatch(text) or not text.strip():
        raise InputError(f"--samples '{text[:40]}' is no count. Write one such as 96, or a file.")
    return read_samples(text)
