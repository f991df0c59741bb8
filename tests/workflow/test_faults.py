"""Whole runs on tiny input: odd names, interruptions, reruns, and nothing to find."""

import os
import re
import shutil
import signal
import subprocess
import time

import pytest

from poolpy_core.names import file_stem
from poolpy_core.tables import read_table
from poolpy_seq.simulation.scoring import score_events
from tests.workflow.running import POOLPY, configure, read_tsv, run, tables, tiny_project

SAMPLES = ["001", "../σ70 $(touch x)", "NA"]
POOLS = ["1e5", "a/b; {c}", "-lac I.1"]

shares_a_run = pytest.mark.xdist_group("odd names")


def odd_project(parent):
    return tiny_project(parent / "my lab's (new) data", SAMPLES, POOLS)


def inputs(folder):
    written = {"results", "logs", ".snakemake"}
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.relative_to(folder).parts[0] not in written
    }


def planned_rules(folder, *words):
    return set(re.findall(r"^(?:local)?rule (\w+):", run(folder, "--dry-run", *words), re.M))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = odd_project(tmp_path_factory.mktemp("finished"))
    (folder.parent / "printed").write_text(run(folder, "--cores", "2"))
    return folder


@shares_a_run
def test_odd_names_reach_the_outputs_and_get_their_own_sites(finished):
    events = read_tsv(finished / "results/decoded/events.tsv")
    score = score_events(events, read_tsv(finished / "truth.tsv"))
    assert score.precision == 1
    assert score.recall > 0.7
    assert set(events.loc[events.status == "unique", "samples"]) == set(SAMPLES)
    header = read_table(finished / "results/decoded/events.tsv").header
    assert {f"enrichment_{pool}" for pool in POOLS} < set(header)
    for sample in SAMPLES:
        assert (finished / f"results/decoded/peaks/{file_stem(sample)}.narrowPeak").read_text()


@shares_a_run
def test_a_run_ends_with_the_truth_and_where_the_results_are(finished):
    ending = (finished.parent / "printed").read_text().rpartition("] all\n")[2]
    assert "simulated" in ending.lower()
    assert f"{finished}/results" in ending
    assert "report.html" in ending


@shares_a_run
def test_a_run_changes_no_input_and_adds_no_file_beside_them(finished, tmp_path):
    assert inputs(finished) == inputs(odd_project(tmp_path))


@shares_a_run
def test_a_changed_setting_reruns_only_what_it_bears_on(finished, tmp_path):
    assert planned_rules(finished) == set()
    shutil.copy(finished / "config.yaml", tmp_path)
    configure(tmp_path, decode={"min_probability": 0.99})
    rerun = planned_rules(finished, "--configfile", tmp_path / "config.yaml", "decode", "peaks")
    assert rerun == {"decode", "decode_events"}


@shares_a_run
def test_a_killed_run_resumes_to_the_same_tables_on_other_cores(finished, tmp_path):
    folder = odd_project(tmp_path)
    words = ["decode", "peaks", "--cores", "1"]
    with subprocess.Popen([*POOLPY, "run", *words], cwd=folder, start_new_session=True) as first:
        try:
            # A job's log appears when it has begun, and before it has finished.
            while not any(folder.glob("logs/call_peaks/*.log")):
                assert first.poll() is None
                time.sleep(0.02)
        finally:
            os.killpg(first.pid, signal.SIGKILL)
    assert any(folder.glob(".snakemake/locks/*"))
    assert not (folder / "results/decoded/events.tsv").exists()
    assert "Resuming" in run(folder, *words)
    assert tables(folder) == tables(finished)


def test_no_control_and_no_peaks_is_a_finished_run_with_a_warning(tmp_path):
    folder = tiny_project(tmp_path / "project", controls=0)
    for shift, path in enumerate(folder.glob("data/*.bed.gz")):
        path.write_text("".join(f"sim1\t{n}\t{n + 200}\n" for n in range(shift, 99_000, 50)))
    printed = run(folder)
    assert "Warning: libraries.tsv has no control" in printed.partition("From this run")[2]
    assert read_tsv(folder / "results/decoded/events.tsv").empty
    peaks = [*folder.glob("results/peaks/*.narrowPeak"), *folder.glob("results/decoded/peaks/*")]
    assert [path.stat().st_size for path in peaks] == [0] * 6
    assert (folder / "results/report.html").exists()


def test_a_fault_that_only_a_job_finds_ends_the_run_with_the_files_name(tmp_path):
    folder = tiny_project(tmp_path / "project")
    damaged = folder / "data/P2.bed.gz"
    damaged.write_bytes(damaged.read_bytes()[:20_000])
    printed = run(folder, "results/fragments/P2.npz", status=2)
    assert "Error: data/P2.bed.gz" in printed.partition("From this run")[2]
    assert "Traceback" not in printed
    assert not (folder / "results/fragments/P2.npz").exists()
