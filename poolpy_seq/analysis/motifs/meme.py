"""Motif discovery with the MEME suite's `meme` program."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from poolpy_core import InputError
from poolpy_seq.analysis.motifs.motif_files import parse_motifs
from poolpy_seq.analysis.motifs.scoring_model import NARROWEST, WIDEST, Floats
from poolpy_seq.analysis.motifs.sequences import Sequences, decode

_OPTIONS = (
    *("-text", "-nostatus", "-dna", "-revcomp", "-mod", "zoops", "-nmotifs", "1"),
    *("-minw", str(NARROWEST), "-maxw", str(WIDEST), "-markov_order", "1"),
)


def search_with_meme(sequences: Sequences) -> Floats:
    """The letter probabilities of MEME's best motif, whether or not it is significant."""
    if shutil.which("meme") is None:
        raise InputError(
            "analysis.motifs is 'meme', but the program meme is not on PATH. Install the MEME "
            "suite, run with --use-conda, or set it to 'builtin'."
        )
    # MEME opens its input a second time to fit the Markov background, so it cannot read a pipe.
    with tempfile.TemporaryDirectory() as folder:
        fasta = Path(folder) / "summits.fa"
        fasta.write_text("".join(f">{n}\n{decode(row)}\n" for n, row in enumerate(sequences)))
        run = subprocess.run(
            ["meme", str(fasta), *_OPTIONS], stdout=subprocess.PIPE, errors="replace", check=True
        )
    motifs = parse_motifs(run.stdout.splitlines(), "the output of meme")
    return motifs[0].matrix if motifs else np.full((NARROWEST, 4), 0.25)
