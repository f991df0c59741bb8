from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

from poolpy_core import read_design

QUICK = ("--runs", 1, "--sites-per-sample", 6, "--site-model", "sparse")


def test_more_pools_recover_more_and_the_designs_can_be_kept(poolpy):
    result = poolpy("power", "--samples", 10, "--depth", 60, *QUICK, "--save-designs", "d")
    table = pd.read_csv(StringIO(result.stdout), sep="\t").set_index("design")
    assert table.index[:2].tolist() == ["binary-4", "constant-weight-5"]
    assert table["recall"].iloc[-1] > table.loc["binary-4", "recall"] > 0.3
    assert read_design("d/binary-4.csv").matrix.shape == (10, 4)
    assert "constant-weight-5" in Path("power.svg").read_text() and "simulated" in result.stderr


def test_a_users_design_at_two_depths_with_both_decoders(poolpy):
    Path("$a_$.csv").write_text("sample,x,y\na,1,0\nb,0,1\nc,1,1\n")
    options = ("--depth", 200, "--depth", 1, "--decoder", "threshold", "--decoder", "likelihood")
    poolpy("power", "--design", "$a_$.csv", *options, *QUICK, "--out", "t.tsv", "--plot", "p.png")
    recall = pd.read_csv("t.tsv", sep="\t").pivot(index="depth", columns="decoder", values="recall")
    assert recall.shape == (2, 2) and (recall.loc[200] > recall.loc[1]).all()
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((), "give --samples"),
        (("--samples", 10, "--plot", "p.doc"), "ending in .svg"),
        (("--samples", 10, "--depth", 0), "depth is 0"),
        (("--samples", 10, "--sites-per-sample", 5000), "Lower --sites-per-sample"),
        (("--design", "binary-2.csv", "--out", "binary-2.csv"), "one of the inputs"),
        (("--samples", 3, "--save-designs", "."), "holds another design"),
    ],
)
def test_mistakes_are_refused_before_simulating(poolpy, words, message):
    Path("binary-2.csv").write_text("sample,P\nmine,1\n")
    result = poolpy("power", *words)
    assert result.exit_code == 2 and message in result.stderr and "Simulating" not in result.stderr
    assert Path("binary-2.csv").read_text() == "sample,P\nmine,1\n"


def test_real_sites_on_a_large_genome_are_simulated_on_a_shorter_one(poolpy):
    Path("d.csv").write_text("sample,x,y,z\na,1,1,0\nb,0,1,1\nc,1,0,1\n")
    rows = (f"chr1\t{n * 10**8}\t{n * 10**8 + 20}\t{'ab'[n % 2]}\n" for n in range(1, 21))
    Path("s.bed").write_text("".join(rows))
    result = poolpy("power", "--design", "d.csv", "--sites", "s.bed", "--runs", 1)
    assert "no sites for c" in result.stderr and "20 of the sites" in result.stderr
    assert pd.read_csv(StringIO(result.stdout), sep="\t")["recall"].item() > 0.8
