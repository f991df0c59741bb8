"""Simulated pools whose sites are at real positions. Needs POOLPY_TEST_DATA.

    simulation = simulate("regulondb", DESIGNS["96 in 26"](), seed=1)
    experiment, truth = simulation.experiment(), simulation.truth

Each seed draws its own set of factors. Only the positions are real: strengths, background and
reads are simulated.
"""

import os
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import pandas as pd

from poolpy_core import Design
from poolpy_core.designs import choose_design
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.simulation import RealSites, Settings, Simulation

DATA_SETS = ("regulondb", "arabidopsis_mixed", "arabidopsis_bzip")
ECOLI = Genome({"NC_000913.3": 4_641_652})
#: Arabidopsis has about a site per kb, so the start of one chromosome is enough.
ARABIDOPSIS = Genome({"chr1": 1_500_000})
#: RegulonDB's factors with fewer sites have hardly been studied. This leaves 113.
FEWEST_SITES = 4


def peak_design(samples: int, **request: object) -> Design:
    return choose_design(samples, for_peaks=True, **request).design


DESIGNS = {
    "10 in 4": partial(peak_design, 10, method="binary"),
    "10 in 5": partial(peak_design, 10),
    "23 in 8": partial(peak_design, 23),
    "25 in 8": partial(peak_design, 25),
    "28 in 8": partial(peak_design, 28),
    "96 in 10": lambda: (
        choose_design(96, max_positives=1, method="constant-weight", max_pools_per_sample=3).design
    ),
    "96 in 15": partial(peak_design, 96),
    "96 in 26": partial(peak_design, 96, method="steiner", max_positives=2, max_pools_per_sample=3),
}


def data_folder() -> Path:
    if "POOLPY_TEST_DATA" not in os.environ:
        raise SystemExit("Set POOLPY_TEST_DATA to the folder of real data.")
    return Path(os.environ["POOLPY_TEST_DATA"])


@cache
def real_sites(data_set: str) -> RealSites:
    """One of DATA_SETS. The Arabidopsis sets hold 23 factors of mixed families, and 25 bZIPs."""
    if data_set == "regulondb":
        sites = RealSites.read(data_folder() / "regulondb" / "TF-RISet.tsv.gz", ECOLI)
        table = sites.table.groupby("factor").filter(lambda own: len(own) >= FEWEST_SITES)
        return replace(sites, table=table, factors=sorted(set(table["factor"])))
    peaks = pd.read_csv(data_folder() / "binding_sites" / f"{data_set}.tsv.gz", sep="\t")
    peaks = peaks[peaks["summit"] < peaks["chrom"].map(ARABIDOPSIS.lengths)]
    rows = peaks.assign(name=peaks["factor"], start=peaks["summit"], end=peaks["summit"] + 1)
    return RealSites.place(rows, data_set, ARABIDOPSIS)


def simulate(data_set: str, design: Design, seed: int, **settings: object) -> Simulation:
    """At 400 fragments per kb, unless `settings` says otherwise."""
    return Simulation(design, Settings(seed=seed, **settings), real_sites=real_sites(data_set))
