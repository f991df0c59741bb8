"""Whole runs on tiny input: odd names, interruptions, reruns, and nothing to find."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

from poolpy_core.names import file_stem
from poolpy_core.tables import read_table
from poolpy_seq.simulation.scoring import score_events
from tests.workflow.running import (
    POOLPY,
    ROOT,
    call,
    configure,
    read_tsv,
    run,
    tables,
    tiny_project,
)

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
    assert rerun == {"decode", "decode_events", "decode_pool_peaks"}


def copy_of(finished, tmp_path):
    """With new dates in no useful order, and without Snakemake's own records."""
    folder = tmp_path / "copy"
    shutil.copytree(finished, folder, ignore=shutil.ignore_patterns(".snakemake"))
    for age, path in enumerate(sorted(folder.rglob("*"))):
        os.utime(path, (1e9 - age, 1e9 - age))
    return folder


def edit_sheet(folder, edit):
    sheet = edit(pd.read_csv(folder / "libraries.tsv", sep="\t", dtype=str, na_filter=False))
    sheet.to_csv(folder / "libraries.tsv", sep="\t", index=False)


def planned_jobs(folder, target):
    """Each job that plain Snakemake would run, as its rule and the library, if it has one."""
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "workflow/Snakefile"]
    jobs = re.split(r"^(?:local)?rule ", call([*snakemake, "-n", target], folder), flags=re.M)[1:]
    return {(job.split(":")[0], *re.findall(r"wildcards: library=([^,\n]+)", job)) for job in jobs}


def libraries_of(folder):
    """Each library's stem and file, pools first."""
    sheet = read_table(folder / "libraries.tsv")
    rows = zip(sheet.texts("library"), sheet.texts("fragments"), strict=True)
    return [(file_stem(name), folder / path) for name, path in rows]


@shares_a_run
def test_a_copied_project_with_touched_and_moved_inputs_is_up_to_date(finished, tmp_path):
    folder = copy_of(finished, tmp_path)
    (folder / "data").rename(folder / "moved")
    edit_sheet(folder, lambda sheet: sheet.replace("^data/", "moved/", regex=True))
    for path in [*folder.glob("moved/*"), folder / "genome.fa"]:
        path.touch()
    assert planned_jobs(folder, "all") == set()


@shares_a_run
def test_swapped_files_and_a_new_kind_of_source_rerun_those_libraries(finished, tmp_path):
    folder = copy_of(finished, tmp_path)
    (first, a), (second, b), (third, _), (control, _) = libraries_of(folder)
    for source, target in ((a, tmp_path / "spare"), (b, a), (tmp_path / "spare", b)):
        source.rename(target)
    (folder / "third.bam").touch()
    os.utime(folder / "third.bam", (0, 0))

    def third_as_bam(sheet):
        sheet.loc[2, "fragments"] = ""
        return sheet.assign(bam=["", "", "third.bam", ""])

    edit_sheet(folder, third_as_bam)
    planned = planned_jobs(folder, "decode")
    assert {("import_fragments", first), ("import_fragments", second)} < planned
    assert {("import_bam", third), ("decode_events",)} < planned
    assert not {("import_fragments", control), ("prepare_reference",)} & planned


@shares_a_run
def test_a_project_whose_raw_files_are_archived_decodes_again(finished, tmp_path):
    folder = copy_of(finished, tmp_path)
    shutil.rmtree(folder / "data")
    shutil.rmtree(folder / "results/decoded")
    printed = run(folder, "decode")
    assert "fragments of an earlier run are used" in printed
    assert "call_peaks" not in printed
    assert tables(folder) == tables(finished)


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
