"""`poolpy simulate`"""

import shlex
from pathlib import Path
from typing import Any

import click
import numpy as np

from poolpy_cli.design_flags import count_or_names
from poolpy_cli.output import say
from poolpy_cli.simulating import EXISTING_FILE, assay_options
from poolpy_core import InputError, read_design
from poolpy_core.designs import choose_design
from poolpy_core.names import split_names
from poolpy_seq.simulation import RealSites, Settings
from poolpy_seq.simulation.project_folder import TRUTH_FILE, Form, simulate_project


@click.command("simulate", context_settings={"show_default": True})
@click.option("--out", type=click.Path(path_type=Path), required=True, help="A new project folder.")
@click.option("--design", "design_file", type=EXISTING_FILE, help="The design to simulate.")
@click.option(
    "--samples",
    metavar="N|FILE",
    help="A count or a sample sheet, to choose a design for.  [default: 10, or all in --sites]",
)
@click.option("--genome", type=EXISTING_FILE, help="A FASTA file.  [default: a random genome]")
@click.option(
    "--genome-size",
    type=click.IntRange(min=1000),
    help="Bases of random genome.  [default: 5,000 a site]",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["reads", "fragments"]),
    default="reads",
    help="Paired FASTQ, or BED, which needs no aligning.",
)
@click.option("--depth", type=float, default=Settings.depth, help="Fragments per kb of genome.")
@click.option(
    "--sites-per-sample", type=float, default=Settings.sites_per_sample, help="The mean number."
)
@click.option("--dead", default="", metavar="NAMES", help="Samples that bind nothing, with commas.")
@click.option("--singles", is_flag=True, help="Also assay each sample alone.")
@assay_options
def command(
    out: Path,
    design_file: Path | None,
    samples: str | None,
    genome: Path | None,
    genome_size: int | None,
    form: Form,
    dead: str,
    sites: Path | None,
    **settings: Any,
) -> None:
    """Write a simulated pooled DAP-seq experiment, with its truth, as a project ready to run."""
    if design_file and samples:
        raise InputError("give --design or --samples, not both.")
    if genome and genome_size:
        raise InputError("give --genome or --genome-size, not both.")
    if sites and genome_size:
        raise InputError(
            "give --sites or --genome-size, not both. The sites set the genome's size."
        )
    chosen = Settings(dead=tuple(name.strip() for name in split_names(dead)), **settings)
    real = RealSites.read(sites) if sites else None
    if design_file:
        design = read_design(design_file)
    else:
        design = choose_design(_samples(samples, real, chosen.seed), for_peaks=True).design
    if real:
        real.warn_of_missing(design.samples)
    simulation = simulate_project(out, design, chosen, form, genome or genome_size, real)
    say(
        f"Simulated {len(design.samples):,} samples in {len(design.pools):,} pools: "
        f"{len(simulation.truth):,} sites on {simulation.genome.size:,} bases, in "
        f"{len(simulation.libraries):,} libraries. The answer is in {out / TRUTH_FILE}.\n"
        f"Next: cd {shlex.quote(str(out))} && poolpy run"
    )


def _samples(given: str | None, real: RealSites | None, seed: int) -> int | list[str]:
    """With real sites, a count of samples is so many of the file's factors."""
    if not given:
        return real.factors if real else 10
    samples = count_or_names(given)
    if real and isinstance(samples, int) and samples > 0:
        return sorted(real.draw_factors(samples, np.random.default_rng(seed)))
    return samples
