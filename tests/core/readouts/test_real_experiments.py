"""Published experiments, read from their files as they are."""

import pandas as pd
import pytest

from poolpy_core.names import split_names
from poolpy_core.readouts import decode_files


@pytest.mark.parametrize("name", ["ExpTwoCarriersResults.csv", "ExpTwoCarriersResults.xlsx"])
@pytest.mark.parametrize("max_positives", [None, 2, 4])
def test_pbest_finds_two_carriers_and_flags_pool_31(real_data, name, max_positives):
    folder = real_data / "pooled_testing" / "pbest"
    files = folder / "poolingMatrix.csv", folder / name
    options = {"values": "ct", "max_positives": max_positives}
    row = decode_files(*files, pool_errors=1, **options).table.iloc[0]
    assert (row.status, row.overruled_pools) == ("corrected", "31")
    assert (row.positives, row.strengths) == ("sample_72,sample_142", "33.21,30.09")
    row = decode_files(*files, **options).table.iloc[0]
    assert (row.status, row.doubtful_pools) == ("inconsistent", "31")
    assert row.candidates == "sample_72,sample_142"


@pytest.mark.parametrize("max_positives", [None, 2])
@pytest.mark.parametrize(
    ("name", "tcr", "pool_errors"),
    [
        ("FC_Lu3_Lu4", "Lu3", 0),
        ("FC_Lu3_Lu4", "Lu4", 0),
        ("FC_TCR6_YLQ", "TCR6_3", 0),
        ("FC_TCR6_YLQ", "YLQ_TCR1", 0),
        ("M_TCR6_YLQ", "TCR6_3", 0),
        # Under the microscope the weak pool does not stand out from the negative ones.
        ("M_TCR6_YLQ", "YLQ_TCR1", 1),
    ],
)
def test_copepodtcr_keeps_the_authors_peptides(real_data, name, tcr, pool_errors, max_positives):
    folder = real_data / "pooled_testing" / "copepodtcr"
    table = decode_files(
        folder / "scheme_matrix.csv",
        folder / f"{name}_activation.tsv",
        values="signal",
        max_positives=max_positives,
        pool_errors=pool_errors,
    ).table
    row = table[table.readout.str.startswith(tcr)].iloc[0]
    answers = pd.read_csv(folder / "authors_answers.tsv", sep="\t", index_col="tcr")
    peptides = set(answers.most_likely_peptides[tcr].split(","))
    called, candidates = set(split_names(row.positives)), set(split_names(row.candidates))
    assert called <= peptides <= called | candidates
    assert pool_errors or len(called | candidates) <= 4


def test_the_papers_summits(real_data):
    folder = real_data / "paper_pool_signal"
    files = folder / "design.csv", folder / "summits.tsv"
    table = decode_files(*files, values="signal", max_positives=1).table
    factors = table.readout.str.partition("_")[0]
    assert (table.positives == factors).sum() >= 6
    for row, factor in zip(table.itertuples(), factors, strict=True):
        assert row.positives == factor or (not row.positives and factor in row.candidates)


def test_upstreams_example_counts_from_one(real_data):
    design = real_data / "poolpy_designs/precomputed/N_100/diff_1/WAs/WA_Matrix_N_100_diff_1.csv"
    assert decode_files(design, "3,13").table.positives[0] == "S23"
    assert decode_files(design, "3,13", count_from=0).table.positives[0] == "S34"
