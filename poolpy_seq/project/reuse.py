"""The same reads in two places of a sheet. They would count twice, or in a wrong pool."""

import bz2
import gzip
import hashlib
import logging
import lzma
import os
import re
import zlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import combinations, islice
from pathlib import Path
from typing import Any, NamedTuple

from poolpy_core.errors import listing
from poolpy_seq.reads.libraries import Library
from poolpy_seq.reads.mates import are_numbered_mates

logger = logging.getLogger(__name__)

_BYTES_COMPARED = 2**20
_READS_COMPARED = 8
# Only the standard library's, because this runs on a cluster's login node.
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
# The names that an archive or an Illumina instrument gives belong to one molecule only.
_UNIQUE_NAME = re.compile(r"[SED]RR\d+\.\d+|.*(:\d+){4}")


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


def split_mate_problems(libraries: Iterable[Library]) -> Iterator[str]:
    """Two mate files given as single-end rows would count each pair as two fragments."""
    alike = defaultdict(list)
    for library in libraries:
        for lane in library.lanes:
            if lane.fq1 and not lane.fq2 and (names := _first_names(lane.fq1)):
                alike[re.sub(r"\d$", "", names[-1].split()[0])].append((library, lane.fq1, names))
    for files in alike.values():
        for (library, first, names), (other, second, other_names) in combinations(files, 2):
            pairs = list(zip(names, other_names, strict=False))
            are_numbered = all(are_numbered_mates(*sorted(pair)) for pair in pairs)
            if not (are_numbered or all(a.split()[0] == b.split()[0] for a, b in pairs)):
                continue
            # Simulators and renaming programs give different reads the same names.
            is_evident = are_numbered or _UNIQUE_NAME.match(names[0])
            message = (
                f"{first} and {second} are given as single-end reads, but their read names are "
                "those of mates. If they are mates, give them in one row, as fq1 and fq2."
            )
            if library is other and is_evident:
                yield message
            elif library is other or is_evident:
                logger.warning("%s", message)


def _first_names(path: str) -> list[str]:
    """Empty if the file cannot be read: it is archived, or its alignment will say what is wrong."""
    try:
        with Path(path).open("rb") as stream:
            opener = _OPENERS.get(stream.read(2), open)
        with opener(path, "rt", encoding="utf-8-sig") as lines:
            headers = list(islice(lines, 0, 4 * _READS_COMPARED, 4))
    except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError):
        return []
    return [name for line in headers if (name := line[1:].strip())]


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
