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
_NO_SPACE = (errno.ENOSPC, errno.EDQUOT)
_NEARLY_FULL_BYTES = 2**20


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
    except InputError as error:
        notices.tell("Error", str(error))
        print(error, file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        cause = _cause(error, log, Path(snakemake.resources.tmpdir))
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


def _cause(error: Exception, log: Path, scratch: Path) -> str:
    cause = f"{type(error).__name__}: {error}"
    if isinstance(error, subprocess.CalledProcessError):
        with log.open(encoding="utf-8", errors="replace") as lines:
            cause = f"{error}\n{''.join(deque(lines, _LOG_LINES_SHOWN))}".rstrip()
    # Programs and libraries report a full disk in the system's words, not by number.
    if any(os.strerror(number) in cause for number in _NO_SPACE):
        return f"{_full_folder(error, scratch)} The same command then resumes the run."
    return cause


def _full_folder(error: Exception, scratch: Path) -> str:
    """Names the folder that has no room: the job's scratch folder, or the project's."""
    project, scratch = Path.cwd(), scratch.resolve()
    if name := getattr(error, "filename", None):
        path = Path(name).resolve()
        is_project = path.is_relative_to(project) and not (
            path.is_relative_to(scratch) and scratch.is_relative_to(project)
        )
    else:
        # The job has removed its scratch files by now, so only a full project is still full.
        is_project = shutil.disk_usage(project).free < _NEARLY_FULL_BYTES
    if is_project:
        return f"the disk of the project folder {project} is full, or your quota is. Free space."
    advice = "Free space there, or set TMPDIR or the 'tmpdir' resource to a larger folder."
    if name:
        return f"the scratch folder {scratch} is full. {advice}"
    free_gb = shutil.disk_usage(project).free / 10**9
    return (
        f"the scratch folder {scratch} is full, unless you have reached your quota in {project} "
        f"(its disk has {free_gb:,.1f} GB free). {advice}"
    )
