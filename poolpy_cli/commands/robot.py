"""`poolpy robot`: worklists for a liquid handler, or a sheet for pipetting by hand."""

import logging
from pathlib import Path
from typing import Any

import click

from poolpy_cli.output import say
from poolpy_core import read_design
from poolpy_core.errors import listing
from poolpy_core.names import numbered
from poolpy_core.robots import FORMATS, TransferPlan, plan_transfers
from poolpy_core.robots.labware import known_labware
from poolpy_core.robots.robot_options import CHOICES
from poolpy_core.robots.units import shown
from poolpy_core.robots.worklists import write_plan

logger = logging.getLogger(__name__)

_FILE: dict[str, Any] = {"type": click.Path(path_type=Path), "metavar": "FILE"}
_UL: dict[str, Any] = {"type": float, "metavar": "UL"}


def _names(context: click.Context, option: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else [name.strip() for name in text.split(",")]


def _labware_help() -> str:
    lines = [
        f"  {item.name:17} {item.description}, {shown(item.capacity)}"
        for item in known_labware().values()
    ]
    return "\n".join(["\b", "Labware:", *lines])


@click.command("robot", epilog=_labware_help())
@click.argument("design_file", metavar="DESIGN", type=click.Path(path_type=Path))
@click.option("--format", metavar="NAME", required=True, help=f"One of {', '.join(FORMATS)}.")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    required=True,
    help="The folder to write to.",
)
@click.option(
    "--volume",
    "volume_ul",
    **_UL,
    help="µL of a sample in each of its pools; with stock concentrations, of the most dilute "
    "sample.  [default: 5]",
)
@click.option(
    "--equal",
    type=click.Choice(CHOICES["equal"]),
    help="Equal volumes of every sample, or equal concentration in every pool by adding "
    "diluent.  [default: volume]",
)
@click.option(
    "--pool-volume",
    "pool_volume_ul",
    **_UL,
    help="With equal concentration, the volume of every pool.  [default: the least that works]",
)
@click.option(
    "--sample-sheet",
    **_FILE,
    help="A table of sample and any of concentration, available_ul, plate, well; or "
    "plates drawn as grids.",
)
@click.option("--available", "available_ul", **_UL, help="How much there is of each sample.")
@click.option(
    "--dead-volume",
    "dead_volume_ul",
    **_UL,
    help="What cannot be drawn from a sample's well.  [default: the labware's]",
)
@click.option("--min-transfer", "min_transfer_ul", **_UL, help="The least that your pipette moves.")
@click.option(
    "--max-transfer", "max_transfer_ul", **_UL, help="The most that one tip holds. More is split."
)
@click.option("--sample-labware", metavar="NAME", help="[default: plate96; echo-384pp for echo]")
@click.option("--pool-labware", metavar="NAME", help="[default: plate96]")
@click.option(
    "--diluent-labware", metavar="NAME", help="[default: reservoir12; echo-384pp for echo]"
)
@click.option("--labware-file", **_FILE, help="A table of your own labware.")
@click.option(
    "--fill",
    type=click.Choice(CHOICES["fill"]),
    help="Fill plates A1, A2, ... or A1, B1, ...  [default: row]",
)
@click.option(
    "--plate-map",
    **_FILE,
    help="Where the samples are: a table of sample, plate, well, or plates drawn as grids.",
)
@click.option("--pool-map", **_FILE, help="Where the pools go, in the same forms.")
@click.option(
    "--plate-names",
    metavar="A,B,...",
    callback=_names,
    help="Your deck's names for the sample, pool and diluent plates, in that order.",
)
@click.option("--replicates", type=int, metavar="N", help="Copies of every pool.  [default: 1]")
@click.option(
    "--negative-controls", type=int, metavar="N", help="Wells of diluent alone.  [default: 0]"
)
@click.option(
    "--echo-droplet",
    "echo_droplet_nl",
    type=float,
    metavar="NL",
    help="25, which suits every Echo, or 2.5.  [default: 25]",
)
@click.option(
    "--echo-plate-type", metavar="NAME", help="Your Echo's name for the sample plate and its fluid."
)
@click.option(
    "--hamilton-columns",
    metavar="A,B,...",
    callback=_names,
    help="Your method's five column names.",
)
@click.option(
    "--opentrons-pipette", metavar="NAME", help="Use only this pipette, such as p20_single_gen2."
)
@click.option("--tecan-liquid-class", metavar="NAME", help="[default: the worklist command's]")
def command(design_file: Path, format: str, out: Path, **options: Any) -> None:
    """Write worklists for a liquid handler, or a sheet for pipetting by hand.

    Beside them go plate maps, the volumes to load, and each pool's final volume and dilution.
    Nothing is written if a well would overflow or run dry.
    """
    plan = plan_transfers(read_design(design_file), format, **options)
    paths = write_plan(plan, out, design_file)
    _warn_if_wells_are_assumed(plan)
    for path in paths:
        click.echo(path)
    say(f"Design {plan.design.fingerprint}: {plan.summary} Start with {paths[-1]}.")


def _warn_if_wells_are_assumed(plan: TransferPlan) -> None:
    """Samples with names of their own came from a sheet, which may have given their wells."""
    samples, settings = plan.design.samples, plan.settings
    if not (settings.sample_sheet or settings.plate_map or samples == numbered("S", len(samples))):
        logger.warning(
            "No sample sheet or plate map gave the samples' wells, so the worklists take them to "
            "fill their plates by %s in the design's order: %s. If they stand elsewhere, add "
            "--sample-sheet FILE or --plate-map FILE.",
            settings.fill,
            listing([f"{well.content} in {well.name}" for well in plan.wells[: len(samples)]], 3),
        )
