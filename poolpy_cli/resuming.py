"""Lets the same command resume a run that was killed, and never disturbs one that is alive.

Snakemake's locks outlive a killed process, and it cannot tell them from a live one's. The lock
taken here ends with its process, however that ends.
"""

import fcntl
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from poolpy_cli.output import say
from poolpy_core import InputError
from poolpy_seq.engine.cluster import refuse_while_jobs_run
from poolpy_seq.engine.internals import remove_locks


@contextmanager
def sole_run(folder: Path) -> Iterator[None]:
    state = folder / ".snakemake"
    state.mkdir(parents=True, exist_ok=True)
    with (state / "poolpy.lock").open("a+", encoding="utf-8") as marker:
        if _take(marker, folder) and _holder(marker) == socket.gethostname():
            refuse_while_jobs_run(folder)
            say("The last run here was killed. Resuming it.")
            remove_locks(folder)
        # A host's name left in the file means that a run there never reached its end. A run on
        # another host may be alive, since not every file system shares locks.
        marker.truncate(0)
        print(socket.gethostname(), file=marker, flush=True)
        try:
            yield
        finally:
            marker.truncate(0)


def _take(marker: TextIO, folder: Path) -> bool:
    try:
        fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"another 'poolpy run' is running in {folder.resolve()}. Wait for it, or stop it."
        ) from None
    except OSError:
        return False  # The file system has no locks, which leaves Snakemake's own.
    return True


def _holder(marker: TextIO) -> str:
    marker.seek(0)
    return marker.read().strip()
