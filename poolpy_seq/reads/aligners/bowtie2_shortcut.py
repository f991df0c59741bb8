"""A quicker way to the pairs that Bowtie2 would report.

Most of Bowtie2's time on a pair goes into searching for a better place than the obvious one. So it
is first asked only where each distinct mate matches with one mismatch at most. Two mates that each
have a single best such place, and face each other within the insert limit, need no more. All other
pairs, those in repeats among them, get the full paired search.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, compress

import numpy as np
from numpy.typing import NDArray

from poolpy_seq.reads import sam
from poolpy_seq.reads.mates import Read, Template, template_name

METHODS = (
    "Each distinct mate was first aligned alone, allowing at most one mismatch (bowtie2 -R 0). "
    "Mates that each had a single best alignment, and faced each other within the insert limit, "
    "were paired by poolpy-workflow and given mapping quality 42. All other pairs were aligned by "
    "Bowtie2 in paired-end mode."
)

# Without rounds of seeds (-R 0), Bowtie2 looks only for whole reads with one mismatch at most.
SEARCHES = {"exact": ("-R", "0", "--no-1mm-upfront"), "one-mismatch": ("-R", "0")}
_MOST_REMEMBERED_BYTES = 600_000_000
_BYTES_PER_ENTRY = 150

# A place is one number, to keep millions of them small: contig, position, strand and mismatches.
_PLACE_SHAPE = (2**28, 2**31, 2, 2)
_NO_SINGLE_PLACE, _NOT_FOUND = -1, -2

_LEFT = sam.PAIRED | sam.PROPER | sam.MATE_REVERSE
_RIGHT = sam.PAIRED | sam.PROPER | sam.REVERSE

#: Runs Bowtie2 on sequences with these options. Its records are named 0, 1, 2 and so on.
Search = Callable[[Sequence[str], Sequence[str]], Iterator[bytes]]


class Shortcut:
    def __init__(self, search: Search, max_insert: int) -> None:
        self._align_alone, self._max_insert = search, max_insert
        self._contigs: dict[bytes, int] = {}
        self._remembered: dict[str, int] = {}
        self._remembered_bytes = 0

    def align(self, pairs: Sequence[Template]) -> tuple[Iterator[bytes], list[Template]]:
        """SAM records of the pairs that are settled, and the pairs that need the full search."""
        reads = list(chain.from_iterable(pairs))
        sequences = [read.sequence for read in reads]
        places = self._places(sequences)
        lengths = np.fromiter(map(len, sequences), np.int64, len(reads))
        contig, start, reverse, mismatches = np.unravel_index(places.clip(0), _PLACE_SHAPE)
        end = start + lengths
        # Each pair's forward mate and its reverse mate, if it has one of each.
        left = np.arange(0, len(reads), 2) + reverse[::2]
        right = left ^ 1
        insert = end[right] - start[left]
        is_settled = (
            (np.minimum(places[left], places[right]) >= 0)
            & (contig[left] == contig[right])
            & (reverse[left] != reverse[right])
            & (start[left] <= start[right])
            & (end[left] <= end[right])
            & (insert <= self._max_insert)
        )
        columns = (left, contig[left], start[left], start[right], insert)
        rows = np.stack([*columns, mismatches[left], mismatches[right]])[:, is_settled]
        contigs = [name.decode() for name in self._contigs]
        records = _records(reads, contigs, zip(*rows.tolist(), strict=True))
        return records, list(compress(pairs, ~is_settled))

    def _places(self, sequences: list[str]) -> NDArray[np.int64]:
        """A sequence is searched for once, however often it is read."""
        if self._remembered_bytes > _MOST_REMEMBERED_BYTES:
            self._remembered, self._remembered_bytes = {}, 0
        remembered = self._remembered
        new = list(dict.fromkeys([one for one in sequences if one not in remembered]))
        places = self._search(new, SEARCHES["exact"], 0)
        is_inexact = places == _NOT_FOUND
        inexact = list(compress(new, is_inexact))
        places[is_inexact] = self._search(inexact, SEARCHES["one-mismatch"], 1)
        remembered.update(zip(new, places.tolist(), strict=True))
        self._remembered_bytes += sum(map(len, new)) + _BYTES_PER_ENTRY * len(new)
        return np.fromiter(map(remembered.__getitem__, sequences), np.int64, len(sequences))

    def _search(
        self, sequences: list[str], options: Sequence[str], mismatches: int
    ) -> NDArray[np.int64]:
        places, contigs = np.full(len(sequences), _NOT_FOUND), self._contigs
        hits = []
        for line in self._align_alone(sequences, options):
            number, flag, contig, position, rest = line.split(b"\t", 4)
            if b"\tXS:i:" in rest:
                places[int(number)] = _NO_SINGLE_PLACE
            elif contig != b"*":
                contig_number = contigs.setdefault(contig, len(contigs))
                hits += [int(number), contig_number, int(position), flag != b"0", mismatches]
        numbers, *parts = np.array(hits, dtype=np.int64).reshape(-1, 5).T
        places[numbers] = np.ravel_multi_index(parts, _PLACE_SHAPE)
        return places


def _records(
    reads: Sequence[Read], contigs: Sequence[str], rows: Iterator[tuple[int, ...]]
) -> Iterator[bytes]:
    # 42 is the mapping quality that Bowtie2 gives to a good alignment without a rival.
    mates = (sam.FIRST, sam.SECOND)
    for index, contig, start, mate_start, insert, mismatches, mate_mismatches in rows:
        left, right = reads[index], reads[index ^ 1].reverse_complement()
        name, chrom = template_name(left), contigs[contig]
        bases = left.sequence
        yield (
            f"{name}\t{_LEFT | mates[index & 1]}\t{chrom}\t{start}\t42\t{len(bases)}M\t=\t"
            f"{mate_start}\t{insert}\t{bases}\t{left.qualities}\tNM:i:{mismatches}\n"
        ).encode()
        bases = right.sequence
        yield (
            f"{name}\t{_RIGHT | mates[~index & 1]}\t{chrom}\t{mate_start}\t42\t{len(bases)}M\t=\t"
            f"{start}\t-{insert}\t{bases}\t{right.qualities}\tNM:i:{mate_mismatches}\n"
        ).encode()
