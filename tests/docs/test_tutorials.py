"""Each tutorial's commands, taken from its page and run in order in one shell."""

import os
import sys
from pathlib import Path

import pytest

from poolpy_core import read_design
from poolpy_seq.simulation import score_assignments
from tests.docs.outputs_page import undocumented
from tests.docs.pages import code_blocks, quoted, read_page
from tests.workflow.running import call, read_tsv

END_OF_BLOCK = "=== end of block ==="


def follow(page, folder):
    """Run the `sh` blocks. A `text` block shows lines that the block before it must print."""
    commands, shown = [], []
    for language, block in code_blocks(read_page(page)):
        if language == "sh":
            commands.append(f"{block}echo '{END_OF_BLOCK}'\n")
            shown.append(set())
        else:
            shown[-1] = set(block.splitlines()) - {"..."}
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    printed = call(["bash", "-euc", "".join(commands)], folder, env={"PATH": path})
    assert any(shown)
    for lines, output in zip(shown, printed.split(END_OF_BLOCK)[:-1], strict=True):
        assert lines <= set(output.splitlines()), output


def test_the_screen(tmp_path):
    follow("docs/tutorial-screen.md", tmp_path)
    assert read_tsv(tmp_path / "decoded.tsv")["positives"].tolist() == ["S10,S57"]
    wells = read_tsv(tmp_path / "worklists/manual_pools.tsv").set_index("pool")["well"]
    assert wells[["P1", "P21", "NC1", "NC3"]].tolist() == ["A1", "B9", "B10", "B12"]
    assert (tmp_path / "worklists/manual_protocol.html").exists()


@pytest.mark.slow
def test_the_dapseq_experiment(tmp_path):
    page, project = "docs/tutorial-dapseq.md", tmp_path / "tutorial"
    follow(page, tmp_path)
    results = project / "results"
    simulated = read_design(project / "sequencing/design.csv")
    assert read_design(results / "design/design.csv") == simulated
    assert "<h1>The experiment worked</h1>" in (results / "report.html").read_text("utf-8")
    score = score_assignments(
        read_tsv(results / "decoded/assignments.tsv"), read_tsv(project / "sequencing/truth.tsv")
    )
    assert score.precision >= 0.97 and score.recall >= 0.8, score
    paths = [name for name in quoted(read_page(page)) if "/" in name and " " not in name]
    assert [name for name in paths if not (results / name.removeprefix("results/")).exists()] == []
    assert undocumented(results) == []
