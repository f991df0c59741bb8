"""The flags that plan, compare and design share. Each is named as `choose_design` names it."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from poolpy_core import Design, InputError, read_design, write_design
from poolpy_core.designs import METHODS, OBJECTIVES, read_families, read_samples

_COUNT = re.compile(r"[+-]?(\d{1,30}|\d{1,3}([,_]\d{3}){1,9})", re.ASCII)
_OTHER_NUMBER = re.compile(r"[+-]?[\d.,]+(e[+-]?\d+)?", re.IGNORECASE)

out = click.option(
    "--out", type=click.Path(path_type=Path), metavar="FILE", help="Write the table here, as TSV."
)
samples = click.option(
    "--samples",
    required=True,
    metavar="N|FILE",
    help="How many samples there are, or a sheet with the columns 'sample' and, for peaks, "
    "optionally 'family'.",
)
max_positives = click.option(
    "--max-positives", type=int, metavar="D", help="The most positives to allow for in a batch."
)
max_error = click.option(
    "--max-error",
    default="1%",
    show_default=True,
    metavar="E",
    help="With a prevalence, the allowed probability that any batch holds too many positives.",
)
objective = click.option(
    "--objective",
    default="tests",
    show_default=True,
    metavar="|".join(OBJECTIVES),
    help="What to keep lowest.",
)
method = click.option(
    "--method",
    default="auto",
    show_default=True,
    metavar="NAME",
    help="robust is recommended, and auto takes the best for the objective. All methods: "
    f"{', '.join(METHODS)}.",
)
max_dilution = click.option(
    "--max-dilution",
    type=float,
    metavar="FOLD",
    help="How far a positive can be diluted and still be detected. Larger pools cause a warning.",
)
_BENCH = [
    click.option("--one-step", is_flag=True, help="Only designs that never need a retest."),
    click.option("--max-pool-size", type=int, metavar="N", help="The most samples in a pool."),
    click.option(
        "--max-pools-per-sample", type=int, metavar="N", help="The most pools a sample may be in."
    ),
    max_dilution,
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
        help="For DAP-seq and other peak assays: one step, and 1 positive by default.",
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


def sample_arguments(text: str) -> dict[str, Any]:
    """The arguments of `choose_design` that --samples stands for."""
    given = count_or_names(text)
    return {"samples": given, "families": None if isinstance(given, int) else read_families(text)}


def count_or_names(text: str) -> int | list[str]:
    """What --samples says. A file whose name is a number is given as ./96."""
    if _COUNT.fullmatch(text.strip()):
        return int(re.sub("[,_]", "", text))
    if _OTHER_NUMBER.fullmatch(text) or not text.strip():
        raise InputError(f"--samples '{text[:40]}' is no count. Write one such as 96, or a file.")
    return read_samples(text)


def save_designs(designs: Mapping[str, Design], folder: Path) -> None:
    """Write proposed designs as NAME.csv, unless that would replace a different design."""
    paths = {folder / f"{name}.csv": design for name, design in designs.items()}
    for path, design in paths.items():
        if path.exists() and read_design(path) != design:
            raise InputError(f"{path} holds another design. Give --save-designs a new folder.")
    for path, design in paths.items():
        write_design(design, path)
