import pandas as pd
import pytest


@pytest.mark.parametrize(
    ("assay", "table", "flags"),
    [
        ("intensities", "proteinGroups.txt", []),
        ("counts", "counts.tsv", ["--control", "control_1", "--control", "control_2"]),
        ("counts", "counts.tsv", ["--libraries", "in/libraries.tsv"]),
    ],
)
def test_a_table_is_decoded_without_a_project(poolpy, assay, table, flags):
    poolpy("init", "in", "--example", assay)
    outputs = ["--assignments", "a.tsv", "--checks", "c.tsv"]
    result = poolpy("decode", "in/design.csv", f"in/{table}", "--assay", assay, *flags, *outputs)
    assert result.exit_code == 0 and result.stdout.startswith("feature\t")
    calls, truth = pd.read_table("a.tsv").query("called"), pd.read_table("in/truth.tsv")
    right = calls.merge(truth, on=["feature", "sample"])
    assert len(right) >= 0.95 * len(calls) and len(right) >= 0.6 * len(truth)
    assert "pool_swap" in set(pd.read_table("c.tsv")["check"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--direction", "loss"], "Add --assay"),
        (["--assay", "counts", "--values", "ct"], "--values does not apply"),
        (["--assay", "counts", "--scale", "log2"], "only to intensities"),
        (["--assay", "counts", "--assignments", "in/counts.tsv"], "one of the inputs"),
        (["--assay", "counts", "--out", "x", "--checks", "x"], "two outputs"),
    ],
)
def test_flags_that_would_be_ignored_or_lose_data_are_refused(poolpy, flags, message):
    poolpy("init", "in", "--example", "counts")
    result = poolpy("decode", "in/design.csv", "in/counts.tsv", *flags)
    assert result.exit_code == 2 and message in result.output
