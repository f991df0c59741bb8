"""Running Bowtie2 and samtools in pipes. No shell is involved, and no failure goes unseen."""

import subprocess
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

Command = Sequence[str | Path]
# SAM may hold any bytes in its comments and tags, and they must pass through unchanged.
_TEXT: dict[str, Any] = {"encoding": "utf-8", "errors": "surrogateescape", "bufsize": 1 << 16}


def output_lines(command: Command, folder: Path | None = None) -> Iterator[str]:
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, cwd=folder, **_TEXT
    ) as process:
        assert process.stdout
        yield from process.stdout
    _check([process])


@contextmanager
def pipeline(*commands: Command) -> Iterator[IO[str]]:
    """Run each command into the next, and yield the first one's input."""
    processes: list[subprocess.Popen[str]] = []
    try:
        with ExitStack() as running:
            sink = None
            for command in reversed(commands):
                process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=sink, **_TEXT)
                if sink:
                    sink.close()
                running.callback(process.wait)
                processes.append(process)
                sink = process.stdin
            assert sink
            with sink:
                yield sink
    except BrokenPipeError:
        _check(processes)  # The program whose failure broke the pipe is the thing to report.
        raise
    _check(processes)


def _check(processes: Sequence[subprocess.Popen[str]]) -> None:
    for process in processes:
        if process.returncode:
            words = map(str, process.args[:2])  # type: ignore[index]
            raise subprocess.CalledProcessError(process.returncode, " ".join(words))
