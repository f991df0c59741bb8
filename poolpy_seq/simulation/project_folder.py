"""A simulated experiment as a project folder that `poolpy run` takes as it is."""

import logging
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Literal

import pandas as pd
import yaml

from poolpy_core import Design, InputError, write_design
from poolpy_core.files import write_text
from poolpy_core.names import file_stem, file_stems, name_problems
from poolpy_core.tables import write_table
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.simulation import dna, formats, genes
from poolpy_seq.simulation.assay import SimulatedLibrary, Simulation
from poolpy_seq.simulation.real_sites import RealSites
from poolpy_seq.simulation.settings import Settings

logger = logging.getLogger(__name__)

Form = Literal["reads", "fragments"]

TRUTH_FILE = "truth.tsv"

_CONFIG = """\
# A SIMULATED experiment: no read or result here is real. README.md lists the files.
simulated: true
{assay}
design:
  file: design.csv

libraries: libraries.tsv

reference:
  fasta: genome.fa
  annotation: genes.gff3
  known_sites: known_sites.bed
"""

_README = """\
# A simulated pooled experiment

Everything here is simulated. `poolpy run` decodes it and compares the result with the truth.

| File | Holds |
| --- | --- |
| `config.yaml`, `design.csv`, `libraries.tsv` | what a real project would hold |
| `data/` | the libraries, duplicates included |
| `genome.fa`, `genes.gff3` | the genome with motifs planted in it, and invented genes |
| `truth.tsv` | every site, its sample, and its fold enrichment in a single assay |
| `known_sites.bed` | some of those sites |
| `motifs.tsv` | each sample's planted consensus |
| `sticky_regions.tsv` | nonspecific regions, which every pool enriches |

It was made with these settings:

```yaml
{settings}```
"""


def simulate_project(
    folder: Path,
    design: Design,
    settings: Settings,
    form: Form,
    genome: Path | int | None = None,
    real_sites: RealSites | None = None,
) -> Simulation:
    """`genome` is a FASTA file, or the size of a random one. By default it fits the sites."""
    contigs = bases = readable = None
    if isinstance(genome, Path):
        contigs, bases = dna.read_fasta(genome)
        readable = dna.readable_bins(bases)
    elif genome:
        contigs = Genome({"sim1": genome})
    if real_sites and contigs:
        real_sites = real_sites.on(contigs)
    simulation = Simulation(design, settings, contigs, readable, real_sites)
    if not real_sites:
        _warn_if_crowded(simulation)
    write_project(folder, simulation, dict.fromkeys(simulation.libraries, form), bases)
    return simulation


def write_project(
    folder: Path,
    simulation: Simulation,
    forms: Mapping[SimulatedLibrary, Form],
    bases: dna.Bases | None = None,
) -> None:
    """Write the libraries in `forms`. Motifs go into `bases`, or into a random genome."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is already there and is not an empty folder. Give a new one.")
    names = [library.name for library in forms]
    if problems := name_problems(names, "library"):
        raise InputError(*(f"{problem} Libraries take the pools' names." for problem in problems))
    file_stems(names, "library")

    bases = dna.random_bases(simulation) if bases is None else bases
    dna.plant_motifs(simulation, bases)
    formats.write_fasta(folder / "genome.fa", simulation.genome, bases)
    write_text(folder / "genes.gff3", genes.genes_gff3(simulation))
    write_text(folder / "known_sites.bed", genes.known_sites_bed(simulation))
    write_design(simulation.design, folder / "design.csv")
    _write_truth(folder, simulation)
    sheet = [
        {"library": library.name, "role": library.role, "target": library.target}
        | _write_library(folder, simulation, library, form, bases)
        for library, form in forms.items()
    ]
    write_table(pd.DataFrame(sheet), folder / "libraries.tsv")
    # Last, so that a folder left half-written cannot be run.
    assay = "assay: chipseq-broad\n" if simulation.settings.broad else ""
    write_text(folder / "config.yaml", _CONFIG.format(assay=assay))


def _write_truth(folder: Path, simulation: Simulation) -> None:
    write_table(simulation.truth, folder / TRUTH_FILE)
    write_table(simulation.nonspecific_regions, folder / "sticky_regions.tsv")
    motifs = dna.consensus_motifs(simulation)
    write_table(
        pd.DataFrame(motifs.items(), columns=["sample", "consensus"]), folder / "motifs.tsv"
    )
    settings = asdict(simulation.settings) | {"genome_size": simulation.genome.size}
    if simulation.real_sites:
        settings["sites"] = simulation.real_sites.source
        del settings["site_model"], settings["sites_per_sample"]
    text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)
    write_text(folder / "README.md", _README.format(settings=text))


def _write_library(
    folder: Path, simulation: Simulation, library: SimulatedLibrary, form: Form, bases: dna.Bases
) -> dict[str, str]:
    """Returns the library's source columns for the sheet."""
    fragments, stem = simulation.fragments(library), f"data/{file_stem(library.name)}"
    if form == "fragments":
        formats.write_bed(folder / f"{stem}.bed.gz", simulation.genome, fragments)
        return {"fragments": f"{stem}.bed.gz"}
    first, second = f"{stem}_R1.fastq.gz", f"{stem}_R2.fastq.gz"
    rng = simulation.stream("sequence", 5, simulation.libraries.index(library))
    formats.write_fastq((folder / first, folder / second), bases, fragments, rng)
    return {"fq1": first, "fq2": second}


def _warn_if_crowded(simulation: Simulation) -> None:
    room = simulation.genome.size / len(simulation.truth)
    if room < simulation.settings.bases_per_site / 5:
        logger.warning(
            "There is a site every %d bases, so many peaks will overlap. "
            "Give a larger genome or fewer sites per sample.",
            room,
        )
