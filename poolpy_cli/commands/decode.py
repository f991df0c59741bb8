"""`poolpy decode`: pool readouts to positive samples."""

import os
import sys
from itertools import chain, combinations
from pathlib import Path
from typing import Any

import click
import pandas as pd

from poolpy_cli.output import emit_table, refuse_overwriting, say
from poolpy_core import Design, InputError, read_design, write_design
from poolpy_core.readouts import RETEST_RULES, VALUES, decode_files
from poolpy_core.tables import write_table

_FILE: dict[str, Any] = {"type": click.Path(path_type=Path), "metavar": "FILE"}
_RATE: dict[str, Any] = {"type": float, "metavar": "P"}
_ON_TERMINAL = ["readout", "status", "positives", "candidates"]
_ON_TERMINAL_IF_FILLED = ["strengths", "overruled_pools", "doubtful_pools"]

_EXAMPLES = """\b
Examples:
  poolpy decode design.csv results.csv --max-positives 2 --out decoded.tsv
  poolpy decode design.csv 3,13
  poolpy decode design.csv qpcr_export.xlsx --values ct --pool-errors 1
  poolpy decode design.csv results.csv --next-round round2.csv
  poolpy decode design.csv results.csv --round round2.csv results2.csv
"""


@click.command("decode", epilog=_EXAMPLES)
@click.argument("design", type=click.Path(path_type=Path))
@click.argument("readouts")
@click.option("--out", **_FILE, help="Write the table, with all its columns, as TSV.")
@click.option(
    "--max-positives",
    type=click.IntRange(min=1),
    metavar="D",
    help="The most positives in a batch.  [default: no limit, or what the design resolves where "
    "that settles a readout]",
)
@click.option(
    "--pool-errors",
    type=click.IntRange(min=0),
    default=0,
    metavar="E",
    help="The most wrong pools in a batch.  [default: 0]",
)
@click.option(
    "--values",
    type=click.Choice(VALUES, case_sensitive=False),
    default="binary",
    help="Yes and no, a signal that positives raise, one that they lower, or Ct values.  "
    "[default: binary]",
)
@click.option(
    "--threshold",
    type=float,
    metavar="X",
    help="The level or Ct at which a pool is positive.  [default: found from the data]",
)
@click.option(
    "--control", "controls", multiple=True, metavar="NAME", help="A negative control. Repeatable."
)
@click.option(
    "--ignore", multiple=True, metavar="NAME", help="A row, column or target to skip. Repeatable."
)
@click.option(
    "--count-from",
    type=click.IntRange(0, 1),
    metavar="0|1",
    help="Read bare numbers as positions in the design.  [default: as the numbers in pool names]",
)
@click.option("--empty-is-negative", is_flag=True, help="An empty cell is a negative pool.")
@click.option(
    "--round",
    "later_rounds",
    type=(click.Path(path_type=Path), str),
    multiple=True,
    metavar="DESIGN READOUTS",
    help="A later round and its results. Repeat it for each round, in order.",
)
@click.option("--next-round", **_FILE, help="Write the pools to test next, as a design.")
@click.option(
    "--retest",
    type=click.Choice(RETEST_RULES),
    default="auto",
    help="The next round tests the fewest samples singly, or all that no pool has cleared. auto is "
    "fewest, but splits the positive pools of a hierarchical or Dorfman design.  [default: auto]",
)
@click.option("--probabilities", **_FILE, help="Write each sample's probability, as TSV.")
@click.option("--prevalence", **_RATE, help="The expected share of positives, for probabilities.")
@click.option("--sensitivity", **_RATE, help="The chance that a pool with a positive reads yes.")
@click.option("--specificity", **_RATE, help="The chance that a pool without one reads no.")
@click.option("--estimate-prevalence", is_flag=True, help="Add the prevalence and its interval.")
def command(
    design: Path,
    readouts: str,
    out: Path | None,
    next_round: Path | None,
    probabilities: Path | None,
    retest: str,
    **options: Any,
) -> None:
    """Turn pool readouts into positive samples.

    READOUTS is a CSV, TSV or Excel file, or the positive pools themselves, such as 3,13 or none.
    """
    inputs: list[Path | str] = [design, readouts, *chain.from_iterable(options["later_rounds"])]
    _check_outputs([path for path in (out, next_round, probabilities) if path], inputs)
    if probabilities and options["prevalence"] is None:
        raise InputError("--probabilities needs --prevalence, --sensitivity and --specificity.")
    outcome = decode_files(design, readouts, retest=retest if next_round else None, **options)
    if next_round:
        _check_not_another_design(next_round, outcome.next_round)
    is_shown = out is None and sys.stdout.isatty()
    emit_table(_main_columns(outcome.table) if is_shown else outcome.table, out)
    for sentence in outcome.sentences:
        say(sentence)
    if probabilities and outcome.probabilities is not None:
        write_table(outcome.probabilities, probabilities)
    if next_round:
        _write_round(outcome.next_round, next_round)


def _check_outputs(outputs: list[Path], inputs: list[Path | str]) -> None:
    files = [Path(name) for name in inputs if os.path.lexists(name)]
    for output in outputs:
        refuse_overwriting(output, *files)
    for one, other in combinations(outputs, 2):
        if one.resolve() == other.resolve():
            raise InputError(f"{one} is given for two outputs. Give each a file of its own.")


def _check_not_another_design(path: Path, design: Design | None) -> None:
    """A file that is already there may be a round that has been pipetted."""
    if path.is_file() and path.stat().st_size and not _holds(path, design):
        raise InputError(
            f"{path} exists, and is not the round that these results call for. Remove it if it "
            "was never pipetted, or give another name."
        )


def _holds(path: Path, design: Design | None) -> bool:
    try:
        return read_design(path) == design
    except InputError:
        return False


def _write_round(design: Design | None, path: Path) -> None:
    if design is None:
        say(f"No further test is called for, so {path} was not written.")
        return
    write_design(design, path)
    say(
        f"Wrote the next round to {path}; pools to test: {len(design.pools):,}. Then run this "
        f"command again, adding --round {path} RESULTS."
    )


def _main_columns(table: pd.DataFrame) -> pd.DataFrame:
    filled = [name for name in _ON_TERMINAL_IF_FILLED if name in table and any(table[name])]
    return table[[*_ON_TERMINAL, *filled, *table.filter(like="prevalence")]]
