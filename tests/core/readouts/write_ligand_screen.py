"""Writes resources/examples/ligand_screen, a simulation of the paper's thermal-shift screen.

Run it from the repository's root: python -m tests.core.readouts.write_ligand_screen
"""

from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core import write_design
from poolpy_core.designs import choose_design
from poolpy_core.robots import plan_transfers
from poolpy_core.tables import write_table

FOLDER = Path(__file__).parents[3] / "resources/examples/ligand_screen"
COMPOUNDS = [f"cpd{number:02}" for number in range(1, 97)]
HIT = "cpd43"
# The paper's reactions: 2 µL of a pool in 20 µL, with 10 µM of protein.
POOL_SHARE, PROTEIN_UM = 0.1, 10
# Ours: a tight binder shifts the melting point in proportion to the protein that it occupies.
UNBOUND_TM, FULL_SHIFT, NOISE = 58.0, 3.0, 0.12


def melt_export(design, wells, stock_um, random):
    in_pool = dict(zip(design.pools, design.matrix[design.samples.index(HIT)], strict=True))
    holds_hit = np.array([in_pool.get(pool, False) for pool in wells["pool"]])
    ligand_um = np.where(holds_hit, stock_um * POOL_SHARE / wells["dilution"], 0)
    tm = UNBOUND_TM + FULL_SHIFT * (ligand_um / PROTEIN_UM).clip(max=1)
    tm = (tm + random.normal(0, NOISE, len(tm))).round(2)
    return pd.DataFrame({"Well": wells["well"], "Protein": "hCAII (simulated)", "Tm D": tm})


def main():
    random = np.random.default_rng(0)
    for method in "binary", "matrix":
        design = choose_design(COMPOUNDS, max_positives=1, method=method).design
        wells = plan_transfers(design, "biomek", volume_ul=2, negative_controls=3).pools
        write_design(design, FOLDER / f"{method}.csv")
        write_table(wells, FOLDER / f"{method}_pools.tsv")
        for name, stock_um in ("0.5mM", 500), ("5mM", 5_000):
            export = melt_export(design, wells, stock_um, random)
            write_table(export, FOLDER / f"{method}_{name}.txt")


if __name__ == "__main__":
    main()
