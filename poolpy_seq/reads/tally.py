"""Where a part's molecules lie, taken from its SAM records as they pass."""

import json
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from poolpy_core.files import replacing
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.reads import sam

#: A single read's length is unknown, so these stand in its place and keep the strands apart.
FORWARD_READ, REVERSE_READ = 0, -1
# Mates further apart than this are taken for a chimera, not for a long insert.
_LONGEST_INSERT = 5000


@dataclass
class Counts:
    """A pair counts once."""

    #: `reads`, `bam` or `fragments`.
    source: str = "bam"
    files: list[str] = field(default_factory=list)
    reads: int = 0
    pairs: int = 0
    #: Pairs that would be proper under a higher insert limit.
    too_long: int = 0
    trimmed: int | None = None
    #: None where the reads came already aligned.
    max_insert: int | None = None


@dataclass(frozen=True)
class Tally:
    """A row a molecule, duplicates included, in no order.

    A pair has its first base and its length, and may cross its contig's origin. A single read has
    its 5' base and its strand.
    """

    anchors: Positions
    lengths: Positions
    counts: Counts

    @classmethod
    def load(cls, path: str | Path) -> "Tally":
        with np.load(path) as saved:
            counts = Counts(**json.loads(saved["counts"].item()))
            return cls(saved["anchors"], saved["lengths"], counts)

    def save(self, path: str | Path) -> None:
        with replacing(path) as draft, draft.open("wb") as stream:
            counts = json.dumps(asdict(self.counts))
            np.savez(stream, anchors=self.anchors, lengths=self.lengths, counts=counts)


class Tallier:
    def __init__(self, genome: Genome, max_insert: int, min_mapq: int) -> None:
        self._genome, self._max_insert, self._min_mapq = genome, max_insert, min_mapq
        # SAM counts from 1.
        self._offsets = dict(zip(genome.contigs, (genome.bounds[:-1] - 1).tolist(), strict=True))
        self._rows = array("q")
        self.counts = Counts()

    def watch(self, records: Iterable[str]) -> Iterator[str]:
        """Pass the primary records on, whatever their order, and note each molecule once."""
        counts = self.counts
        for record in records:
            _, flags, contig, position, mapq, cigar, mate_contig, mate, span, _ = record.split(
                "\t", 9
            )
            flag = int(flags)
            if flag & sam.NOT_PRIMARY:
                continue
            yield record
            is_paired = flag & sam.PAIRED
            stands_for_molecule = not (is_paired and flag & sam.SECOND)
            if stands_for_molecule:
                counts.reads += 1
                counts.pairs += is_paired
            elif flag & sam.PROPER:
                continue
            if flag & sam.UNMAPPED or contig == "*" or int(mapq) < self._min_mapq:
                continue
            if not is_paired:
                self._single(contig, int(position), cigar, flag & sam.REVERSE)
            elif flag & sam.MATE_UNMAPPED or mate_contig != "=":
                continue
            elif flag & sam.PROPER:
                if length := abs(int(span)):
                    self._add(contig, min(int(position), int(mate)), length)
            elif flag & sam.REVERSE and not flag & sam.MATE_REVERSE:
                self._improper(contig, int(mate), int(position) + sam.bases_covered(cigar))

    def tally(self) -> Tally:
        rows = np.frombuffer(self._rows, dtype=np.int64)
        return Tally(rows[0::2], rows[1::2], self.counts)

    def _single(self, contig: str, position: int, cigar: str, is_reverse: int) -> None:
        if is_reverse:
            last = min(position + sam.bases_covered(cigar) - 1, self._genome.lengths[contig])
            self._add(contig, last, REVERSE_READ)
        else:
            self._add(contig, position, FORWARD_READ)

    def _improper(self, contig: str, start: int, end: int) -> None:
        """Mates on opposite strands that the aligner did not pair, by their 5' ends."""
        around_origin = end + self._genome.lengths[contig] - start
        if end <= start and around_origin <= self._max_insert:
            self._add(contig, start, around_origin)
        elif self._max_insert < end - start <= _LONGEST_INSERT:
            self.counts.too_long += 1

    def _add(self, contig: str, position: int, length: int) -> None:
        self._rows.extend((self._offsets[contig] + position, length))
