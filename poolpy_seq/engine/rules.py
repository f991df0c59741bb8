"""Helpers for writing rules: targets and resources."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from poolpy_seq.engine.session import stop

_NEEDS = {
    "robot": "Name at least one format in 'robot.formats'.",
    "peaks": "It needs 'libraries', 'reference' and an assay with peaks.",
    "decode": "It needs 'libraries'.",
}


class Targets:
    """The files that each stage adds to the named targets."""

    def __init__(self) -> None:
        self._files: dict[str, list[str]] = defaultdict(list)

    def add(self, target: str, *files: str | Iterable[str]) -> None:
        for group in files:
            self._files[target] += [group] if isinstance(group, str) else group

    def of(self, target: str) -> Callable[[Any], list[str]]:
        """An input function, so that a target without files is refused only when asked for."""
        return lambda wildcards: (
            self._files[target]
            or stop(f"this config gives the target '{target}' nothing to make. {_NEEDS[target]}")
        )

    def everything(self) -> list[str]:
        return [path for files in self._files.values() for path in files]


def memory(base_mb: int, *, per_input_mb: float = 0) -> Callable[..., int]:
    """A rule's `mem_mb`: grows with its input, and doubles with every retry."""
    return _growing(base_mb, per_input_mb)


def minutes(base: int, *, per_input_gb: float = 0) -> Callable[..., int]:
    """A rule's `runtime`: grows with its input, and doubles with every retry."""
    return _growing(base, per_input_gb / 1024)


def _growing(base: int, per_mb: float) -> Callable[..., int]:
    def amount(wildcards: Any, input: Iterable[str], attempt: int) -> int:
        size_mb = sum(_bytes(Path(path)) for path in input) / 2**20 if per_mb else 0
        return round(base + per_mb * size_mb) * 2 ** (attempt - 1)

    return amount


def _bytes(path: Path) -> int:
    """Unlike `input.size_mb`, counts what a folder holds: an index, or downloaded reads.

    Snakemake takes the error for a file not yet made as a sign to ask again later.
    """
    return sum(map(_bytes, path.iterdir())) if path.is_dir() else path.stat().st_size
