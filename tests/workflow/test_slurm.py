import os
import shutil
from pathlib import Path

import pytest

from tests.workflow.running import POOLPY, call, configure, run, tables, tiny_project

# The test cluster has no accounting database.
FLAGS = ["--slurm-no-account", "--slurm-status-command", "squeue"]
FLAGS += ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]
CLUSTER = Path(__file__).with_name("with_slurm.sh")
RUN = [*POOLPY, "run", "--workflow-profile", "slurm", *FLAGS]

pytestmark = [
    pytest.mark.slurm,
    pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("sbatch"), reason="needs root, Slurm"),
]


def test_a_run_on_slurm_in_chunks_and_offline_gives_the_local_tables(tmp_path):
    local, record = tiny_project(tmp_path / "local", form="reads"), tmp_path / "jobs.txt"
    folder = shutil.copytree(local, tmp_path / "cluster")
    run(local, "decode", "peaks")
    configure(folder, align={"chunks": 2}, analysis={})
    call([CLUSTER, *RUN], folder, env={"SLURM_JOB_RECORD": str(record)})
    assert tables(folder) == tables(local)
    assert (folder / "results/report.html").exists()
    jobs = record.read_text().splitlines()
    assert len(jobs) > 6 * 2
    assert all("JobState=COMPLETED" in job for job in jobs)


def test_a_job_that_outlives_a_dropped_session_is_not_submitted_again(tmp_path):
    folder, record = tiny_project(tmp_path / "project"), tmp_path / "jobs.txt"
    command = [CLUSTER, CLUSTER.with_name("dropped_session.sh"), *RUN]
    call(
        [*command, "--", "results/reference/genome.fa"],
        folder,
        env={"SLURM_JOB_RECORD": str(record)},
    )
    too_early = (folder / "too_early.txt").read_text()
    assert "'scancel 1'" in too_early
    assert too_early.endswith("Exit status 2, with 1 queued\n")
    assert "Nothing to be done" in (folder / "resumed.txt").read_text()
    (job,) = record.read_text().splitlines()
    assert "JobState=COMPLETED" in job
