"""Building a Bowtie2 index, or finding a prebuilt one. The Snakefile reads this."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

from poolpy_core import InputError

_STEM = "genome"
_PIECES = ("1", "2", "3", "4", "rev.1", "rev.2")


def index_files(prefix: str | Path) -> list[Path]:
    """The six files that begin with `prefix`, of the small kind or of the large."""
    for ending in ("bt2", "bt2l"):
        paths = [Path(f"{prefix}.{piece}.{ending}") for piece in _PIECES]
        if all(path.is_file() for path in paths):
            return paths
    raise InputError(
        f"reference.index: {prefix} is not a whole Bowtie2 index. Give what comes before '.1.bt2' "
        "in its six files' names, or leave the key out to have one built."
    )


def prebuilt_files(prefix: str | None) -> list[str]:
    """The files of `reference.index`, as a rule's input. Empty where none is given."""
    return [str(path) for path in index_files(Path(prefix).expanduser())] if prefix else []


def index_prefix(paths: Sequence[str]) -> Path:
    """The prefix of a rule's input: a prebuilt index's files, or the folder of one built here."""
    first = Path(paths[0])
    return first / _STEM if first.is_dir() else first.with_suffix("").with_suffix("")


def build_index(fasta: str | Path, folder: str | Path, threads: int = 1) -> Path:
    """Returns the index's prefix."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    # Bowtie2 would read a comma in any folder's name as the start of a second file.
    source = os.path.relpath(Path(fasta).resolve(), Path(folder).resolve())
    command = ["bowtie2-build", "--quiet", "--threads", str(threads), source, _STEM]
    subprocess.run(command, cwd=folder, check=True)
    return Path(folder) / _STEM
