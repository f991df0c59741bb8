"""What every workflow script does around its work: keep a log, and tell the user what matters."""

import errno
import json
import logging
import os
import subprocess
import sys
import traceback
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from poolpy_core import InputError
from poolpy_core.files import write_text

_NOTICES_SUFFIX = ".notices.json"
_LOG_LINES_SHOWN = 12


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
        yield
    except InputError as error:
        notices.tell("Error", str(error))
        print(error, file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        cause = _cause(error, log)
        notices.tell("Failure", f"{snakemake.rule} stopped: {cause}\nThe full log is {log}.")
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


def _cause(error: Exception, log: Path) -> str:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full. Free some space; the same command then resumes the run."
    if not isinstance(error, subprocess.CalledProcessError):
        return f"{type(error).__name__}: {error}"
    with log.open(encoding="utf-8", errors="replace") as lines:
        return f"{error}\n{''.join(deque(lines, _LOG_LINES_SHOWN))}".rstrip()
