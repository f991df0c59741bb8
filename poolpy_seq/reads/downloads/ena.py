"""Sequencing runs from the European Nucleotide Archive, which mirrors NCBI's SRA as FASTQ.

Follows "Retrieving ENA File reports" and "Archive Generated Run Files" in ENA's documentation.
"""

import csv
import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlencode, urlsplit

from poolpy_core import InputError
from poolpy_core.errors import listing
from poolpy_seq.reads.downloads.transfer import download, fetch_text

if TYPE_CHECKING:
    import pandas as pd

logger = logging.getLogger(__name__)

_PORTAL = "https://www.ebi.ac.uk/ena/portal/api"
_LISTED_AS = {
    "run_accession": "accession",
    "library_name": "library_name",
    "sample_title": "sample_title",
    "experiment_title": "experiment_title",
    "library_layout": "layout",
    "read_count": "reads",
}


def list_runs(project: str) -> "pd.DataFrame":
    """A row for each run of a project, study, sample or experiment."""
    import pandas as pd  # Alignment jobs import this module, and need no pandas.

    runs = pd.DataFrame(_file_report(project, list(_LISTED_AS)), columns=list(_LISTED_AS))
    runs = runs.rename(columns=_LISTED_AS).sort_values("accession", ignore_index=True)
    return runs.assign(reads=pd.to_numeric(runs["reads"], errors="coerce").astype("Int64"))


def download_run(run: str, folder: str | Path) -> None:
    """Fetch a run's FASTQ files, where `run_files` will find them."""
    report = _file_report(run, ["run_accession", "fastq_ftp", "fastq_md5"])[0]
    addresses, digests = report["fastq_ftp"].split(";"), report["fastq_md5"].split(";")
    if not addresses[0] or len(addresses) != len(digests):
        raise InputError(
            f"ENA has no FASTQ for {run}, which can be so for days after its release. Fetch it "
            "with the SRA Toolkit's fasterq-dump, and give the files as fq1 and fq2."
        )
    files = {
        one.rpartition("/")[2]: (one, md5) for one, md5 in zip(addresses, digests, strict=True)
    }
    for name in _wanted(run, set(files)):
        address, md5 = files[name]
        # Addresses come without a scheme, and the files are served in the portal's.
        url = f"{urlsplit(_portal()).scheme}://{address}"
        logger.info("Downloading %s.", url)
        download(url, Path(folder) / name, f"md5:{md5}")


def run_files(folder: str | Path) -> list[str]:
    """A downloaded run's two mate files, or its one file."""
    return sorted(str(path) for path in Path(folder).glob("[!.]*.fastq.gz"))


def _wanted(run: str, names: set[str]) -> list[str]:
    first, second, unpaired = (f"{run}{mate}.fastq.gz" for mate in ("_1", "_2", ""))
    if names in ({first}, {unpaired}):
        return list(names)
    if names - {unpaired} != {first, second}:
        raise InputError(
            f"{run} is neither single reads nor pairs: it has {listing(sorted(names))}. Fetch the "
            "files that hold the genomic reads, and give them as fq1 and fq2."
        )
    if unpaired in names:
        logger.warning("%s also has reads without a mate. Only its pairs are used.", run)
    return [first, second]


def _file_report(accession: str, fields: list[str]) -> list[dict[str, str]]:
    query = urlencode({"accession": accession, "result": "read_run", "fields": ",".join(fields)})
    url = f"{_portal()}/filereport?{query}"
    lines = fetch_text(url).splitlines()
    report = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE, restval="")
    if report.fieldnames and not set(fields) <= set(report.fieldnames):
        raise InputError(f"{url} did not answer with a table of runs. Check your proxy, or retry.")
    if rows := list(report):
        return rows
    raise InputError(f"ENA lists no runs for {accession}. Check it, and that it has been released.")


def _portal() -> str:
    return os.environ.get("POOLPY_ENA_URL", _PORTAL).rstrip("/")
