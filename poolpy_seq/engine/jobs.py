"""What every workflow script does around its work: keep a log, and tell the user what matters."""

import errno
import fcntl
import json
import logging
import os
import shutil
import subprocess
import sys
import traceback
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from poolpy_core import InputError
from poolpy_core.files import write_text

#: Every running job holds a shared lock on this file.
JOBS_LOCK = Path(".snakemake/poolpy/jobs.lock")

_NOTICES_SUFFIX = ".notices.json"
_LOG_LINES_SHOWN = 12
_RESUMES = "The same command then resumes the run."


class Notice(NamedTuple):
    """A `Warning`, a user's mistake (`Error`), or anything else that stops a job (`Failure`)."""

    kind: str
    message: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.message}"


def notices_since(started: float, logs: Path) -> list[Notice]:
    return [
        Notice(*notice)
        for path in sorted(logs.rglob(f"[!.]*{_NOTICES_SUFFIX}"))
        if path.stat().st_mtime >= started
        for notice in json.loads(path.read_bytes())
    ]


class _Notices(logging.Handler):
    """Warnings and errors go to the terminal, and beside the log for the end of the run.

    On a cluster a job has no terminal, so the second copy is the one that the user sees.
    A record logged with `extra={"progress": True}` goes to the terminal alone.
    """

    def __init__(self, terminal: TextIO, path: Path) -> None:
        super().__init__()
        self.terminal, self.path = terminal, path
        self.kept: list[Notice] = []
        path.unlink(missing_ok=True)

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self.tell("Warning", record.getMessage())
        elif getattr(record, "progress", False):
            self._show(record.getMessage())

    def tell(self, kind: str, message: str) -> None:
        self.kept.append(Notice(kind, message))
        self._show(str(self.kept[-1]))
        with suppress(OSError):  # A full disk must not hide the message that says so.
            write_text(self.path, json.dumps(self.kept))

    def _show(self, line: str) -> None:
        with suppress(OSError):  # The log and the notices outlast a terminal that has gone.
            print(line, file=self.terminal, flush=True)


@contextmanager
def running(snakemake: Any) -> Iterator[None]:
    """Run a script's body with all output, its programs' too, going to the rule's first log."""
    log = Path(snakemake.log[0])
    notices = _Notices(_divert_output(log), log.with_suffix(_NOTICES_SUFFIX))
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", force=True)
    for package in ("poolpy_core", "poolpy_seq", "__main__"):
        logging.getLogger(package).setLevel(logging.INFO)
        logging.getLogger(package).addHandler(notices)
    try:
        with _known_to_be_running():
            yield
    except Exception as error:
        ending = _last_lines(log)
        if _is_out_of_space(error, ending):
            cause = _full_folder(error, Path(snakemake.resources.tmpdir))
        elif isinstance(error, InputError):
            notices.tell("Error", str(error))
            print(error, file=sys.stderr)
            sys.exit(2)
        elif isinstance(error, subprocess.CalledProcessError):
            cause = f"{error}\n{ending}".rstrip()
        else:
            cause = f"{type(error).__name__}: {error}"
        notices.tell("Failure", f"{snakemake.rule} stopped: {cause}\nThe full log is {log}.")
        with suppress(OSError):
            traceback.print_exc()
        sys.exit(1)


def _divert_output(log: Path) -> TextIO:
    """Point this process's output at the log, and return what was its standard error."""
    terminal = os.fdopen(os.dup(2), "w", encoding="utf-8")
    log.write_bytes(b"")
    with log.open("ab") as stream:
        os.dup2(stream.fileno(), 1)
        os.dup2(stream.fileno(), 2)
    return terminal


@contextmanager
def _known_to_be_running() -> Iterator[None]:
    """Lets the next run see this job, should it outlive the Snakemake that started it."""
    with ExitStack() as stack:
        with suppress(OSError):  # Not every file system has locks.
            JOBS_LOCK.parent.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context(JOBS_LOCK.open("a+b")), fcntl.LOCK_SH | fcntl.LOCK_NB)
        yield


def _last_lines(log: Path) -> str:
    with log.open(encoding="utf-8", errors="replace") as lines:
        return "".join(deque(lines, _LOG_LINES_SHOWN))


def _is_out_of_space(error: Exception, log_ending: str) -> bool:
    """Programs report a full disk in the system's words, whatever error we then raise."""
    said = f"{error} {getattr(error, 'stderr', '')} {log_ending}"
    return any(os.strerror(number) in said for number in (errno.ENOSPC, errno.EDQUOT))


def _full_folder(error: Exception, scratch: Path) -> str:
    """Names the folder that ran out of space, and what to do about it."""
    project, scratch = Path.cwd(), scratch.resolve()
    if project.stat().st_dev == scratch.stat().st_dev:
        return (
            f"the disk that holds the project folder {project} and the scratch folder {scratch} "
            f"is full, or your quota is. Free some space. {_RESUMES}"
        )
    # An error may name no file, and the job has removed its temporary files by now.
    free = {folder: shutil.disk_usage(folder).free for folder in (project, scratch)}
    written = Path(getattr(error, "filename", None) or "/").resolve()
    holding = [folder for folder in free if written.is_relative_to(folder)]
    full = max(holding) if holding else min(free, key=free.__getitem__)  # max: the inner one.
    scratch_space = f"the scratch folder {scratch} has {free[scratch] / 1e9:,.2f} GB free"
    project_space = f"the project folder {project} has {free[project] / 1e9:,.2f} GB free"
    if full == project:
        return (
            f"the project folder's disk is full, or your quota is: {project_space} now, and "
            f"{scratch_space}. Free some space. {_RESUMES}"
        )
    return (
        f"the scratch folder is full, or your quota is: {scratch_space} now, and {project_space}. "
        f"Set TMPDIR, or the profile's 'tmpdir' resource, to a larger folder. {_RESUMES}"
    )
