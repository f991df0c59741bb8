"""`poolpy init`, and runs that end with the design and robot files."""

import fcntl
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from poolpy_core import InputError, read_design
from poolpy_seq.engine.rules import memory
from poolpy_seq.project.config import read_yaml
from poolpy_seq.project.loading import load_project
from tests.workflow.running import POOLPY, ROOT, call, configure, read_tsv, run

SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "1"]


def test_a_new_project_runs_as_written_and_keeps_its_design(poolpy, tmp_path):
    poolpy("init", ".")
    run(tmp_path)
    record = tmp_path / "results/design/design.csv"
    design, pipetted = read_design(record), record.read_bytes()
    assert (len(design.pools), set(design.pools_per_sample)) == (7, {3})
    assert set(read_tsv("libraries.tsv").target) == {*design.pools, ""}
    assert "binary" in set(read_tsv("results/design/comparison.tsv").method)
    for name in ("robot/biomek/biomek_instructions.txt", "report.html"):
        assert design.fingerprint in Path("results", name).read_text()

    configure(tmp_path, design={"samples": "samples.tsv", "method": "binary"})
    assert "10 samples in 7 pools, not 10 in 4" in run(tmp_path, "--forceall", status=2)
    configure(tmp_path, design={"file": "results/design/design.csv"})
    run(tmp_path, "design", "--forceall")
    assert record.read_bytes() == pipetted


def test_init_overwrites_nothing(poolpy):
    Path("samples.tsv").write_text("mine")
    result = poolpy("init", ".")
    assert result.exit_code == 2
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]


def test_the_paper_example_is_the_papers_and_invents_no_accession(poolpy, paper_design):
    poolpy("init", ".", "--example", "paper")
    config = read_yaml(Path("config.yaml"))
    assert load_project(config).design == paper_design
    assert read_tsv("table_s3.tsv").known.sum() == 101
    with pytest.raises(InputError) as refusal:
        load_project({**config, "libraries": "libraries.tsv"})
    assert ["no source" in problem for problem in refusal.value.problems] == [True] * 16


def test_a_clone_runs_its_example_which_never_leaks_into_a_users_config(repository, tmp_path):
    assert "write_worklists" in call([*SNAKEMAKE, "--dry-run"], repository)
    (tmp_path / "mine.yaml").write_text("design: {max_positives: 2}")
    printed = call([*SNAKEMAKE, "--configfile", tmp_path / "mine.yaml"], repository, status=2)
    assert "give either 'design.file'" in printed


def test_the_clones_example_is_the_template():
    for template in (ROOT / "resources/examples/template").iterdir():
        in_clone = (ROOT / "config" / template.name).read_text()
        assert in_clone.replace("config/", "") == template.read_text()


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (None, "there is no config/config.yaml"),
        ("design:\n\tsamples: 3\n", "line 2"),
        ("design: {samples: 3}\ndesign: {samples: 4}\n", "'design' is given twice"),
        ("design: {samples: 3}\n", "the target 'decode' nothing to make"),
    ],
)
def test_a_config_that_cannot_do_what_is_asked(config, message, tmp_path):
    if config:
        (tmp_path / "config.yaml").write_text(config)
    printed = run(tmp_path, "decode", status=2)
    assert message in printed
    assert "Traceback" not in printed


def test_a_run_ends_and_does_not_stall_when_its_reader_leaves(tmp_path):
    configure(tmp_path, design={"samples": 3})
    command = [*POOLPY, "run", "robot", "--cores", "1"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        try:
            assert b"[1/4] write_design\n" in process.stderr
            process.stderr.close()
            assert process.wait(timeout=300) == -signal.SIGPIPE
        finally:
            process.kill()


def test_a_misspelt_target(poolpy):
    result = poolpy("run", "decod")
    assert (result.exit_code, "Did you mean 'decode'?" in result.output) == (2, True)


def test_a_second_run_leaves_a_live_one_alone(poolpy):
    Path(".snakemake/locks").mkdir(parents=True)
    Path(".snakemake/locks/0.output.lock").touch()
    with Path(".snakemake/poolpy.lock").open("w") as marker:
        fcntl.flock(marker, fcntl.LOCK_EX)
        result = poolpy("run", "--quiet", "all")
    assert (result.exit_code, "another 'poolpy run'" in result.output) == (2, True)
    assert Path(".snakemake/locks/0.output.lock").exists()


def test_memory_grows_with_the_input_and_doubles_on_retry(tmp_path):
    (tmp_path / "index").mkdir()
    for name in ("reads", "index/part"):
        (tmp_path / name).write_bytes(bytes(2**20))
    amount = memory(500, per_input_mb=50)
    asked = [amount(None, list(tmp_path.iterdir()), attempt) for attempt in (1, 2, 3)]
    assert asked == [600, 1200, 2400]
