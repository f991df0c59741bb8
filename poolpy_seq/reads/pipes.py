"""Running aligners and samtools in pipes. No shell is involved, and no failure goes unseen."""

import subprocess
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import PIPE, Popen
from typing import IO

Command = Sequence[str | Path]

_BUFFER_BYTES = 1 << 16


def output_lines(
    command: Command, folder: Path | None = None, feed: Iterable[bytes] = ()
) -> Iterator[bytes]:
    """The lines that a program prints, while a second thread writes `feed` to its input."""
    with (
        Popen(command, _BUFFER_BYTES, stdin=PIPE, stdout=PIPE, cwd=folder) as process,
        ThreadPoolExecutor(1) as thread,
    ):
        assert process.stdin and process.stdout
        feeding = thread.submit(_write_all, feed, process.stdin)
        try:
            yield from process.stdout
        except BaseException:
            process.kill()  # Or the thread would wait for ever on a full pipe.
            raise
        feeding.result()
    _check(process.returncode, command)


@contextmanager
def input_of(command: Command) -> Iterator[IO[bytes]]:
    """The input of a program that has finished by the end of the block."""
    try:
        with Popen(command, stdin=PIPE) as process:
            assert process.stdin
            yield process.stdin
    except BrokenPipeError:
        _check(process.returncode, command)  # Its failure is what broke the pipe.
        raise
    _check(process.returncode, command)


def _write_all(blocks: Iterable[bytes], stream: IO[bytes]) -> None:
    # A program that stops reading has failed, which its exit status reports.
    with suppress(BrokenPipeError), stream:
        stream.writelines(blocks)


def _check(status: int, command: Command) -> None:
    if status:
        raise subprocess.CalledProcessError(status, " ".join(map(str, command[:2])))
