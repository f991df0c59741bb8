import shlex
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from poolpy_cli import design_flags as flags
from poolpy_cli.output import emit_table, refuse_overwriting, say
from poolpy_core.designs import choose_design


@click.command("plan")
@flags.samples
@flags.prevalence(required=True)
@flags.max_error
@flags.max_positives
@flags.method
@flags.bench
@flags.out
@click.pass_context
def command(context: click.Context, samples: str, out: Path | None, **settings: Any) -> None:
    """Choose batches and maximum positives from a prevalence, for an answer in one step.

    A row is a plan that keeps within the allowed error, with the pools of its smallest design.
    The cheapest is recommended, and the last line is the command that writes its design.
    """
    refuse_overwriting(out, Path(samples))
    request = settings | flags.sample_arguments(samples)
    request["one_step"] = True
    choice = choose_design(**request)
    emit_table(choice.plan, out)
    say("\n".join(choice.reasons))
    if not (settings["one_step"] or settings["for_peaks"] or settings["pool_errors"]):
        say("If you can test in several rounds, `poolpy compare` may show cheaper designs.")
    say(f"Write this design with: {_design_command(context)}")


def _design_command(context: click.Context) -> str:
    words = ["poolpy", "design"]
    for option in context.command.params:
        name, value = str(option.name), context.params[str(option.name)]
        is_given = context.get_parameter_source(name) is not ParameterSource.DEFAULT
        if is_given and name not in ("out", "one_step"):
            words += [option.opts[0]] if value is True else [option.opts[0], str(value)]
    return shlex.join([*words, "--one-step", "--out", "design.csv"])
