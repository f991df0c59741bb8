"""The same reads in two places of a sheet. In two pools they spell a code that no sample wrote."""

import hashlib
import logging
import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from poolpy_core.errors import listing

logger = logging.getLogger(__name__)

_BYTES_COMPARED = 2**20


class Use(NamedTuple):
    """A file or an accession, on one line of the sheet."""

    source: str
    role: str
    line: int


def reuse_problems(uses: list[Use]) -> Iterator[str]:
    sources = _grouped(uses, _identity)
    for same in sources:
        roles, lines = [use.role for use in same], listing([str(use.line) for use in same])
        if len(set(roles)) < len(roles):
            yield f"{same[0].source} is given more than once (lines {lines}). Correct one."
        elif len(roles) > 1:
            logger.warning(
                "%s is both a %s and a %s (lines %s). Check that this is meant.",
                *(same[0].source, roles[0], roles[1], lines),
            )
    # Path.is_file raises on a name too long or a locked folder.
    _warn_of_copies([same[0] for same in sources if os.path.isfile(same[0].source)])  # noqa: PTH113


def _warn_of_copies(files: list[Use]) -> None:
    """Only files of equal size are opened, and only their starts, so this is quick and unsure."""
    for alike in _grouped(files, lambda source: Path(source).stat().st_size):
        if len(alike) > 1 and Path(alike[0].source).stat().st_size:
            for copies in _grouped(alike, _start_digest):
                if len(copies) > 1:
                    names = " and ".join(use.source for use in copies[:4])
                    logger.warning("%s look like copies of one file. Check the sheet.", names)


def _grouped(uses: Iterable[Use], key: Callable[[str], Hashable]) -> list[list[Use]]:
    groups = defaultdict(list)
    for use in uses:
        groups[key(use.source)].append(use)
    return list(groups.values())


def _identity(source: str) -> Hashable:
    """The same for a file under any path or link."""
    try:
        status = Path(source).stat()
    except OSError:
        return source
    return (status.st_dev, status.st_ino) if status.st_ino else Path(source).resolve()


def _start_digest(source: str) -> Hashable:
    try:
        with Path(source).open("rb") as stream:
            return hashlib.sha256(stream.read(_BYTES_COMPARED)).digest()
    except OSError:
        return source
