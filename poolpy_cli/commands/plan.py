from pathlib import Path
from typing import Any

import click

from poolpy_cli import design_flags as flags
from poolpy_cli.output import emit_table, refuse_overwriting, say
from poolpy_core.designs import choose_design


@click.command("plan")
@flags.samples
@flags.prevalence(required=True)
@flags.max_error
@flags.max_positives
@flags.bench
@flags.out
def command(samples: str, out: Path | None, **settings: Any) -> None:
    """Choose batches and maximum positives from a prevalence.

    A row is a plan that keeps within the allowed error, with the pools of its smallest one-step
    design. `poolpy design` with the same flags writes the design that is chosen.
    """
    refuse_overwriting(out, Path(samples))
    choice = choose_design(flags.count_or_names(samples), **settings)
    emit_table(choice.plan, out)
    say("\n".join(choice.reasons))
