"""Simulated data as FASTA, FASTQ and BED. Lines are built as rows of bytes, a block at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from xopen import xopen

from poolpy_core.files import replacing
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.simulation.dna import ACGT, COMPLEMENT, Bases

READ_LENGTH = 50
_ERROR_RATE = 0.002
_QUALITIES = b"F" * READ_LENGTH
_FASTA_WIDTH = 80
_BLOCK = 200_000

Cells = NDArray[np.uint8]


def write_fasta(path: Path, genome: Genome, bases: Bases) -> None:
    with replacing(path) as draft, draft.open("wb") as stream:
        for name, start, end in zip(genome.contigs, genome.bounds, genome.bounds[1:], strict=False):
            stream.write(f">{name} simulated\n".encode())
            for first in range(start, end, _BLOCK * _FASTA_WIDTH):
                block = bases[first : min(first + _BLOCK * _FASTA_WIDTH, end)]
                padded = np.pad(block, (0, -len(block) % _FASTA_WIDTH))
                stream.write(_lines(padded.reshape(-1, _FASTA_WIDTH), b"\n"))


def write_bed(path: Path, genome: Genome, fragments: Fragments) -> None:
    """Every copy is a line, as a sequencer would have reported it."""
    names = np.array([name.encode() for name in genome.contigs])
    name_cells = names.view(np.uint8).reshape(len(names), -1)
    with _compressed(path) as stream:
        for rows in _blocks(_sequenced(fragments)):
            contigs = genome.contig_numbers(fragments.starts[rows])
            starts = fragments.starts[rows] - genome.bounds[contigs]
            ends = starts + fragments.lengths[rows]
            stream.write(
                _lines(name_cells[contigs], b"\t", _digits(starts), b"\t", _digits(ends), b"\n")
            )


def write_fastq(
    paths: tuple[Path, Path], bases: Bases, fragments: Fragments, rng: np.random.Generator
) -> None:
    """Both ends of every copy, in random order and orientation, with substitution errors."""
    windows = sliding_window_view(bases, READ_LENGTH)
    written = 0
    with _compressed(paths[0]) as first, _compressed(paths[1]) as second:
        for rows in _blocks(rng.permutation(_sequenced(fragments))):
            starts = fragments.starts[rows]
            left = windows[starts]
            right = COMPLEMENT[windows[starts + fragments.lengths[rows] - READ_LENGTH]][:, ::-1]
            flipped = rng.random((len(rows), 1)) < 0.5
            numbers = _digits(written + 1 + np.arange(len(rows)))
            written += len(rows)
            for stream, swap in ((first, flipped), (second, ~flipped)):
                reads = np.where(swap, right, left)
                errors = rng.integers(reads.size, size=rng.binomial(reads.size, _ERROR_RATE))
                reads.flat[errors] = rng.choice(ACGT, len(errors))
                stream.write(
                    _lines(b"@simulated.", numbers, b"\n", reads, b"\n+\n" + _QUALITIES + b"\n")
                )


@contextmanager
def _compressed(path: Path) -> Iterator[BinaryIO]:
    with replacing(path) as draft, xopen(draft, "wb", compresslevel=1, threads=0) as stream:
        yield stream


def _sequenced(fragments: Fragments) -> Positions:
    return np.repeat(np.arange(len(fragments)), fragments.copies)


def _blocks(rows: Positions) -> Iterator[Positions]:
    return (rows[first : first + _BLOCK] for first in range(0, len(rows), _BLOCK))


def _digits(numbers: Positions) -> Cells:
    """Numbers as text, padded on the left with zero bytes."""
    rest = numbers.astype(np.uint32)
    cells = np.zeros((len(numbers), len(str(numbers.max()))), np.uint8)
    cells[:, -1] = rest % 10 + ord("0")
    for column in reversed(range(cells.shape[1] - 1)):
        rest //= 10
        cells[:, column] = (rest % 10 + ord("0")) * (rest > 0)
    return cells


def _lines(*parts: Cells | bytes) -> bytes:
    """Join columns of cells and constant text, row by row, and drop the padding."""
    count = next(len(part) for part in parts if isinstance(part, np.ndarray))
    columns = [
        np.broadcast_to(np.frombuffer(part, np.uint8), (count, len(part)))
        if isinstance(part, bytes)
        else part
        for part in parts
    ]
    return np.hstack(columns).tobytes().translate(None, b"\0")
