import sys
from pathlib import Path
from typing import Any

import click

from poolpy_cli import design_flags as flags
from poolpy_cli.output import emit_table, refuse_overwriting, say
from poolpy_core import read_design
from poolpy_core.designs import check_table, describe, guarantee
from poolpy_core.designs.dilution import check_max_dilution, dilution_warnings
from poolpy_core.designs.guarantees import describe_risks


@click.command("check")
@click.argument("path", metavar="DESIGN", type=click.Path(path_type=Path))
@click.option(
    "--max-positives",
    type=click.IntRange(min=1),
    metavar="D",
    help="Exit 1 unless so many positives in a batch are proved to be identified in one step.",
)
@click.option(
    "--pool-errors",
    type=click.IntRange(min=0),
    metavar="E",
    help="Exit 1 unless the answer is proved to survive so many wrong pools in a batch.",
)
@flags.max_dilution
@click.option("--thorough", is_flag=True, help="Allow the proof minutes rather than seconds.")
@flags.out
def command(
    path: Path,
    max_positives: int | None,
    pool_errors: int | None,
    max_dilution: float | None,
    thorough: bool,
    out: Path | None,
) -> None:
    """Say what any design guarantees, and how likely it is to give a wrong answer after a slip.

    The probabilities are for decoding with --max-positives and --pool-errors. Their defaults are
    the most positives that the design identifies, and no wrong pool.
    """
    refuse_overwriting(out, path)
    check_max_dilution(max_dilution)
    design = read_design(path)
    limits: dict[str, Any] = {"max_positives": max_positives, "pool_errors": pool_errors or 0}
    table = check_table(design, thorough=thorough, **limits)
    if out is None and sys.stdout.isatty():
        table = table.astype(object).melt(var_name="property")
    emit_table(table, out)
    say("\n".join(describe(design, thorough=thorough)))
    say(describe_risks(design, thorough=thorough, **limits))
    for warning in dilution_warnings(int(design.pool_sizes.max()), max_dilution):
        say(f"Warning: {warning}")
    found = guarantee(design, thorough=thorough)
    if not found.exact and not thorough:
        say("--thorough searches further.")
    if max_positives is not None or pool_errors is not None:
        positives, errors = max_positives or 1, pool_errors or 0
        is_met = found.errors_tolerated(positives) >= errors
        demand = f"--max-positives {positives} --pool-errors {errors}"
        say(f"{'Proved' if is_met else 'Not proved'} for {demand}.")
        raise click.exceptions.Exit(0 if is_met else 1)
