"""References from NCBI: one sequence through the E-utilities, an assembly from the genomes site."""

import json
import os
import re
from pathlib import Path
from urllib.parse import urlencode

from poolpy_core import InputError
from poolpy_seq.reads.downloads.transfer import TransferError, download, fetch_text

_EUTILS = "https://eutils.ncbi.nlm.nih.gov/entrez/eutils"
_GENOMES = "https://ftp.ncbi.nlm.nih.gov/genomes"
_ASSEMBLY = re.compile(r"(GC[AF])_(\d{3})(\d{3})(\d{3})\.\d+")


def download_reference(accession: str, path: str | Path, checksum: str | None = None) -> None:
    """`checksum` is the user's own, and is checked in place of the archive's."""
    if parts := _ASSEMBLY.fullmatch(accession):
        url, md5 = _locate_assembly(accession, "/".join(parts.groups()))
        download(url, path, checksum or f"md5:{md5}")
    else:
        # The E-utilities publish no checksum, but they do say how long a sequence is.
        length = _sequence_length(accession)
        url = _utility("efetch", accession, rettype="fasta", retmode="text")
        download(url, path, checksum, lambda draft: _check_length(draft, length))


def _locate_assembly(accession: str, branch: str) -> tuple[str, str]:
    parent = f"{os.environ.get('POOLPY_GENOMES_URL', _GENOMES).rstrip('/')}/all/{branch}/"
    # A folder is named for the accession and then for the assembly.
    link = re.search(rf'href="({re.escape(accession)}_[^"/]+)/?"', fetch_text(parent))
    if not link:
        raise InputError(f"{parent} has no {accession}. Check the version after the dot.")
    folder, name = parent + link[1], f"{link[1]}_genomic.fna.gz"
    checksums = fetch_text(f"{folder}/md5checksums.txt")
    row = re.search(rf"^(\w{{32}})\s+\./{re.escape(name)}\s*$", checksums, re.MULTILINE)
    if not row:
        raise InputError(f"{folder} has no {name}. It may be withdrawn: choose another version.")
    return f"{folder}/{name}", row[1]


def _sequence_length(accession: str) -> int:
    answer = fetch_text(_utility("esummary", accession, retmode="json"))
    try:
        result = json.loads(answer)["result"]
        return int(result[result["uids"][0]]["slen"])
    except (ValueError, LookupError):
        raise InputError(
            f"reference.accession: NCBI knows no nucleotide sequence {accession}. Check it."
        ) from None


def _check_length(fasta: Path, length: int) -> None:
    with fasta.open("rb") as lines:
        bases = sum(len(line.strip()) for line in lines if not line.startswith(b">"))
    if bases != length:
        raise TransferError(f"{bases:,} bases came, of {length:,}")


def _utility(name: str, accession: str, **options: str) -> str:
    query = urlencode({"db": "nuccore", "id": accession, **options, "tool": "poolpy-workflow"})
    return f"{os.environ.get('POOLPY_EUTILS_URL', _EUTILS).rstrip('/')}/{name}.fcgi?{query}"
