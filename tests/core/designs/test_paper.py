"""The figures of Talamanca and Trouillon, and the tables that their app served."""

import numpy as np
import pandas as pd
import pytest

from poolpy_core import read_design
from poolpy_core.designs import choose_design, split_pool

UPSTREAM_NAMES = {
    "Binary": "binary",
    "Matrix": "matrix",
    "multidim-2": "matrix",
    "multidim-3": "multidim-3",
    "multidim-4": "multidim-4",
    "STD": "std",
    "Chinese reminder": "chinese-remainder",
    "Chinese remainder": "chinese-remainder",
    "Ch. Rm. Bktrk": "cr-backtrack",
    "Ch. Rm. Special": "cr-special",
}


@pytest.mark.parametrize(
    ("samples", "positives", "method", "pools"),
    [
        (500, 1, "auto", 9),
        (96, 1, "binary", 7),
        (96, 1, "matrix", 20),
        (64, 1, "binary", 7),  # No sample may have the empty word.
        (48, 2, "std", 21),  # The first prime that fits gives 25.
        (27, 2, "cr-special", 12),
        (16, 3, "cr-special", 24),
        (100, 2, "chinese-remainder", 41),
    ],
)
def test_pool_counts(samples, positives, method, pools):
    choice = choose_design(samples, max_positives=positives, method=method)
    assert len(choice.design.pools) == pools


def test_hierarchical_finds_any_one_of_36_with_10_tests_in_3_steps():
    design = choose_design(36, max_positives=1, method="hierarchical").design
    for positive in range(36):
        pools = [np.flatnonzero(column).tolist() for column in design.matrix.T]
        tests, steps = len(pools), 1
        while len(pool := next(pool for pool in pools if positive in pool)) > 1:
            pools = split_pool(pool)
            tests, steps = tests + len(pools), steps + 1
        assert (tests, steps) == (10, 3)


def test_96_samples_at_half_a_percent():
    plan = choose_design(96, prevalence="0.5%", max_error=0.01).plan
    assert plan[["batches", "max_positives"]].head(2).to_numpy().tolist() == [[1, 3], [2, 2]]


def test_the_dapseq_design(paper_design):
    design = choose_design(10, max_positives=1, method="binary").design
    assert np.array_equal(design.matrix, paper_design.matrix)


def test_the_authors_own_file(real_data):
    theirs = read_design(real_data / "poolpy_designs/binary_pooling.csv")
    assert np.array_equal(choose_design(10, max_positives=1).design.matrix, theirs.matrix)


@pytest.mark.parametrize(("samples", "positives"), [(10, 1), (10, 2), (10, 3), (100, 1), (100, 2)])
def test_no_more_pools_than_upstream(real_data, samples, positives):
    folder = real_data / f"poolpy_designs/precomputed/N_{samples}/diff_{positives}"
    theirs = pd.read_csv(folder / f"Metrics_N_{samples}_diff_{positives}.csv", index_col="Method")
    ours = choose_design(samples, max_positives=positives).comparison.set_index("method")
    for name, row in theirs.drop(["Random", "Hierarchical"]).iterrows():
        pools = row["N pools"] if pd.isna(row["N wells"]) else row["N wells"]
        assert ours.loc[UPSTREAM_NAMES[name], "pools"] <= int(pools), name
    hierarchical = round(ours.loc["hierarchical", "mean_tests"], 2)
    assert hierarchical <= theirs.loc["Hierarchical", "Mean experiments"]
