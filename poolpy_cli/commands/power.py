"""`poolpy power`"""

from pathlib import Path
from typing import Any

import click

from poolpy_cli.design_flags import count_or_names, save_designs
from poolpy_cli.output import emit_table, refuse_overwriting, say
from poolpy_cli.screen_power import run_screen, screen_options
from poolpy_cli.simulating import EXISTING_FILE, assay_options
from poolpy_core import InputError, read_design
from poolpy_core.designs.screen_power import Screen
from poolpy_seq.simulation import RealSites, Settings
from poolpy_seq.simulation.power import candidate_designs, estimate_power
from poolpy_seq.simulation.power_plot import PLOT_SUFFIXES, plot_power

_NEW_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command("power", context_settings={"show_default": True})
@click.option("--samples", metavar="N|FILE", help="A count or a sheet, to propose designs for.")
@click.option(
    "--design", "files", type=EXISTING_FILE, multiple=True, help="Your own design. Repeat for more."
)
@click.option(
    "--depth",
    "depths",
    type=float,
    multiple=True,
    default=[Settings.depth],
    help="Fragments per kb of genome in each library. Repeat for more.",
)
@click.option(
    "--decoder",
    "decoders",
    type=click.Choice(["likelihood", "threshold"]),
    multiple=True,
    default=["likelihood"],
    help="Repeat for both.",
)
@click.option(
    "--runs", type=click.IntRange(1, 100_000), default=3, help="Experiments for each row."
)
@click.option("--sites-per-sample", type=float, default=20, help="The mean number.")
@assay_options
@click.option("--out", type=_NEW_FILE, help="Write the table here, as TSV.")
@click.option("--plot", type=_NEW_FILE, default="power.svg", help="An SVG, PNG or PDF file.")
@click.option(
    "--save-designs",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="A folder for the proposed designs.",
)
@screen_options
def command(
    samples: str | None,
    files: tuple[Path, ...],
    depths: tuple[float, ...],
    decoders: tuple[str, ...],
    runs: int,
    out: Path | None,
    plot: Path,
    folder: Path | None,
    sites: Path | None,
    screen: Screen | None,
    **settings: Any,
) -> None:
    """Estimate what designs would find in a peak assay or a screen, by simulating them."""
    if not (samples or files or sites):
        raise InputError("give --samples, or a design of your own with --design.")
    if plot.suffix.lower() not in PLOT_SUFFIXES or plot == out:
        raise InputError(f"{plot}: give --plot a file of its own, ending in .svg, .png or .pdf.")
    refuse_overwriting(out, *files, *(Path(path) for path in (samples, sites) if path))
    if screen is not None:
        seed = settings["seed"]
        run_screen(screen, samples, files, runs=runs, seed=seed, out=out, plot=plot, folder=folder)
        return
    real = RealSites.read(sites) if sites else None
    wanted = count_or_names(samples) if samples else real.factors if real and not files else None
    designs = {} if wanted is None else candidate_designs(wanted)
    if folder:
        save_designs(designs, folder)
    designs |= {str(path): read_design(path) for path in files}
    if real:
        for names in dict.fromkeys(design.samples for design in designs.values()):
            real.warn_of_missing(names)
    table = estimate_power(designs, Settings(**settings), sorted(set(depths)), decoders, runs, real)
    emit_table(table, out)
    plot_power(table, plot)
    say(
        "These figures are simulated: trust the differences between designs more than the levels. "
        f"The plot is in {plot}."
    )
