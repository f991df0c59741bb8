"""A quicker way to the pairs that Bowtie2 would report.

Most of Bowtie2's time on a pair goes into searching for a better place than the obvious one. So it
is first asked only where each distinct mate matches with one mismatch at most. Two mates that each
have a single best such place, and face each other within the insert limit, need no more. All other
pairs, those in repeats among them, get the full paired search.
"""

from collections.abc import Iterator, Sequence
from sys import intern

from dnaio import SequenceRecord

from poolpy_seq.alignment.bowtie2 import Bowtie2
from poolpy_seq.alignment.fastq import Template, template_name
from poolpy_seq.alignment.sam import FIRST, MATE_REVERSE, PAIRED, PROPER, REVERSE, SECOND

# Without rounds of seeds (-R 0), Bowtie2 looks only for whole reads with one mismatch at most.
_SEARCHES = (["-R", "0", "--no-1mm-upfront"], ["-R", "0"])
# About 500 MB of sequences.
_MOST_REMEMBERED = 2_000_000

#: Contig, 1-based position, whether on the reverse strand, and mismatches.
Place = tuple[str, int, bool, int]


class Shortcut:
    def __init__(self, bowtie2: Bowtie2, max_insert: int) -> None:
        self._bowtie2, self._max_insert = bowtie2, max_insert
        #: None for a sequence that has no place, or several.
        self._places: dict[str, Place | None] = {}

    def align(self, pairs: Sequence[Template]) -> Iterator[str]:
        """SAM records, with mates on neighbouring lines."""
        self._locate({read.sequence for pair in pairs for read in pair})
        places, doubtful = self._places, []
        for pair in pairs:
            first, second = pair
            one, other = places[first.sequence], places[second.sequence]
            if one and other and (records := self._records(first, one, second, other)):
                yield from records
            else:
                doubtful.append(pair)
        yield from self._bowtie2.align(doubtful)

    def _locate(self, sequences: set[str]) -> None:
        if len(self._places) > _MOST_REMEMBERED:
            self._places.clear()
        places = self._places
        wanted = [sequence for sequence in sequences if sequence not in places]
        for mismatches, options in enumerate(_SEARCHES):
            for line in self._bowtie2.search(wanted, options):
                number, flag, contig, position, _ = line.split("\t", 4)
                place = (intern(contig), int(position), flag != "0", mismatches)
                places[wanted[int(number)]] = None if "\tXS:i:" in line else place
            wanted = [sequence for sequence in wanted if sequence not in places]
        places.update(dict.fromkeys(wanted))

    def _records(
        self, first: SequenceRecord, one: Place, second: SequenceRecord, other: Place
    ) -> tuple[str, str] | None:
        """The two records of a proper pair, if these places make one."""
        if one[0] != other[0] or one[2] == other[2]:
            return None
        name, left_mate, right_mate = template_name(first), FIRST, SECOND
        if one[2]:
            first, one, second, other = second, other, first, one
            left_mate, right_mate = SECOND, FIRST
        contig, left, _, left_mismatches = one
        _, right, _, right_mismatches = other
        insert = right + len(second) - left
        if right < left or not len(first) <= insert <= self._max_insert:
            return None
        second = second.reverse_complement()
        # 42 is Bowtie2's mapping quality for a good alignment without a rival.
        return (
            f"{name}\t{PAIRED | PROPER | MATE_REVERSE | left_mate}\t{contig}\t{left}\t42\t"
            f"{len(first)}M\t=\t{right}\t{insert}\t{first.sequence}\t{first.qualities}\t"
            f"NM:i:{left_mismatches}\n",
            f"{name}\t{PAIRED | PROPER | REVERSE | right_mate}\t{contig}\t{right}\t42\t"
            f"{len(second)}M\t=\t{left}\t{-insert}\t{second.sequence}\t{second.qualities}\t"
            f"NM:i:{right_mismatches}\n",
        )
