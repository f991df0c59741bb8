"""Writes the simulated data of the small examples in resources/examples.

Run it from the repository's root: python -m tests.workflow.write_examples
"""

import numpy as np
import pandas as pd

from benchmarks.count_tables import simulate_counts
from benchmarks.intensity_tables import DESIGN, simulate_intensities
from poolpy_core import Design, write_design
from poolpy_core.files import write_text
from poolpy_core.tables import write_table
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.coverage import depth_at, tile
from poolpy_seq.simulation import Settings, Simulation, dna, formats
from tests.workflow.running import ROOT

EXAMPLES = ROOT / "resources/examples"
TWO_OF_FOUR = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 0, 1], [0, 1, 1, 0]]
GENOME = Genome({"sim1": 60_000})


def simulation(samples, seed, depth):
    settings = Settings(
        site_model="sparse", depth=depth, sites_per_sample=2.5, noise=0.4, controls=1, seed=seed
    )
    return Simulation(Design(TWO_OF_FOUR, samples), settings, GENOME)


def write_genome(folder, *simulations):
    bases = dna.random_bases(simulations[0])
    for one in simulations:
        dna.plant_motifs(one, bases)
    formats.write_fasta(folder / "genome.fa", GENOME, bases)
    write_table(pd.concat([one.truth for one in simulations]), folder / "truth.tsv")


def write_fragments(folder, simulated, prefix=""):
    """Returns the rows for the library sheet."""
    rows = []
    for library in simulated.libraries:
        name = prefix + library.name
        path = f"data/{name}.bed.gz"
        formats.write_bed(folder / path, GENOME, simulated.fragments(library))
        target = library.target and prefix + library.target
        rows.append({"library": name, "role": library.role, "target": target, "fragments": path})
    return pd.DataFrame(rows)


def write_counts(folder):
    design = Design(TWO_OF_FOUR, [f"compound_{letter}" for letter in "ABCDEF"])
    counts, sheet, truth = simulate_counts("expression", design, 300, controls=2, seed=0)
    write_design(design, folder / "design.csv")
    write_table(counts.reset_index(), folder / "counts.tsv")
    sheet = pd.DataFrame(sheet).rename(columns={"name": "library"}).drop(columns="batch")
    write_table(sheet, folder / "libraries.tsv")
    write_table(pd.DataFrame(sorted(truth), columns=["feature", "sample"]), folder / "truth.tsv")


def write_intensities(folder):
    design = Design(DESIGN.matrix, [f"drug_{letter}" for letter in "ABCDEFGHIJKL"])
    table, truth = simulate_intensities(design, 500, seed=0, changed=0.15)
    write_design(design, folder / "design.csv")
    table = table.fillna(0).add_prefix("LFQ intensity ").reset_index(names="Protein IDs")
    table.insert(1, "Gene names", table["Protein IDs"].str.replace("protein_", "GENE"))
    write_table(table, folder / "proteinGroups.txt")
    sheet = pd.DataFrame({"library": design.pools, "role": "pool", "target": design.pools})
    write_table(sheet, folder / "libraries.tsv")
    rows = [(*pair, fold) for pair, fold in truth.items()]
    write_table(pd.DataFrame(rows, columns=["feature", "sample", "strength"]), folder / "truth.tsv")


def write_regions(folder):
    simulated = simulation("ABCDEF", seed=1, depth=50)
    write_design(simulated.design, folder / "design.csv")
    write_genome(folder, simulated)
    write_table(write_fragments(folder, simulated), folder / "libraries.tsv")
    sites = simulated.sites.centres
    unbound = [place for place in range(1000, 60_000, 2000) if abs(sites - place).min() > 800]
    middles = sorted([*sites[np.diff(sites, prepend=0) > 100], *unbound])
    lines = [f"sim1\t{at - 100}\t{at + 100}\tregion_{n}\n" for n, at in enumerate(middles, 1)]
    write_text(folder / "regions.bed", "# simulated\n" + "".join(lines))


def write_tracks(folder):
    simulated = simulation("ABCDEF", seed=2, depth=200)
    write_design(simulated.design, folder / "design.csv")
    write_genome(folder, simulated)
    starts, ends = tile(GENOME, 50)
    rows = []
    for library in simulated.libraries:
        depths = depth_at(simulated.fragments(library), np.arange(GENOME.size))
        values = depths.reshape(-1, 50).mean(axis=1) / depths.mean()
        lines = GENOME.intervals(starts, ends).assign(value=values.round(3))
        path = f"data/{library.name}.bedGraph"
        text = lines.to_csv(sep="\t", header=False, index=False)
        write_text(folder / path, f"track type=bedGraph description=simulated\n{text}")
        rows.append((library.name, library.role, library.target, path))
    sheet = pd.DataFrame(rows, columns=["library", "role", "target", "track"])
    write_table(sheet, folder / "libraries.tsv")


def write_batches(folder):
    batches = {"may": simulation("ABCDEF", 3, depth=50), "june": simulation("GHIJKL", 4, depth=50)}
    write_genome(folder, *batches.values())
    sheets = []
    for name, simulated in batches.items():
        write_design(simulated.design, folder / f"{name}.csv")
        sheets.append(write_fragments(folder, simulated, f"{name}_").assign(batch=name))
    write_table(pd.concat(sheets), folder / "libraries.tsv")


if __name__ == "__main__":
    write_counts(EXAMPLES / "counts")
    write_intensities(EXAMPLES / "intensities")
    write_regions(EXAMPLES / "regions")
    write_tracks(EXAMPLES / "tracks")
    write_batches(EXAMPLES / "batches")
