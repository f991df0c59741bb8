"""`poolpy decode`: pool readouts to positive samples."""

import os
import sys
from itertools import chain, combinations
from pathlib import Path
from typing import Any

import click
import pandas as pd

from poolpy_cli import table_mode
from poolpy_cli.output import emit_table, refuse_overwriting, say
from poolpy_core import Design, InputError, read_design, write_design
from poolpy_core.readouts import RETEST_RULES, VALUES, decode_files
from poolpy_core.readouts.answer import Summary
from poolpy_core.readouts.from_files import DetailedOutcome
from poolpy_core.tables import write_table

_FILE: dict[str, Any] = {"type": click.Path(path_type=Path), "metavar": "FILE"}
_RATE: dict[str, Any] = {"type": float, "metavar": "P"}
_ON_TERMINAL = ["readout", "status", "positives", "candidates"]
_ON_TERMINAL_IF_FILLED = ["strengths", "directions", "overruled_pools", "doubtful_pools"]
_COLOURS = {"safe": "green", "unconfirmed": "yellow", "open": "yellow", "contradictory": "red"}

_EXAMPLES = """\b
Examples:
  poolpy decode design.csv results.csv --max-positives 2 --out decoded.tsv
  poolpy decode design.csv 3,13
  poolpy decode design.csv plate.csv --values signal --wells biomek_pools.tsv
  poolpy decode design.csv qpcr.xlsx --values ct --internal-control "RNase P"
  poolpy decode design.csv melt.txt --values shift
  poolpy decode design.csv results.csv --next-round round2.csv
  poolpy decode design.csv results.csv --round round2.csv results2.csv
  poolpy decode design.csv proteins.csv --assay intensities --out features.tsv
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
    help="Yes and no, a signal that positives raise, one that they lower, Ct values, or a shift "
    "either way such as a melting temperature.  [default: binary, or what a Ct or Tm header says]",
)
@click.option(
    "--wells",
    **_FILE,
    multiple=True,
    help="Which pool is in which well: the *_pools.tsv of poolpy robot, or a plate map. Repeat it "
    "for later rounds.",
)
@click.option(
    "--internal-control",
    metavar="NAME",
    help="The target that must amplify in every pool. A pool in which it failed is not measured.",
)
@click.option(
    "--pool-column", metavar="NAME", help="The column that names the pools.  [default: found]"
)
@click.option(
    "--value-column",
    metavar="NAME",
    help="The column, or plate grid, that holds the results.  [default: found]",
)
@click.option(
    "--threshold",
    type=float,
    metavar="X",
    help="The level, Ct or size of a shift at which a pool is positive.  "
    "[default: found from the data]",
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
@click.option("--next-round", **_FILE, help="Write the pools that settle or confirm the answer.")
@click.option(
    "--retest",
    type=click.Choice(RETEST_RULES),
    default="auto",
    help="The next round tests the fewest samples singly, or all that no pool has cleared. auto is "
    "fewest, but splits the positive pools of a hierarchical or Dorfman design.  [default: auto]",
)
@click.option("--probabilities", **_FILE, help="Write each sample's probability, as TSV.")
@click.option("--prevalence", **_RATE, help="The expected share of positives, for probabilities.")
@click.option("--sensitivity", **_RATE, help="The probability that a true positive pool reads yes.")
@click.option("--specificity", **_RATE, help="The probability that a true negative pool reads no.")
@click.option("--estimate-prevalence", is_flag=True, help="Add the prevalence and its interval.")
@table_mode.add_options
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

    READOUTS is a table or an instrument's export (CSV, TSV, text or Excel), or the positive pools
    themselves, such as 3,13 or none.
    """
    if table := table_mode.take_options(options):
        outputs = [path for path in (out, table["assignments"], table["checks"]) if path]
        _check_outputs(outputs, [design, readouts, *filter(None, [table["libraries"]])])
        table_mode.run(design, Path(readouts), out, options["controls"], **table)
        return
    inputs: list[Path | str] = [design, readouts, *chain.from_iterable(options["later_rounds"])]
    inputs += options["wells"]
    _check_outputs([path for path in (out, next_round, probabilities) if path], inputs)
    if probabilities and options["prevalence"] is None:
        raise InputError("--probabilities needs --prevalence, --sensitivity and --specificity.")
    outcome = decode_files(design, readouts, retest=retest if next_round else None, **options)
    if next_round:
        _check_not_another_design(next_round, outcome.next_round)
    if out is not None or not sys.stdout.isatty():
        emit_table(outcome.table, out)
    if probabilities and outcome.probabilities is not None:
        write_table(outcome.probabilities, probabilities)
    if next_round and outcome.next_round:
        write_design(outcome.next_round, next_round)
    _say_answers(outcome.summary)
    if line := _round_line(outcome, next_round):
        say(line)
    if out is None and sys.stdout.isatty() and len(outcome.table) > len(outcome.summary.answers):
        say("")
        emit_table(_main_columns(outcome.table))
    say("")
    for detail in outcome.summary.details:
        say(click.style(detail, dim=True))


def _say_answers(summary: Summary) -> None:
    for answer in summary.answers:
        result, certainty, action = answer.sentences()
        say(click.style(result, bold=True))
        say(click.style(certainty, fg=_COLOURS[answer.level], bold=answer.level != "safe"))
        say(action)
    for warning in summary.warnings:
        say(click.style(f"Warning: {warning}", fg="yellow"))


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


def _round_line(outcome: DetailedOutcome, path: Path | None) -> str:
    is_safe = all(answer.level == "safe" for answer in outcome.summary.answers)
    if path is None:
        is_useful = any("next round" in answer.action for answer in outcome.summary.answers)
        return "To lay out the next round, add --next-round FILE." if is_useful else ""
    if outcome.next_round is None:
        reason = "No further test is called for" if is_safe else "No further test would help"
        return f"{reason}, so {path} was not written."
    return (
        f"Wrote the next round to {path}; pools to test: {len(outcome.next_round.pools):,}. Then "
        f"run this command again, adding --round {path} RESULTS."
    )


def _main_columns(table: pd.DataFrame) -> pd.DataFrame:
    filled = [name for name in _ON_TERMINAL_IF_FILLED if name in table and any(table[name])]
    return table[[*_ON_TERMINAL, *filled, *table.filter(like="prevalence")]]
