"""Reading a lane's FASTQ files, checked in the pass that feeds the aligner."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest
from pathlib import Path

import dnaio
from dnaio import SequenceRecord

from poolpy_core import InputError
from poolpy_seq.genome.compressed import open_bytes

#: The reads of one molecule: two mates, or a single read.
Template = tuple[SequenceRecord, ...]


def read_templates(paths: Sequence[str | Path]) -> Iterator[Template]:
    return _pairs(*paths) if len(paths) == 2 else _singles(*paths)


def template_name(read: SequenceRecord) -> str:
    """The name that a read shares with its mate."""
    name = read.id
    return name[:-2] if name.endswith(("/1", "/2")) else name


def _pairs(first: str | Path, second: str | Path) -> Iterator[Template]:
    for number, pair in enumerate(zip_longest(_reads(first), _reads(second))):
        one, other = pair
        if one is None or other is None:
            shorter, longer = (first, second) if one is None else (second, first)
            raise InputError(
                f"{shorter} ends after {number:,} reads, but its mate file {longer} goes on. Copy "
                "both again, or give the files as they were before any filtering."
            )
        if not one.is_mate(other):
            raise InputError(
                f"{first} and {second} disagree: read {number + 1:,} is {one.id} in the first and "
                f"{other.id} in the second. Give the two mate files of one lane, as they were "
                "before any filtering or sorting."
            )
        yield pair


def _singles(path: str | Path) -> Iterator[Template]:
    reads = _reads(path)
    opening = list(islice(reads, 4))
    names = [template_name(read) for read in opening]
    if len(names) == 4 and names[0] == names[1] != names[2] == names[3]:
        raise InputError(
            f"{path} holds both mates of each pair, in turn. Split it into two files, and give "
            "them as fq1 and fq2."
        )
    yield from zip(chain(opening, reads))


def _reads(path: str | Path) -> Iterator[SequenceRecord]:
    with open_bytes(path) as content:
        try:
            yield from dnaio.FastqReader(content)
        except dnaio.FileFormatError as error:
            if error.line is not None and _is_blank_from(path, error.line // 4):
                return
            place = path if error.line is None else f"{path}, line {error.line + 1:,}"
            raise InputError(
                f"{place}: this is not whole FASTQ ({error.message.splitlines()[0].rstrip('.')}). "
                "If it was cut short, copy or download it again."
            ) from None


def _is_blank_from(path: str | Path, record: int) -> bool:
    """Editors leave empty lines at the end of a file."""
    with open_bytes(path) as lines:
        return not any(line.strip() for line in islice(lines, 4 * record, None))
