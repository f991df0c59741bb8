"""The options that `poolpy simulate` and `poolpy power` share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

import click

from poolpy_seq.simulation import Settings
from poolpy_seq.simulation.settings import SiteModel

EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

_ASSAY_OPTIONS = [
    click.option(
        "--sites",
        type=EXISTING_FILE,
        help="Real site positions: a BED with the sample in column 4, or RegulonDB's table.",
    ),
    click.option(
        "--site-model",
        type=click.Choice(get_args(SiteModel)),
        default=Settings.site_model,
        help="Without --sites: as crowded and uneven as a real plate, or few sites shared.",
    ),
    click.option(
        "--dead-share",
        type=float,
        help="The share of samples that bind nothing.  [default: 0.645 if crowded, else 0]",
    ),
    click.option("--noise", type=float, default=Settings.noise, help="2 doubles all disturbances."),
    click.option("--broad", is_flag=True, help="Domains of several kb in place of narrow peaks."),
    click.option("--replicates", default=Settings.replicates, help="Libraries for each pool."),
    click.option("--controls", default=Settings.controls, help="Libraries without protein."),
    click.option("--seed", default=Settings.seed, help="Another seed gives another experiment."),
]


def assay_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_ASSAY_OPTIONS):
        command = option(command)
    return command
