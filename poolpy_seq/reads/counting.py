"""The one definition of which alignments make a fragment, for the output of any aligner.

The flags of each record are set to match the verdict, so that the BAM file and the counts agree.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import attrgetter

import numpy as np
from pysam import CHARD_CLIP, CSOFT_CLIP, AlignedSegment

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.reference import circular_contigs
from poolpy_seq.reads.align_settings import FilterSettings
from poolpy_seq.reads.sam import (
    DUPLICATE,
    FIRST,
    MATE_REVERSE,
    NOT_PRIMARY,
    PAIRED,
    PROPER,
    QC_FAILED,
    REVERSE,
    SECOND,
    UNMAPPED,
)
from poolpy_seq.reads.tally import (
    FORWARD_READ,
    NEW_ROW,
    NOT_COUNTED,
    REVERSE_READ,
    SAME_ROW,
    Counts,
    Tally,
)

# Mates further apart than this are taken for a chimera, not for a long insert.
_LONGEST_INSERT = 5000
_CLIPS = (int(CSOFT_CLIP), int(CHARD_CLIP))
_LONGEST_CLIP = np.iinfo(np.uint16).max
_COUNTED = {1: bytes([NEW_ROW]), 2: bytes([NEW_ROW, SAME_ROW])}


class FragmentCounter:
    """Records number their contigs as the genome does. Higher numbers are contigs that it lacks.

    If `counts.max_insert` is set, no longer pair counts. Without `needs_proper_flag`, all shorter
    pairs count whose mates face each other.
    """

    def __init__(
        self, genome: Genome, settings: FilterSettings, counts: Counts, needs_proper_flag: bool
    ) -> None:
        self._needs_proper_flag = needs_proper_flag
        self._max_insert, self._min_mapq = settings.max_insert, settings.min_mapq
        self._longest_proper = counts.max_insert or genome.size
        self._offsets, self._sizes = genome.bounds.tolist(), list(genome.lengths.values())
        self._is_circular = circular_contigs(settings.circular, genome).tolist()
        self._anchors, self._lengths, self._clips = array("q"), array("i"), array("H")
        self._records = bytearray()
        self._counts = counts

    def count(self, records: Iterable[AlignedSegment]) -> Iterator[AlignedSegment]:
        """Pass on the primary records. Those of one name must come together."""
        counts, last_contig = self._counts, len(self._sizes) - 1
        for reads in self._templates(records):
            first = reads[0]
            counts.reads += 1
            counts.pairs += first.flag & PAIRED
            if (
                max(first.reference_id, first.next_reference_id, reads[-1].reference_id)
                > last_contig
            ):
                counts.on_other_contigs += 1
                continue
            if self._pair(*reads) if len(reads) == 2 else self._single(first):
                self._records += _COUNTED[len(reads)]
            else:
                for read in reads:
                    read.flag &= ~(PROPER | DUPLICATE)
                    self._records.append(NOT_COUNTED)
            yield from reads

    def description(self) -> str:
        """What is done to the records, for the BAM header."""
        text = (
            "Kept primary alignments. Flagged exactly the counted pairs as proper, and set their "
            "TLEN from the mates' positions."
        )
        if self._min_mapq:
            text += f" Flagged fragments below mapping quality {self._min_mapq} as failing QC."
        return text

    def tally(self) -> Tally:
        anchors, lengths = np.asarray(self._anchors), np.asarray(self._lengths)
        clips = np.asarray(self._clips).reshape(-1, 2)
        return Tally(anchors, lengths, self._counts, clips, np.frombuffer(self._records, np.uint8))

    def _templates(self, records: Iterable[AlignedSegment]) -> Iterator[list[AlignedSegment]]:
        for _, same_name in groupby(records, attrgetter("query_name")):
            reads = [read for read in same_name if not read.flag & NOT_PRIMARY]
            if len(reads) == 1 or (len(reads) == 2 and _are_mates(*reads)):
                yield reads
            elif reads:
                self._counts.repeated_names += sum(not read.is_paired for read in reads[1:])
                yield from _paired_by_position(reads)

    def _pair(self, one: AlignedSegment, other: AlignedSegment) -> bool:
        left, right = (other, one) if one.flag & REVERSE else (one, other)
        left_flag, right_flag, contig = left.flag, right.flag, left.reference_id
        start, end = left.reference_start, right.reference_end
        if (left_flag | right_flag) & UNMAPPED or contig != right.reference_id or end is None:
            return False
        if (left_flag | right_flag) & QC_FAILED or (
            self._min_mapq and min(left.mapping_quality, right.mapping_quality) < self._min_mapq
        ):
            return self._reject(left, right)
        is_proper = left_flag & right_flag & PROPER
        are_opposite, size = (left_flag ^ right_flag) & REVERSE, self._sizes[contig]
        if are_opposite and start < end:
            # The fragment runs between the 5' ends, even where a read runs on past its mate's.
            if end - start > self._longest_proper or (self._needs_proper_flag and not is_proper):
                self._counts.not_flagged += end - start <= self._max_insert
                self._counts.too_long += self._max_insert < end - start <= _LONGEST_INSERT
                return False
        elif are_opposite and self._is_circular[contig] and end + size - start <= self._max_insert:
            end += size
        elif is_proper:
            # The aligner was told to expect mates that do not face each other.
            left, right = sorted((left, right), key=attrgetter("reference_start"))
            left_flag, right_flag = left.flag, right.flag
            start, end = (
                left.reference_start,
                max(left.reference_end or 0, right.reference_end or 0),
            )
            if end - start > self._longest_proper:
                return False
        else:
            return False
        if start >= size:
            return False
        _mark_proper(left, left_flag, right_flag, right.reference_start, end - start)
        _mark_proper(right, right_flag, left_flag, start, start - end)
        self._add(contig, start, end - start, _clipped(left, 1), _clipped(right, -1))
        return True

    def _single(self, read: AlignedSegment) -> bool:
        flag, contig, end = read.flag, read.reference_id, read.reference_end
        if flag & PAIRED:
            self._counts.without_mate += bool(flag & PROPER)
            return False
        if flag & UNMAPPED or end is None:
            return False
        start, size = read.reference_start, self._sizes[contig]
        if flag & QC_FAILED or read.mapping_quality < self._min_mapq or start >= size:
            return self._reject(read)
        read.flag = flag & ~DUPLICATE
        if flag & REVERSE:
            self._add(contig, min(end, size) - 1, REVERSE_READ, 0, _clipped(read, -1))
        else:
            self._add(contig, start, FORWARD_READ, _clipped(read, 1), 0)
        return True

    def _reject(self, *reads: AlignedSegment) -> bool:
        self._counts.filtered += 1
        for read in reads:
            read.flag |= QC_FAILED
        return False

    def _add(
        self, contig: int, position: int, length: int, left_clip: int, right_clip: int
    ) -> None:
        self._anchors.append(self._offsets[contig] + position)
        self._lengths.append(length)
        self._clips.extend((left_clip, right_clip))


def _are_mates(one: AlignedSegment, other: AlignedSegment) -> bool:
    flag, other_flag = one.flag, other.flag
    return bool(flag & other_flag & PAIRED and (flag ^ other_flag) & (FIRST | SECOND))


def _paired_by_position(reads: list[AlignedSegment]) -> Iterator[list[AlignedSegment]]:
    """Several molecules have one name where runs with numbered reads have been merged."""
    waiting: dict[object, list[AlignedSegment]] = defaultdict(list)
    for read in reads:
        own = (read.reference_id, read.reference_start)
        mates = (read.next_reference_id, read.next_reference_start)
        if read.is_paired and (candidates := waiting[mates, own, not read.is_read1]):
            yield [candidates.pop(), read]
        else:
            waiting[own, mates, read.is_read1].append(read)
    yield from ([read] for alone in waiting.values() for read in alone)


def _mark_proper(
    read: AlignedSegment, flag: int, mate_flag: int, mate_start: int, length: int
) -> None:
    mate_strand = MATE_REVERSE if mate_flag & REVERSE else 0
    read.flag = flag & ~(DUPLICATE | MATE_REVERSE) | PROPER | mate_strand
    read.next_reference_id, read.next_reference_start = read.reference_id, mate_start
    read.template_length = length


def _clipped(read: AlignedSegment, direction: int) -> int:
    """The bases clipped off the read's left end (direction 1) or its right end (-1)."""
    operations = read.cigartuples or []
    if len(operations) == 1:
        return 0
    bases = 0
    for operation, length in operations[::direction]:
        if operation not in _CLIPS:
            break
        bases = min(bases + length, _LONGEST_CLIP)
    return bases
