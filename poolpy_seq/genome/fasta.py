"""Checking a FASTA file, and writing it in one clean form with its index."""

import re
from collections.abc import Iterator
from pathlib import Path

from poolpy_core import InputError
from poolpy_core.files import replacing
from poolpy_seq.genome.compressed import open_text
from poolpy_seq.genome.contigs import Genome

_LINE_BASES = 60
_NOT_A_BASE = re.compile(r"[^ACGTNRYSWKMBDHVX-]")
# As the SAM specification has it.
_CONTIG_NAME = re.compile(r"(?![*=])[0-9A-Za-z!#$%&*+./:;=?@^_|~-]+")
# The most that a BAM file can hold.
_LONGEST_CONTIG = 2**31 - 1


def prepare_fasta(source: str | Path, fasta: str | Path, index: str | Path) -> Genome:
    """Write upper-case bases under names without descriptions, and the `.fai` for them."""
    import pysam

    with replacing(fasta) as draft, draft.open("wb") as out:
        for name, bases in read_contigs(source):
            out.write(f">{name}\n".encode())
            starts = range(0, len(bases), _LINE_BASES)
            out.writelines(bases[start : start + _LINE_BASES] + b"\n" for start in starts)
    with replacing(index) as draft:
        pysam.faidx(str(fasta), "--fai-idx", str(draft))
    return Genome.read(index)


def read_contigs(source: str | Path) -> Iterator[tuple[str, bytearray]]:
    names: set[str] = set()
    for number, header, bases in _records(source):
        name = next(iter(header.split()), "")
        place = f"{source}, line {number}"
        if not _CONTIG_NAME.fullmatch(name):
            raise InputError(
                f"{place}: {name[:60]!r} cannot name a contig in a BAM file. Follow the '>' with a "
                "name of plain letters and digits, without commas, quotes or brackets."
            )
        if name in names:
            raise InputError(
                f"{place}: a second contig is named {name}. Rename it: a name ends at its first "
                "space."
            )
        if not 0 < len(bases) <= _LONGEST_CONTIG:
            fix = f"Split it into parts of {_LONGEST_CONTIG:,} at most." if bases else "Remove it."
            raise InputError(f"{place}: the contig {name} has {len(bases):,} bases. {fix}")
        names.add(name)
        yield name, bases
    if not names:
        raise InputError(f"{source} is empty. Give the genome as FASTA.")


def _records(source: str | Path) -> Iterator[tuple[int, str, bytearray]]:
    """Each header's line number, the header, and the bases under it."""
    first_line, header, bases = 0, "", bytearray()
    with open_text(source) as lines:
        for number, line in enumerate(map(str.strip, lines), start=1):
            if line.startswith(">"):
                if first_line:
                    yield first_line, header, bases
                first_line, header, bases = number, line[1:], bytearray()
            elif line and not line.startswith((";", "#")):
                if not first_line:
                    raise InputError(
                        f"{source}, line {number}: FASTA begins with '>' and a name, not "
                        f"{line[:30]!r}. Give the genome as FASTA."
                    )
                letters = "".join(line.upper().split())
                if stray := _NOT_A_BASE.search(letters):
                    raise InputError(
                        f"{source}, line {number}: {stray[0]!r} is not a base of DNA. Give the "
                        "genome's nucleotide FASTA."
                    )
                bases += letters.encode()
    if first_line:
        yield first_line, header, bases
