"""Reading a lane's FASTQ files, checked in the pass that feeds the aligner."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise, zip_longest
from pathlib import Path

import dnaio
from dnaio import SequenceRecord

from poolpy_core import InputError
from poolpy_seq.genome.compressed import open_bytes
from poolpy_seq.reads.mates import are_numbered_mates, second_mate_name

Records = tuple[SequenceRecord, ...]

_READS_FOR_LAYOUT = 1000


def read_templates(paths: Sequence[str | Path]) -> Iterator[Records]:
    """Pairs from two mate files or from one interleaved file, or else single reads."""
    if len(paths) == 2:
        return _pairs(*paths)
    reads = _reads(paths[0])
    opening = list(islice(reads, _READS_FOR_LAYOUT))
    if _is_interleaved(opening):
        return _interleaved_pairs(chain(opening, reads), paths[0])
    return _singles(opening, reads, paths[0])


def _pairs(first: str | Path, second: str | Path) -> Iterator[Records]:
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


def _are_mates(one: SequenceRecord, other: SequenceRecord) -> bool:
    return one.id == other.id or are_numbered_mates(one.id, other.id)


def _is_interleaved(reads: Sequence[SequenceRecord]) -> bool:
    """Half of all neighbours are mates in an interleaved file, or fewer if some reads have none.

    Among single reads, run.1 and run.2 look like mates, and so do reads that all have one name.
    """
    mates = sum(_are_mates(one, other) for one, other in pairwise(reads))
    return mates >= max(len(reads) / 4, 2) and len({read.id for read in reads}) > 1


def _interleaved_pairs(reads: Iterator[SequenceRecord], path: str | Path) -> Iterator[Records]:
    for number, pair in enumerate(zip_longest(reads, reads)):
        one, other = pair
        if other is None or not _are_mates(one, other):
            raise InputError(
                f"{path} holds interleaved pairs, but read {2 * number + 1:,} ({one.id}) is not "
                "followed by its mate. Give the file as it was before any filtering, or remove "
                "the reads without a mate."
            )
        yield pair


def _singles(
    opening: Sequence[SequenceRecord], rest: Iterable[SequenceRecord], path: str | Path
) -> Iterator[Records]:
    # One name may end in 1 by chance, but not those of two reads in a row.
    probes = [read.name for read in opening[2:4]]
    mates = [second_mate_name(name) for name in probes if second_mate_name(name) != name]
    probe, mate = (probes[1], mates[1]) if len(mates) == 2 else ("", None)
    for read in chain(opening, rest):
        if read.name == mate:
            raise InputError(
                f"{path} holds both mates of its pairs, such as '{probe}' and '{mate}', as if two "
                "mate files had been concatenated. Give the two files as fq1 and fq2."
            )
        yield (read,)


def _reads(path: str | Path) -> Iterator[SequenceRecord]:
    with open_bytes(path) as content:
        try:
            yield from dnaio.FastqReader(content)
        except dnaio.FileFormatError as error:
            if error.line is not None and _is_blank_from(path, error.line // 4):
                return
            place = path if error.line is None else f"{path}, line {error.line + 1:,}"
            raise InputError(
                f"{place}: this is not valid FASTQ ({error.message.splitlines()[0].rstrip('.')}). "
                "If it was cut short, copy or download it again."
            ) from None


def _is_blank_from(path: str | Path, record: int) -> bool:
    """Editors leave empty lines at the end of a file."""
    with open_bytes(path) as lines:
        return not any(line.strip() for line in islice(lines, 4 * record, None))
