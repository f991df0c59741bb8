"""Reading and writing alignments: a user's BAM file, an aligner's output and a library's result."""

import os
import shutil
import subprocess
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray
from pysam import AlignedSegment, AlignmentFile, AlignmentHeader

from poolpy_core import InputError
from poolpy_core.files import replacing
from poolpy_seq.engine.progress import Progress
from poolpy_seq.genome.compressed import open_bytes
from poolpy_seq.genome.contig_names import match_contigs
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads import sam
from poolpy_seq.reads.pipes import Command, input_of, output_lines

#: The longest contig that a BAI index can address.
LONGEST_FOR_BAI = 2**29


def check_header(path: str | Path, genome: Genome) -> None:
    """Refuse a BAM or SAM file that is cut short, or was aligned to another reference."""
    _check_complete(path)
    _matched_contigs(_read_header(path), genome, path)


def collated_lines(path: str | Path, scratch: Path) -> Iterator[bytes]:
    """A BAM or SAM file as SAM, with the records of each name together."""
    _check_complete(path)
    file = Path(path).absolute()
    try:
        yield from output_lines(
            ["samtools", "collate", "-O", "--output-fmt", "SAM", file, scratch / "collate"]
        )
    except subprocess.CalledProcessError:
        # A full scratch folder is not the file's fault.
        if subprocess.run(["samtools", "view", "-c", file], capture_output=True).returncode:
            raise _damaged(path) from None
        raise


def parse_sam(
    lines: Iterator[bytes], genome: Genome, source: str | Path
) -> tuple[list[bytes], Iterator[AlignedSegment]]:
    """A header that lists the reference's contigs, and records that number them in its order.

    Contigs that the reference lacks have the numbers after those.
    """
    header = []
    for line in lines:
        if not line.startswith(b"@"):
            lines = chain([line], lines)
            break
        header.append(line)
    lengths, names = _matched_contigs(header, genome, source)
    theirs = {ours: name for name, ours in names.items()}
    # A contig's name cannot begin with *, so these placeholders clash with none of the file's.
    in_order = {theirs.get(name, f"*{name}"): size for name, size in genome.lengths.items()}
    numbering = _header(in_order | lengths)
    parse = AlignedSegment.fromstring
    records = (parse(line[:-1], numbering) for line in lines)  # type: ignore[arg-type]
    contigs = (f"@SQ\tSN:{name}\tLN:{size}\n".encode() for name, size in genome.lengths.items())
    rest = (line for line in header if not line.startswith((b"@HD", b"@SQ")))
    return [b"@HD\tVN:1.6\tSO:unsorted\n", *contigs, *rest], records


def write_bam(
    records: Iterable[AlignedSegment],
    header: Sequence[bytes],
    genome: Genome,
    target: Path | IO[bytes],
    *,
    level: int = 0,
) -> None:
    """`level` is that of the compression."""
    whole = _header(genome.lengths, header)
    options = [f"level={level}".encode()]
    with AlignmentFile(target, "wb", header=whole, format_options=options) as out:  # type: ignore
        write = out.write
        for record in records:
            write(record)


def write_library_bam(
    parts: Mapping[Path, NDArray[np.bool_]],
    genome: Genome,
    bam: str | Path,
    bai: str | Path,
    *,
    keep_duplicates: bool,
    scratch: Path,
) -> None:
    """One sorted, indexed BAM file. Each part says which of its records are duplicates."""
    header = sam.with_own_step(
        sam.merge_headers(map(_read_header, parts)),
        "duplicates",
        f"{'Marked' if keep_duplicates else 'Removed'} fragments whose unclipped 5' ends are "
        "those of another.",
    )
    csi = Path(bai).with_suffix(".csi")
    csi.unlink(missing_ok=True)  # Programs would prefer an old one to the new index.
    index = csi if max(genome.lengths.values()) > LONGEST_FOR_BAI else Path(bai)
    with replacing(index) as index_draft, replacing(bam) as draft:
        sort: Command = [
            *("samtools", "sort", "-l4", "-m256M", "-T", scratch / "sort", "--write-index"),
            *("-o", f"{draft}##idx##{index_draft}", "-"),
        ]
        with input_of(sort) as sink:
            write_bam(_deduplicated(parts, keep_duplicates, bam), header, genome, sink)
    if index == csi:
        # A rule's outputs are named before the genome has been read, so this name must exist too.
        # HTSlib goes by an index's content. A link lets both names keep one date.
        with replacing(bai) as second_name:
            try:
                os.link(csi, second_name)
            except OSError:
                shutil.copyfile(csi, second_name)


def _deduplicated(
    parts: Mapping[Path, NDArray[np.bool_]], keep_duplicates: bool, subject: str | Path
) -> Iterator[AlignedSegment]:
    progress = Progress(str(subject))
    for record, is_duplicate in progress.over(_marked_records(parts), "alignments sorted"):
        if not is_duplicate:
            yield record
        elif keep_duplicates:
            record.flag |= sam.DUPLICATE
            yield record


def _marked_records(
    parts: Mapping[Path, NDArray[np.bool_]],
) -> Iterator[tuple[AlignedSegment, int]]:
    for path, is_duplicate in parts.items():
        with AlignmentFile(str(path)) as records:
            yield from zip(records, is_duplicate.tobytes(), strict=True)


def _header(lengths: Mapping[str, int], lines: Sequence[bytes] = ()) -> AlignmentHeader:
    text = b"".join(lines) or None
    return AlignmentHeader.from_references([*lengths], [*lengths.values()], text)  # type: ignore


def _read_header(path: str | Path) -> list[bytes]:
    try:
        return list(output_lines(["samtools", "view", "-H", "--no-PG", Path(path).absolute()]))
    except subprocess.CalledProcessError:
        raise _damaged(path) from None


def _matched_contigs(
    header: Sequence[bytes], genome: Genome, source: str | Path
) -> tuple[dict[str, int], dict[str, str]]:
    """The header's contigs with their lengths, and the reference's name for those that it has."""
    contigs = [sam.header_tags(line) for line in header if line.startswith(b"@SQ")]
    lengths = {tags["SN"]: int(tags["LN"]) for tags in contigs}
    if not lengths:
        raise InputError(
            f"{source} names no contigs, so it holds no alignments. Give an aligned BAM file, or "
            "the reads as FASTQ."
        )
    names = match_contigs(lengths, genome, source, leave_out=True, lengths=lengths)
    if twice := [name for name, count in Counter(names.values()).items() if count > 1]:
        raise InputError(
            f"{source} has two contigs that both stand for the reference's {twice[0]}. Give the "
            "FASTA that it was made from, or make it again."
        )
    for theirs, ours in names.items():
        if lengths[theirs] != genome.lengths[ours]:
            raise InputError(
                f"{source} was made from another reference: its {theirs} has "
                f"{lengths[theirs]:,} bases, and the reference's {ours} has "
                f"{genome.lengths[ours]:,}. Give the FASTA that it was made from, or make it again."
            )
    return lengths, names


def _check_complete(path: str | Path) -> None:
    with open_bytes(path) as content:
        if content.peek().startswith(b"CRAM"):
            raise InputError(f"{path} is CRAM. Convert it with `samtools view -b`.")
    # Reading alone would only warn of a file that was cut between two blocks.
    if subprocess.run(["samtools", "quickcheck", "-u", Path(path).absolute()]).returncode:
        raise _damaged(path)


def _damaged(path: str | Path) -> InputError:
    return InputError(f"{path} is not a BAM file, or is cut short or damaged. Copy it again.")
