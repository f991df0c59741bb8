"""The MEME suite's motif format, and its `meme` program as another search."""

import math
import re
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from poolpy_core import InputError
from poolpy_core.files import write_text
from poolpy_core.names import file_stem
from poolpy_seq.analysis.motifs.motif import Motif
from poolpy_seq.analysis.motifs.scoring_model import NARROWEST, WIDEST, Floats
from poolpy_seq.analysis.motifs.sequences import Sequences, decode

_HEADER = """MEME version 4

ALPHABET= ACGT

strands: + -

Background letter frequencies
A 0.25 C 0.25 G 0.25 T 0.25
"""
_MATRIX = re.compile(r"^letter-probability matrix:.*\n((?:[ \t]*\d[\d. \t]*\n)+)", re.MULTILINE)
_NAME = re.compile(r"^MOTIF (\S+)", re.MULTILINE)


def scientific(log10: float) -> str:
    """A number from its logarithm, which may be too small for a float."""
    exponent = math.floor(log10)
    digits, carry = f"{10 ** (log10 - exponent):.1e}".split("e")
    return f"{digits}e{exponent + int(carry)}"


def write_meme(motifs: Mapping[str, Motif], path: str | Path) -> None:
    """Each sample's motif, named as its files are, since a MEME name is one word."""
    blocks = [_HEADER]
    for sample, motif in motifs.items():
        rows = "".join(" " + "  ".join(f"{p:.6f}" for p in row) + "\n" for row in motif.matrix)
        blocks.append(
            f"MOTIF {file_stem(sample)} {motif.consensus}\n"
            f"letter-probability matrix: alength= 4 w= {len(motif.matrix)} nsites= {motif.sites} "
            f"E= {scientific(motif.log10_p)}\n{rows}"
        )
    write_text(path, "\n".join(blocks))


def parse_meme(text: str) -> dict[str, Floats]:
    """Letter probabilities by motif name."""
    matrices = (np.array(rows.split(), float).reshape(-1, 4) for rows in _MATRIX.findall(text))
    return dict(zip(_NAME.findall(text), matrices, strict=True))


def search_with_meme(sequences: Sequences) -> Floats:
    if shutil.which("meme") is None:
        raise InputError(
            "analysis.motifs is 'meme', but the program meme is not on PATH. Install the MEME "
            "suite, run with --use-conda, or set it to 'builtin'."
        )
    fasta = "".join(f">{number}\n{decode(row)}\n" for number, row in enumerate(sequences))
    command = [
        *("meme", "stdin", "-text", "-nostatus", "-dna", "-revcomp", "-mod", "zoops"),
        *("-nmotifs", "1", "-minw", str(NARROWEST), "-maxw", str(WIDEST), "-markov_order", "1"),
    ]
    run = subprocess.run(command, input=fasta, stdout=subprocess.PIPE, text=True, check=True)
    return next(iter(parse_meme(run.stdout).values()), np.full((NARROWEST, 4), 0.25))
