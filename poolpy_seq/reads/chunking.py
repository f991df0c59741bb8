"""How libraries divide into jobs. The Snakefile reads this."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.libraries import Lane, Library

_CHUNK_BYTES = 10**9
# Each chunk reads through its whole lane, which at some point costs more than it saves.
_MOST_CHUNKS = 16
_MOST_THREADS = 4
# Below this size of FASTQ, starting a second job is a noticeable part of a library's time.
_SMALL_LIBRARY_BYTES = 10**8


@dataclass(frozen=True)
class Part:
    lane: Lane
    chunk: int = 0
    chunks: int = 1


def plan_parts(library: Library, align: Mapping[str, Any]) -> dict[str, Part]:
    """The parts of a library of reads or alignments, by name. Other libraries have none."""
    lanes: Iterable[Lane] = library.lanes
    if library.source not in ("fastq", "accession", "bam"):
        return {}
    if align["own_bam"] and library.source != "bam":
        lanes = [Lane(bam=align["own_bam"].replace("{library}", library.stem))]
    parts = {}
    for number, lane in enumerate(lanes, start=1):
        if lane.bam:
            parts[f"lane{number}"] = Part(lane)
        else:
            count = _chunk_count(lane) if align["chunks"] == "auto" else align["chunks"]
            for chunk in range(count):
                parts[f"lane{number}-{chunk + 1}of{count}"] = Part(lane, chunk, count)
    return parts


def is_one_job(parts: Mapping[str, Part]) -> bool:
    """Whether these are the parts of a small library of FASTQ files, none of them split."""
    are_whole = all(part.lane.fq1 and part.chunks == 1 for part in parts.values())
    return are_whole and 0 < sum(_size(part.lane) for part in parts.values()) < _SMALL_LIBRARY_BYTES


def alignment_threads(cores: int | None) -> int:
    """Only the aligner is threaded, so a small machine does better with two jobs at once.

    `cores` is None on a cluster.
    """
    return min(max(cores // 2, 1), _MOST_THREADS) if cores else _MOST_THREADS


def alignment_memory(bytes_per_base: float) -> Callable[..., int]:
    """A rule's `mem_mb`. Reads go through in batches, so it is the genome's index that counts."""

    def megabytes(wildcards: Any, input: Any, attempt: int) -> int:
        index_mb = bytes_per_base * Genome.read(input.fai).size / 10**6
        return round(2000 + index_mb) * 2 ** (attempt - 1)

    return megabytes


def any_of(stems: Iterable[str]) -> str:
    """A wildcard constraint that admits these libraries and no others."""
    return "|".join(map(re.escape, stems)) or "(?!)"


def _chunk_count(lane: Lane) -> int:
    return min(max(math.ceil(_size(lane) / _CHUNK_BYTES), 1), _MOST_CHUNKS)


def _size(lane: Lane) -> int:
    # A download has no size yet, and the plan must not change once it has one.
    return sum(Path(path).stat().st_size for path in lane.files)
