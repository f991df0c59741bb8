"""SAM text: its flags, and bringing its contigs into line with the reference."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain
from pathlib import Path

from poolpy_core import InputError
from poolpy_seq.genome.contig_names import match_contigs
from poolpy_seq.genome.contigs import Genome

PAIRED, PROPER, UNMAPPED, MATE_UNMAPPED, REVERSE, MATE_REVERSE, FIRST, SECOND = (
    1 << bit for bit in range(8)
)
NOT_PRIMARY = 0x900


def on_reference(
    lines: Iterable[str], genome: Genome, source: str | Path
) -> tuple[str, Iterator[str]]:
    """A header that lists the reference's contigs, and the records under those names."""
    header, records = _split(iter(lines))
    lengths = dict(_contig(line) for line in header if line.startswith("@SQ"))
    if not lengths:
        raise InputError(
            f"{source} names no contigs, so it holds no alignments. Give an aligned BAM file, or "
            "the reads as FASTQ."
        )
    names = match_contigs(lengths, genome, source)
    for theirs, ours in names.items():
        if lengths[theirs] != genome.lengths[ours]:
            raise InputError(
                f"{source} was made from another reference: its {theirs} has "
                f"{lengths[theirs]:,} bases, and the reference's {ours} has "
                f"{genome.lengths[ours]:,}. Give the FASTA that it was made from, or make it again."
            )
    if any(theirs != ours for theirs, ours in names.items()):
        records = (_renamed(record, names) for record in records)
    contigs = (f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in genome.lengths.items())
    rest = (line for line in header if not line.startswith(("@HD", "@SQ")))
    return "".join(["@HD\tVN:1.6\tSO:unsorted\n", *contigs, *rest]), records


@lru_cache(maxsize=4096)
def bases_covered(cigar: str) -> int:
    return sum(map(int, re.findall(r"(\d+)[MDN=X]", cigar)))


def _split(lines: Iterator[str]) -> tuple[list[str], Iterator[str]]:
    header: list[str] = []
    for line in lines:
        if not line.startswith("@"):
            return header, chain([line], lines)
        header.append(line)
    return header, lines


def _contig(line: str) -> tuple[str, int]:
    tags = {field[:2]: field[3:] for field in line.rstrip().split("\t")[1:]}
    return tags["SN"], int(tags["LN"])


def _renamed(record: str, names: Mapping[str, str]) -> str:
    fields = record.split("\t", 7)
    for column in (2, 6):
        fields[column] = names.get(fields[column], fields[column])
    return "\t".join(fields)
