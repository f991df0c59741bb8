"""Where the molecules of one part of a library lie, before duplicates are removed."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from poolpy_core.files import replacing
from poolpy_seq.genome.contigs import Positions

#: A single read's length is unknown, so these stand in its place and keep the strands apart.
FORWARD_READ, REVERSE_READ = 0, -1
#: What a BAM record is to the tally: nothing, the first of the next row, or that record's mate.
NOT_COUNTED, NEW_ROW, SAME_ROW = range(3)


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
    #: Pairs that face each other within the insert limit, but are not flagged as proper.
    not_flagged: int = 0
    #: Aligned, but marked as failing quality control, or below the least mapping quality.
    filtered: int = 0
    #: Reads of proper pairs whose mates are not in the file.
    without_mate: int = 0
    #: Unpaired alignments that have the name of another.
    repeated_names: int = 0
    on_other_contigs: int = 0
    #: An estimate of the untrimmed reads that run into adapter.
    read_through: int = 0
    #: Reads that are shorter than the aligner reliably finds.
    too_short: int = 0
    trimmed: int | None = None
    #: None where the reads came already aligned.
    max_insert: int | None = None


@dataclass(frozen=True)
class Tally:
    """A row a molecule, duplicates included, in the order of the part's BAM file.

    A pair has its first aligned base and its length, and may cross its contig's origin. A single
    read has its 5' aligned base and its strand.
    """

    anchors: Positions
    lengths: NDArray[np.int32]
    counts: Counts
    #: The bases clipped off each row's 5' ends, on the left and on the right.
    clips: NDArray[np.uint16]
    #: For each record of the BAM file: `NOT_COUNTED`, `NEW_ROW` or `SAME_ROW`.
    records: NDArray[np.uint8]

    @classmethod
    def of_intervals(cls, starts: Positions, ends: Positions, counts: Counts) -> "Tally":
        clips, records = np.zeros((len(starts), 2), np.uint16), np.empty(0, np.uint8)
        return cls(starts, (ends - starts).astype(np.int32), counts, clips, records)

    @classmethod
    def load(cls, path: str | Path) -> "Tally":
        with np.load(path) as saved:
            fields = dict(saved)
        fields["counts"] = Counts(**json.loads(fields["counts"].item()))
        return cls(**fields)

    def save(self, path: str | Path) -> None:
        with replacing(path) as draft, draft.open("wb") as stream:
            fields: dict[str, Any] = vars(self) | {"counts": json.dumps(asdict(self.counts))}
            np.savez(stream, **fields)

    def of_records(self, is_row: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each record of the BAM file, whether it belongs to one of these rows."""
        rows = np.cumsum(self.records == NEW_ROW)
        return np.append(False, is_row)[rows] & (self.records != NOT_COUNTED)
