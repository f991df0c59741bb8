"""The config's `reference`: where it comes from, and which contigs are circular."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from poolpy_core import InputError
from poolpy_seq.genome.contig_names import match_contigs
from poolpy_seq.genome.contigs import Genome


def local_fasta(reference: Mapping[str, Any]) -> str | None:
    """None where the genome has to be downloaded."""
    fasta = reference["fasta"]
    return None if not fasta or fasta.startswith(("http://", "https://", "ftp://")) else fasta


def check_reference(reference: Mapping[str, Any]) -> None:
    if bool(reference["fasta"]) == bool(reference["accession"]):
        raise InputError(
            "Libraries need a genome: give one of reference.fasta and reference.accession."
        )
    if reference["checksum"] and local_fasta(reference):
        raise InputError(
            "reference.checksum is for a download, and reference.fasta is a file. Remove it."
        )


def circular_contigs(setting: bool | Sequence[str], genome: Genome) -> NDArray[np.bool_]:
    """For each contig, whether `reference.circular` (all, none, or a list of names) covers it."""
    if isinstance(setting, bool):
        return np.full(len(genome.lengths), setting)
    named = set(match_contigs(setting, genome, "reference.circular").values())
    return np.array([contig in named for contig in genome.lengths])
