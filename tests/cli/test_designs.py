import io
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from poolpy_core import read_design
from poolpy_core.designs import choose_design


def table(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout), sep="\t")


def test_plan_takes_a_percentage(poolpy):
    result = poolpy("plan", "--samples", 96, "--prevalence", "0.5%", "--max-error", 0.01)
    assert table(result).query("cheapest")[["batches", "max_positives"]].values.tolist() == [[2, 2]]
    assert "2 batches of 48" in result.stderr


def test_design_writes_what_the_api_gives_and_check_proves_it(poolpy):
    names = [f"{number:03}" for number in range(40)]
    Path("samples.csv").write_text("\n".join(["sample", *names]))
    demand = ["--max-positives", 2, "--pool-errors", 1]
    result = poolpy("design", "--samples", "samples.csv", *demand, "--out", "d.csv")
    expected = choose_design(names, max_positives=2, pool_errors=1).design
    assert read_design("d.csv") == expected
    assert expected.fingerprint in result.stderr
    assert "READOUTS --max-positives 2 --pool-errors 1" in result.stderr
    assert table(poolpy("check", "d.csv", *demand))["errors_tolerated"].item() == 1
    assert poolpy("check", "d.csv", "--max-positives", 5).exit_code == 1


def test_a_piped_design_is_a_design(poolpy):
    Path("d.tsv").write_text(poolpy("design", "--samples", 10, "--for-peaks").stdout)
    assert read_design("d.tsv") == choose_design(10, for_peaks=True).design


def test_compare(poolpy):
    assert poolpy("compare", "--samples", 96, "--max-positives", 1, "--out", "c.tsv").stdout == ""
    pools = pd.read_csv("c.tsv", sep="\t", index_col="method")["pools"]
    assert (pools["binary"], pools["matrix"]) == (7, 20)


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("10:30:10", [10, 20, 30]),
        ("8-10", [8, 9, 10]),
        ("24,48,96", [24, 48, 96]),
        ("96,384", [96, 384]),
        ("9..37", [9, *range(10, 37, 2), 37]),
    ],
)
def test_ranges_give_a_sweep(poolpy, text, sizes):
    swept = table(poolpy("compare", "--samples", text, "--max-positives", "1:2", "--one-step"))
    chosen = swept.query("chosen")[["samples", "max_positives"]].values.tolist()
    assert chosen == [[size, most] for size in sizes for most in (1, 2)]


def test_a_thousands_separator_is_no_list(poolpy):
    compared = table(poolpy("compare", "--samples", "1,536", "--max-positives", 1, "--one-step"))
    assert compared["pools"].max() == 1536


def test_a_sweep_is_plotted(poolpy):
    table(poolpy("compare", "--samples", "10,20", "--max-positives", 1, "--plot", "sweep.svg"))
    assert "hierarchical" in Path("sweep.svg").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("design --samples 0 --max-positives 1", "from 1 to 1,000,000"),
        ("design --samples 1e3 --max-positives 1", "is no count"),
        ("design --samples 999999999999 --max-positives 1", "from 1 to 1,000,000"),
        ("design --samples absent.csv --max-positives 1", "absent.csv"),
        ("design --samples 96", "maximum positives or a prevalence"),
        ("design --samples s.csv --max-positives 1 --out s.csv", "one of the inputs"),
        ("plan --samples 96 --prevalence 150%", "below 1"),
        ("compare --samples 30:10 --max-positives 1", "is empty"),
        ("compare --samples 1:999999999:1 --max-positives 1", "at most 1,000 points"),
        ("compare --samples 96 --max-positives two", "neither a count"),
        ("compare --samples 10:20 --prevalence 1%", "needs --max-positives"),
        ("compare --samples 10:20 --max-positives 1 --plot p.doc", ".png"),
        ("check absent.csv", "absent.csv"),
        ("power --samples 96 --readout ct", "--prevalence or --max-positives"),
        ("power --samples 96 --prevalence 1% --depth 3", "--depth cannot be used"),
        ("power --samples 96 --readout peaks --ct-sd 2", "--ct-sd cannot be used"),
        ("power --samples 96 --prevalence 1% --ct-mean 40", "below --ct-limit"),
        ("power --samples 96 --prevalence 1% --sensitivity 99", "write 99%"),
    ],
)
def test_mistakes_exit_2(poolpy, words, message):
    Path("s.csv").write_text("sample\na\nb\n")
    result = poolpy(*words.split())
    assert result.exit_code == 2
    assert message in result.stderr


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "poolpy_cli", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "compare" in run.stdout
    assert "numpy" not in run.stderr


def test_plan_recommends_one_design_and_gives_its_command(poolpy):
    result = poolpy("plan", "--samples", 96, "--prevalence", "0.5%")
    marked = table(result).query("cheapest").iloc[0]
    assert f"The choice is {marked['method']} " in result.stderr
    assert "hierarchical" not in result.stderr
    assert poolpy(*result.stderr.rpartition(": poolpy ")[2].split()).exit_code == 0
    assert len(read_design("design.csv").pools) == marked["pools"]


def test_a_family_column_keeps_factors_apart(poolpy):
    rows = [f"F{number},{'bZIP' if number < 4 else ''}" for number in range(28)]
    Path("s.csv").write_text("\n".join(["sample,family", *rows]))
    cells = table(poolpy("design", "--samples", "s.csv", "--for-peaks", "--method", "robust"))
    assert cells.iloc[:4, 1:].sum().max() == 1


def test_compare_and_check_agree_on_the_risks(poolpy):
    request = ["--samples", 20, "--max-positives", 1, "--one-step"]
    poolpy("design", *request, "--out", "d.csv")
    result = poolpy("check", "d.csv", "--max-dilution", 4)
    columns = ["risk_extra_positive", "risk_false_negative", "risk_false_positive", "swap_shows"]
    compared = table(poolpy("compare", *request)).query("chosen")
    assert table(result)[columns].values.tolist() == compared[columns].values.tolist()
    assert "100% after one false-negative pool" in result.stderr
    assert "only up to 4-fold" in result.stderr


def test_power_of_a_screen_shows_what_dilution_costs(poolpy):
    assay = ["--max-positives", 1, "--max-dilution", 6, "--sensitivity", "100%", "--runs", 50]
    result = poolpy("power", "--samples", 24, *assay, "--specificity", 1, "--save-designs", "d")
    rows = table(result).set_index("design")
    assert ((rows["all_right"] == 1) == (rows["largest_pool"] <= 6)).all()
    assert set(rows["largest_pool"] <= 6) == {True, False}
    assert {path.stem for path in Path("d").iterdir()} == set(rows.index)
    assert "robust" in Path("power.svg").read_text()
