"""Where the config says that the reference comes from. The Snakefile reads this."""

from collections.abc import Mapping
from typing import Any

from poolpy_core import InputError
from poolpy_seq.reference.index import prebuilt_files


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
    prebuilt_files(reference["index"])
