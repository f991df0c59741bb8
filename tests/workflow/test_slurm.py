import os
import shutil
from pathlib import Path

import pytest

from poolpy_seq.simulation.demo import write_demo
from tests.workflow.running import POOLPY, call, configure, tables

# The test cluster has no accounting database.
FLAGS = ["--slurm-no-account", "--slurm-status-command", "squeue"]
FLAGS += ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]


@pytest.mark.slurm
@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("sbatch"), reason="needs root and Slurm")
def test_the_demo_on_slurm_in_chunks_and_offline_gives_the_local_tables(demo_tables, tmp_path):
    folder, record = tmp_path / "demo", tmp_path / "jobs.txt"
    write_demo(folder)
    configure(folder, align={"chunks": 2})
    cluster = Path(__file__).with_name("with_slurm.sh")
    command = [cluster, *POOLPY, "run", "--workflow-profile", "slurm", *FLAGS]
    call(command, folder, env={"SLURM_JOB_RECORD": str(record)})
    assert tables(folder) == demo_tables
    assert (folder / "results/report.html").exists()
    jobs = record.read_text().splitlines()
    assert len(jobs) > 6 * 2
    assert all("JobState=COMPLETED" in job for job in jobs)
