"""Finds the jobs that an earlier run has left running, so that no output gets two writers."""

import fcntl
import re
import shutil
import subprocess
from pathlib import Path

from poolpy_core.errors import InputError, listing
from poolpy_core.files import write_text
from poolpy_seq.engine.jobs import JOBS_LOCK

# Snakemake's Slurm executor names each job after its run's UUID, with an optional prefix.
_RUN_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$")
_SQUEUE_SECONDS = 120
_USES_CLUSTER = ".snakemake/poolpy/uses_cluster"
# All that shows it in a project of release 0.1.0.
_SLURM_LOGS = ".snakemake/slurm_logs"


def refuse_while_jobs_run(folder: Path, *, will_submit: bool = False) -> None:
    """A dropped SSH session or a kill ends Snakemake, but not the jobs that it has started.

    Slurm is asked only about a project that uses it: a laptop may have `squeue` and no cluster.
    """
    folder = folder.resolve()
    if will_submit:
        write_text(folder / _USES_CLUSTER, "")
    uses_cluster = any((folder / sign).exists() for sign in (_USES_CLUSTER, _SLURM_LOGS))
    if uses_cluster and (jobs := _slurm_jobs(folder)):
        raise InputError(
            f"an earlier run in {folder} still has jobs in Slurm's queue ({listing(jobs)}). "
            "Wait until 'squeue' no longer lists them, or cancel them with "
            f"'scancel {' '.join(jobs)}'. The same command then resumes the run."
        )
    if _is_locked(folder / JOBS_LOCK):
        raise InputError(
            f"a job of an earlier run is still running in {folder}. Wait for it to end, or stop "
            "it. The same command then resumes the run."
        )


def _slurm_jobs(folder: Path) -> list[str]:
    """Every user's, because a lab may share a project."""
    if not shutil.which("squeue"):
        return []
    command = ["squeue", "--all", "--noheader", "--format", "%A|%j|%Z"]
    try:
        queue = subprocess.run(
            command, capture_output=True, errors="replace", check=True, timeout=_SQUEUE_SECONDS
        )
    except subprocess.SubprocessError as error:
        cause = getattr(error, "stderr", None) or error
        raise InputError(
            f"an earlier run in {folder} may still have jobs in Slurm's queue, and 'squeue' "
            f"failed ({str(cause).strip()}). Run again when it answers. If no job is left, "
            "'--nolock' skips this check."
        ) from None
    rows = (line.split("|", 2) for line in queue.stdout.splitlines() if line.count("|") >= 2)
    return [
        job
        for job, name, workdir in rows
        if _RUN_ID.search(name) and Path(workdir).resolve() == folder
    ]


def _is_locked(path: Path) -> bool:
    try:
        with path.open("r+b") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        pass  # No job has run here, or the file system has no locks.
    return False
