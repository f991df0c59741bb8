import shlex
from pathlib import Path
from typing import Any

import click
import pandas as pd

from poolpy_cli import design_flags as flags
from poolpy_cli.output import emit_table, refuse_overwriting, say
from poolpy_core import write_design
from poolpy_core.designs import choose_design
from poolpy_core.designs.sample_names import warn_of_wells


@click.command("design")
@flags.samples
@flags.max_positives
@flags.prevalence()
@flags.max_error
@flags.method
@flags.objective
@flags.bench
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="FILE", help="Write the design here, as CSV."
)
def command(samples: str, out: Path | None, **settings: Any) -> None:
    """Write one pooling design, and say why it was chosen.

    Give --max-positives, or --prevalence to have the batches planned too. The same request gives
    the same design in every release.
    """
    refuse_overwriting(out, Path(samples))
    choice = choose_design(**flags.sample_arguments(samples), **settings)
    design = choice.design
    say("\n".join(choice.reasons))
    if Path(samples).is_file():
        warn_of_wells(samples)
    if out is None:
        cells = pd.DataFrame(design.matrix.view("uint8"), design.samples, design.pools)
        emit_table(cells.reset_index(names="sample"))
        return
    write_design(design, out)
    say(f"Wrote {out}, with the fingerprint {design.fingerprint}.")
    if settings["for_peaks"]:
        say("To use it, give it as design.file in a project's config.yaml.")
        return
    decode = ["poolpy", "decode", str(out), "READOUTS"]
    if choice.comparison.query("chosen")["steps"].item() > 1:
        decode += ["--next-round", "round2.csv"]
    if choice.method == "dorfman":
        decode += ["--retest", "all"]
    elif choice.method not in ("individual", "hierarchical"):
        decode += ["--max-positives", str(choice.max_positives)]
    if settings["pool_errors"]:
        decode += ["--pool-errors", str(settings["pool_errors"])]
    say(f"Decode with: {shlex.join(decode)}")
