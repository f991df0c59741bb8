"""What we assume of Snakemake's internals. A failure here means that Snakemake has changed."""

import os
import re
import sys
from pathlib import Path

import pytest
import snakemake

from poolpy_seq.engine import internals
from poolpy_seq.engine.internals import Changes, CommandLine, Step
from tests.workflow.running import ROOT

CHANGED = (
    f"Snakemake {snakemake.__version__} differs from {internals.TESTED_VERSION} in a way that "
    "poolpy_seq/engine/internals.py must follow"
)
TOY = """
from poolpy_seq.engine.internals import Invocation
from tests.workflow.test_internals import HEARD

invocation = Invocation(workflow)
invocation.judge_jobs(HEARD["judge"], Path.cwd())
invocation.before_first_job(lambda programs: HEARD.update(programs=programs))
HEARD.update(results=invocation.output_folder("results"), cores=invocation.local_cores)

rule copy:
    input: "in"
    output: "out"
    params: programs=["cp"]
    shell: "cp {input} {output}"
"""
HEARD = {}
UP_TO_DATE = Changes(False, False, False, frozenset())


class Listener:
    def __init__(self, changes):
        self.verdict, self.events = changes, []

    def changes(self, step):
        self.step = step
        return self.verdict

    def planned(self, step, *, will_run):
        self.events.append(will_run)

    def begin(self, step):
        self.events.append("begin")

    def finish(self, step):
        self.events.append("finish")

    def save(self):
        pass


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Runs a one-rule workflow with the given verdict, and returns what its judge heard."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "tests.workflow.test_internals", sys.modules[__name__])
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("Snakefile").write_text(TOY)
    Path("out").write_text("older")
    Path("in").write_text("newer")

    def run(verdict, *flags, succeeds=True):
        HEARD["judge"] = Listener(verdict)
        assert CommandLine(["--cores", "1", *flags]).execute() == succeeds, CHANGED
        return HEARD["judge"].events

    return run


def test_all_that_we_override_exists():
    assert internals.missing_internals() == [], CHANGED


def test_a_snakemake_without_it_is_refused_by_name(monkeypatch, capsys):
    monkeypatch.delattr(internals.DAG, "register_running")
    with pytest.raises(SystemExit, match="2"):
        internals.make_importable(None)
    assert "no longer has DAG.register_running" in capsys.readouterr().err


@pytest.mark.parametrize(
    "change", [{"code": True}, {"params": True}, {"input_list": True}, {"inputs": {"in"}}]
)
def test_our_verdict_overrides_the_dates_both_ways(toy, change):
    os.utime("out", (0, 1))
    assert toy(UP_TO_DATE) == [False], CHANGED
    os.utime("in", (0, 0))
    assert toy(UP_TO_DATE._replace(**change)) == [True, "begin", "finish"], CHANGED
    step = Step(None, "cp {input} {output}", [["cp"]], ("in",), ("out",))
    assert HEARD["judge"].step == step, CHANGED
    assert [HEARD[key] for key in ("programs", "results", "cores")] == [{"cp"}, Path("results"), 1]


def test_snakemakes_flags_keep_their_meaning(toy):
    changed = UP_TO_DATE._replace(code=True)
    assert toy(changed, "--dry-run") == [], CHANGED
    assert toy(changed, "--rerun-triggers", "mtime") == [False], CHANGED
    assert toy(changed, "--touch") == [True, "begin", "finish"], CHANGED
    assert Path("out").read_text() == "older"
    assert toy(UP_TO_DATE, "--forceall") == [True, "begin", "finish"], CHANGED


def test_a_job_is_examined_though_the_maker_of_its_ancient_input_runs(toy):
    check = 'rule check:\n    output: "checked"\n    shell: "touch {output}"\n'
    Path("Snakefile").write_text(TOY.replace('"in"', '"in", ancient("checked")') + check)
    Path("checked").touch()
    assert toy(UP_TO_DATE._replace(code=True), "--touch").count("finish") == 2, CHANGED


def test_a_job_that_fails_is_not_recorded_as_finished(toy):
    Path("Snakefile").write_text(TOY.replace('{output}"', '{output}; false"'))
    assert toy(UP_TO_DATE._replace(code=True), succeeds=False) == [True, "begin"], CHANGED


def test_a_snakemake_without_pandas_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(SystemExit, match="2"):
        internals.make_importable(None)
    assert "lacks pandas. Run 'pip install pandas'" in capsys.readouterr().err


def test_no_other_file_touches_the_internals():
    is_public = r"snakemake\.utils import|snakemake import __version__"
    is_internal = re.compile(
        rf"^\s*(from|import) (?!{is_public})snakemake"
        r"|(?<![\w/.-])workflow\.(?!source_path|snakefile|include\()\w",
        re.MULTILINE,
    )
    patterns = (
        "poolpy_*/**/*.py",
        "workflow/*/*.py",
        "workflow/*/*.smk",
        "*/Snakefile",
        "Snakefile",
    )
    files = [path for pattern in patterns for path in ROOT.glob(pattern)]
    touching = [path.name for path in files if is_internal.search(path.read_text())]
    assert touching == ["internals.py"]
