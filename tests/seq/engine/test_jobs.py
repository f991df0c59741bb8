"""The job wrapper, and the jobs that an earlier run has left running."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from poolpy_core import InputError
from poolpy_seq.bundle import ROOT
from poolpy_seq.engine.cluster import refuse_while_jobs_run

RUN_ID = "0a1b2c3d-0000-4000-8000-123456789abc"
PREAMBLE = """
import subprocess, sys
from types import SimpleNamespace as Bag
from poolpy_job import running
snakemake = Bag(rule="sort", log=["sort.log"], resources=Bag(tmpdir=sys.argv[1]))
with running(snakemake):
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def start_job(body, scratch="."):
    script = PREAMBLE + textwrap.indent(body, "    ")
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    env = {**os.environ, "PYTHONPATH": str(ROOT / "workflow/scripts")}
    return subprocess.Popen([sys.executable, "-c", script, scratch], env=env, **pipes)


def test_the_wrapper_imports_no_heavy_package():
    job = start_job("assert not {'numpy', 'pandas', 'yaml'} & set(sys.modules)")
    assert (job.communicate()[1], job.returncode) == ("", 0)


@pytest.mark.parametrize(
    "body",
    [
        "with open('/dev/full', 'w') as file: file.write('x')",
        "subprocess.run('echo x | cat > /dev/full', shell=True, check=True)",
        "from poolpy_core import InputError\n"
        "raise InputError('MACS3 said: [Errno 28] No space left on device')",
    ],
    ids=["python", "program", "wrapped"],
)
def test_a_full_scratch_folder_is_named(body):
    job = start_job(body, scratch="/proc")  # A file system of its own, with no space.
    message = job.communicate()[1]
    assert job.returncode == 1
    assert "the scratch folder is full" in message
    assert "the scratch folder /proc has 0.00 GB free" in message
    assert "TMPDIR" in message


def test_a_full_project_folder_is_not_blamed_on_the_scratch_folder(tmp_path):
    job = start_job("raise OSError(28, 'No space left on device', 'results/x')", scratch="/proc")
    message = job.communicate()[1]
    assert "the project folder's disk is full" in message
    assert str(tmp_path) in message


def test_a_job_that_outlives_its_run_holds_back_the_next(tmp_path):
    with start_job("import logging; logging.getLogger(__name__).warning('Begun'); input()") as job:
        assert "Begun" in job.stderr.readline()
        with pytest.raises(InputError, match="still running"):
            refuse_while_jobs_run(tmp_path)
        job.communicate("\n")
    refuse_while_jobs_run(tmp_path)


@pytest.fixture
def squeue(tmp_path, monkeypatch):
    """Sets what `squeue` does. tests/workflow/test_slurm.py asks the real one."""
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)

    def answer(commands):
        Path("squeue").write_text(f"#!/bin/sh\n{commands}\n")
        Path("squeue").chmod(0o755)

    return answer


def test_only_snakemakes_jobs_in_this_folder_hold_back_a_run(squeue, tmp_path):
    others = f"echo '7|my_sbatch_script|{tmp_path}'; echo '8|{RUN_ID}|/elsewhere'"
    squeue(others)
    refuse_while_jobs_run(Path(), will_submit=True)
    squeue(f"{others}; echo '9|{RUN_ID}|{tmp_path}'; echo '10|lab_{RUN_ID}|{tmp_path}'")
    with pytest.raises(InputError, match="'scancel 9 10'"):
        refuse_while_jobs_run(Path())


def test_a_queue_that_does_not_answer_is_not_taken_for_an_empty_one(squeue):
    squeue("echo 'Unable to contact slurm controller' >&2; exit 1")
    refuse_while_jobs_run(Path())  # This project has never used a cluster.
    with pytest.raises(InputError, match="Unable to contact"):
        refuse_while_jobs_run(Path(), will_submit=True)
