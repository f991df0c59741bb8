import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from poolpy_core import Design, read_design, write_design

NAMES = ["001", "NA", "σ70", "lac I", "=1+1", '1,2-"diol"', "g", "h", "i"]
HEADER = "readout,P1,P2,P3,P4,P5,P6\n"


@pytest.fixture(autouse=True)
def grid(poolpy):
    matrix = np.hstack([np.eye(3).repeat(3, axis=0), np.tile(np.eye(3), (3, 1))])
    write_design(Design(matrix, NAMES), "design.csv")


def table(text):
    return pd.read_csv(io.StringIO(text), sep="\t", dtype=str, na_filter=False)


def test_a_table_goes_to_the_file_or_the_pipe_and_sentences_to_the_terminal(poolpy):
    rows = "a,1,0,0,1,0,0\nb,0,0,0,0,0,0\nc,0,1,0,0,1,0\nd,0,1,0,0,0,1\ne,1,0,0,0,0,0\n"
    Path("results.csv").write_text(HEADER + rows)
    piped = poolpy("decode", "design.csv", "results.csv")
    assert poolpy("decode", "design.csv", "results.csv", "--out", "out.tsv").exit_code == 0
    assert Path("out.tsv").read_text() == piped.stdout
    assert table(piped.stdout).iloc[:, :4].to_dict("list") == {
        "readout": list("abcde"),
        "status": ["unique", "negative", "unique", "unique", "inconsistent"],
        "positives": ["001", "", "'=1+1", '"1,2-""diol"""', ""],
        "candidates": ["", "", "", "", "001,NA,σ70"],
    }
    assert "5 readouts: 1 negative, 3 unique, 1 inconsistent" in piped.stderr


def test_pools_typed_in_the_command(poolpy):
    result = poolpy("decode", "design.csv", "1,6", "--max-positives", 1)
    assert table(result.stdout).positives[0] == "σ70"
    assert "1 as P1, 6 as P6" in result.stderr
    assert "one wrong pool would change the answer" not in result.stderr
    assert table(poolpy("decode", "design.csv", "none").stdout).status[0] == "negative"


def test_retests_go_through_the_robot_and_back(poolpy):
    first = "decode", "design.csv", "1,2,4,5", "--max-positives", 2
    assert table(poolpy(*first, "--next-round", "round2.csv").stdout).status[0] == "ambiguous"
    assert read_design("round2.csv").pool_sizes.tolist() == [1]
    robot = poolpy("robot", "round2.csv", "--format", "biomek", "--volume", 5, "--out", "robot")
    assert robot.exit_code == 0
    result = poolpy(*first, "--round", "round2.csv", "none", "--next-round", "round3.csv")
    assert table(result.stdout).positives[0] == "NA,lac I"
    assert "NOT CONFIRMED" in result.stderr
    assert read_design("round3.csv").pool_sizes.tolist() == [1, 1]
    rounds = "--round", "round2.csv", "none", "--round", "round3.csv", "1,2"
    result = poolpy(*first, *rounds, "--next-round", "round4.csv")
    assert result.stderr.startswith("Answer: NA and lac I are positive.\nHow sure: Safe.")
    assert "No further test is called for" in result.stderr
    assert not Path("round4.csv").exists()


def test_a_later_round_of_signals_is_judged_as_the_first_was(poolpy):
    Path("first.csv").write_text(HEADER + "a,51.5,101.5,1.1,51.5,101.5,0.9\n")
    Path("second.csv").write_text("pool,level\n1,48.2\n")
    first = "decode", "design.csv", "first.csv", "--values", "signal", "--max-positives", 2
    poolpy(*first, "--next-round", "round2.csv")
    for results in "second.csv", "R2_P1":
        row = table(poolpy(*first, "--round", "round2.csv", results).stdout).iloc[0]
        assert (row.positives, row.strengths) == ("001,=1+1", "50.5,100.5")


def test_an_export_by_well_with_an_internal_control(poolpy):
    poolpy("robot", "design.csv", "--format", "biomek", "--out", ".")
    rows = "".join(f"A{n},{27 * (n in (1, 4))},{24 * (n != 6)}\n" for n in range(1, 7))
    Path("plate.csv").write_text("well,N1,IC\n" + rows)
    words = "plate.csv", "--values", "ct", "--wells", "biomek_pools.tsv", "--internal-control", "IC"
    result = poolpy("decode", "design.csv", *words)
    assert table(result.stdout)[["positives", "unknown_pools"]].values.tolist() == [["001", "P6"]]
    assert result.stderr.startswith("Answer: 001 is positive.")
    assert "Warning: The internal control 'IC' failed or came late in P6" in result.stderr
    refused = poolpy("decode", "design.csv", *words, "--out", "biomek_pools.tsv")
    assert "one of the inputs" in refused.stderr


def test_a_round_that_may_have_been_pipetted_is_not_replaced(poolpy):
    for _ in range(2):
        assert poolpy("decode", "design.csv", "1,2,4,5", "--next-round", "next.csv").exit_code == 0
    written = Path("next.csv").read_text()
    result = poolpy("decode", "design.csv", "1,3,4,5", "--next-round", "next.csv")
    assert (result.exit_code, Path("next.csv").read_text()) == (2, written)


def test_probabilities_and_prevalence(poolpy):
    rates = "--sensitivity", 0.95, "--specificity", 0.99, "--prevalence", 0.05
    wanted = "--probabilities", "probabilities.tsv", "--estimate-prevalence"
    row = table(poolpy("decode", "design.csv", "1,4", *rates, *wanted).stdout).iloc[0]
    assert float(row.prevalence_low) < 1 / 9 < float(row.prevalence_high)
    probabilities = table(Path("probabilities.tsv").read_text())
    assert (len(probabilities), probabilities["sample"][0]) == (9, "001")
    assert float(probabilities.probability[0]) > 0.99


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["absent.csv"], "absent.csv: cannot be read"),
        (["cts.csv"], "--values signal or --values ct"),
        (["cts.csv", "--threshold", 35], "a threshold needs --values"),
        (["cts.csv", "--values", "ct", "--out", "cts.csv"], "one of the inputs"),
        (["1,4", "--out", "a", "--next-round", "a"], "given for two outputs"),
        (["0,3"], "--count-from"),
        (["1,4", "--probabilities", "p.tsv"], "needs --prevalence"),
        (["1,4", "--prevalence", 0.1], "need --sensitivity and --specificity"),
        (["1,4", "--sensitivity", 0.9], "serve --prevalence"),
        (["1,4", "--max-positives", 0], "--max-positives"),
    ],
)
def test_mistakes_exit_2_with_the_fix(poolpy, words, message):
    Path("cts.csv").write_text(HEADER + "a,30.1,0,0,29.9,0,0\n")
    result = poolpy("decode", "design.csv", *words)
    assert result.exit_code == 2
    assert message in result.stderr
