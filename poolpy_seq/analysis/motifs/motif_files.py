"""Motif files: reading the MEME and JASPAR formats, and writing MEME's."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from poolpy_core import InputError
from poolpy_core.files import write_text
from poolpy_core.names import file_stem
from poolpy_seq.analysis.motifs.motif import Motif
from poolpy_seq.analysis.motifs.scoring_model import Floats
from poolpy_seq.analysis.motifs.sequences import LETTERS
from poolpy_seq.genome.compressed import open_text

_MEME_HEADER = """MEME version 4

ALPHABET= ACGT

strands: + -

Background letter frequencies
A 0.25 C 0.25 G 0.25 T 0.25
"""
_MEME_MATRIX = "letter-probability matrix"
_MEME_WIDTH = re.compile(r"\bw=\s*(\d+)")
_JASPAR_ROW = re.compile(r"([A-Za-z](?![A-Za-z]))?[\s|:\[]*(.*?)[\s\]]*")


class NamedMatrix(NamedTuple):
    #: The identifier and, if there is one, the alternative name.
    names: list[str]
    #: Letter probabilities, with a row for each position and columns for A, C, G and T.
    matrix: Floats


class _Record(NamedTuple):
    """A motif's heading and the non-blank lines below it. `place` starts an error message."""

    place: str
    heading: str
    lines: list[str]


def read_motifs(path: str | Path) -> list[NamedMatrix]:
    """The motifs in a MEME file (minimal, or the program's text output) or a JASPAR file."""
    with open_text(path) as stream:
        return parse_motifs(stream, str(path))


def parse_motifs(lines: Iterable[str], source: str) -> list[NamedMatrix]:
    lines = [line.strip() for line in lines]
    if any(line.startswith(("MEME version", _MEME_MATRIX)) for line in lines):
        return [_meme_motif(record) for record in _records(lines, r"MOTIF\s", source)]
    if any(line.startswith(">") for line in lines):
        return [_jaspar_motif(record) for record in _records(lines, ">", source)]
    raise InputError(
        f"{source} is not a motif file in MEME or JASPAR format. Start each motif with a line "
        "such as 'MOTIF CRP' (MEME) or '>CRP' (JASPAR), followed by its matrix."
    )


def _records(lines: list[str], marker: str, source: str) -> Iterator[_Record]:
    starts = [number for number, line in enumerate(lines) if re.match(marker, line)]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        heading = re.sub(marker, "", lines[start], count=1).strip()
        body = [line for line in lines[start + 1 : end] if line and not line.startswith("#")]
        yield _Record(f"{source}, line {start + 1}", heading, body)


def _meme_motif(record: _Record) -> NamedMatrix:
    lines = iter(record.lines)
    title = next((line for line in lines if line.startswith(_MEME_MATRIX)), "")
    if not title:
        raise InputError(f"{record.place}: this motif has no '{_MEME_MATRIX}'. Add it.")
    rows = []
    for line in lines:
        if not re.match(r"-?[\d.]", line):
            break
        rows.append(line.split())
    if (width := _MEME_WIDTH.search(title)) and int(width[1]) != len(rows):
        raise InputError(
            f"{record.place}: this motif has {len(rows)} rows, but its header says w= {width[1]}. "
            "Check that the file is complete."
        )
    return NamedMatrix(record.heading.split()[:2], _probabilities(rows, record.place))


def _jaspar_motif(record: _Record) -> NamedMatrix:
    parts = [match.groups() for line in record.lines if (match := _JASPAR_ROW.fullmatch(line))]
    letters = "".join((letter or "").upper() for letter, _ in parts) or LETTERS
    counts = [numbers.split() for _, numbers in parts]
    if sorted(letters) != sorted(LETTERS) or len(counts) != 4 or len({*map(len, counts)}) != 1:
        raise InputError(
            f"{record.place}: a JASPAR motif needs four rows of equal length, for A, C, G and T. "
            "Correct it, or convert the file to MEME format."
        )
    rows = zip(*(counts[letters.index(letter)] for letter in LETTERS), strict=True)
    names = [*record.heading.split(maxsplit=1), record.heading]
    return NamedMatrix(list(dict.fromkeys(names)), _probabilities(list(rows), record.place))


def _probabilities(rows: list[list[str]] | list[tuple[str, ...]], place: str) -> Floats:
    try:
        matrix = np.array(rows, float).reshape(len(rows), 4)
    except ValueError:
        matrix = np.empty((0, 4))
    totals = matrix.sum(axis=1, keepdims=True)
    if not (len(matrix) and np.isfinite(totals).all() and matrix.min() >= 0 and totals.min() > 0):
        raise InputError(
            f"{place}: each position of this motif needs four counts or probabilities, for A, C, "
            "G and T, that are not negative and not all zero. Correct the matrix."
        )
    return matrix / totals


def scientific(log10: float) -> str:
    """Format a number from its logarithm, since it may be too small for a float."""
    exponent = math.floor(log10)
    digits, carry = f"{10 ** (log10 - exponent):.1e}".split("e")
    return f"{digits}e{exponent + int(carry)}"


def write_meme(motifs: Mapping[str, Motif], path: str | Path) -> None:
    """Write each sample's motif under the sample's file stem, since a MEME name is one word."""
    blocks = [_MEME_HEADER]
    for sample, motif in motifs.items():
        rows = "".join(" " + "  ".join(f"{p:.6f}" for p in row) + "\n" for row in motif.matrix)
        blocks.append(
            f"MOTIF {file_stem(sample)} {motif.consensus}\n"
            f"{_MEME_MATRIX}: alength= 4 w= {len(motif.matrix)} nsites= {motif.sites} "
            f"E= {scientific(motif.log10_p)}\n{rows}"
        )
    write_text(path, "\n".join(blocks))
