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
from poolpy_seq.genome import Genome
from poolpy_seq.simulation import annotation, dna, formats
from poolpy_seq.simulation.experiment import Experiment, Library
from poolpy_seq.simulation.settings import Settings

logger = logging.getLogger(__name__)

Form = Literal["reads", "fragments"]

TRUTH_FILE = "truth.tsv"

_CONFIG = """\
# A SIMULATED experiment: no sequence, read or site here is real. README.md lists the files.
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
| `sticky_regions.tsv` | regions that every pool enriches, and that are nobody's site |

It was made with these settings:

```yaml
{settings}```
"""


def simulate_project(
    folder: Path, design: Design, settings: Settings, form: Form, genome: Path | int | None = None
) -> Experiment:
    """`genome` is a FASTA file, or the size of a random one. By default it fits the sites."""
    bases = None
    if isinstance(genome, Path):
        contigs, bases = dna.read_fasta(genome)
        experiment = Experiment(design, settings, contigs, dna.readable_bins(bases))
    else:
        experiment = Experiment(design, settings, Genome({"sim1": genome}) if genome else None)
    _warn_if_crowded(experiment)
    write_project(folder, experiment, dict.fromkeys(experiment.libraries, form), bases)
    return experiment


def write_project(
    folder: Path,
    experiment: Experiment,
    forms: Mapping[Library, Form],
    bases: dna.Bases | None = None,
) -> None:
    """Write the libraries in `forms`. Motifs go into `bases`, or into a random genome."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is already there and is not an empty folder. Give a new one.")
    names = [library.name for library in forms]
    if problems := name_problems(names, "library"):
        raise InputError(*(f"{problem} Libraries take the pools' names." for problem in problems))
    file_stems(names, "library")

    bases = dna.random_bases(experiment) if bases is None else bases
    dna.plant_motifs(experiment, bases)
    formats.write_fasta(folder / "genome.fa", experiment.genome, bases)
    write_text(folder / "genes.gff3", annotation.genes_gff3(experiment))
    write_text(folder / "known_sites.bed", annotation.known_sites_bed(experiment))
    write_design(experiment.design, folder / "design.csv")
    _write_truth(folder, experiment)
    sheet = [
        {"library": library.name, "role": library.role, "target": library.target}
        | _write_library(folder, experiment, library, form, bases)
        for library, form in forms.items()
    ]
    write_table(pd.DataFrame(sheet), folder / "libraries.tsv")
    # Last, so that a folder left half-written cannot be run.
    assay = "assay: chipseq-broad\n" if experiment.settings.broad else ""
    write_text(folder / "config.yaml", _CONFIG.format(assay=assay))


def _write_truth(folder: Path, experiment: Experiment) -> None:
    write_table(experiment.truth, folder / TRUTH_FILE)
    write_table(experiment.sticky_regions, folder / "sticky_regions.tsv")
    motifs = dna.consensus_motifs(experiment)
    write_table(
        pd.DataFrame(motifs.items(), columns=["sample", "consensus"]), folder / "motifs.tsv"
    )
    settings = asdict(experiment.settings) | {"genome_size": experiment.genome.size}
    text = yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)
    write_text(folder / "README.md", _README.format(settings=text))


def _write_library(
    folder: Path, experiment: Experiment, library: Library, form: Form, bases: dna.Bases
) -> dict[str, str]:
    """Returns the library's source columns for the sheet."""
    fragments, stem = experiment.fragments(library), f"data/{file_stem(library.name)}"
    if form == "fragments":
        formats.write_bed(folder / f"{stem}.bed.gz", experiment.genome, fragments)
        return {"fragments": f"{stem}.bed.gz"}
    first, second = f"{stem}_R1.fastq.gz", f"{stem}_R2.fastq.gz"
    rng = experiment.stream("sequence", 5, experiment.libraries.index(library))
    formats.write_fastq((folder / first, folder / second), bases, fragments, rng)
    return {"fq1": first, "fq2": second}


def _warn_if_crowded(experiment: Experiment) -> None:
    room = experiment.genome.size / len(experiment.truth)
    if room < experiment.settings.bases_per_site / 5:
        logger.warning(
            "There is a site every %d bases, so many peaks will overlap. "
            "Give a larger genome or fewer sites per sample.",
            room,
        )
