"""The programs whose versions the report names. Each is asked in its own conda environment."""

import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from poolpy_seq.reads.aligners import ALIGNERS
from poolpy_seq.reads.libraries import Library


class Program(NamedTuple):
    environment: str
    version_command: str


PROGRAMS = {
    **{one.name: Program("align", f"{one.program} --version") for one in ALIGNERS.values()},
    "MACS3": Program("peaks", "macs3 --version"),
    "bedtools": Program("analysis", "bedtools --version"),
    "MEME": Program("meme", "meme -version"),
}
# At a line's end, since Bowtie2 prints its own path first.
_VERSION = re.compile(r"\d+\.\d[\w.-]*$", re.MULTILINE)


def programs_used(config: Mapping[str, Any], libraries: Collection[Library]) -> list[str]:
    has_peaks = bool(libraries) and config["signal"] == "peaks"
    has_reads = any(library.source in ("fastq", "accession") for library in libraries)
    is_used = {
        ALIGNERS[config["align"]["aligner"]].name: has_reads and not config["align"]["own_bam"],
        "MACS3": has_peaks,
        "bedtools": has_peaks,
        "MEME": has_peaks and config["analysis"]["motifs"] == "meme",
    }
    return [name for name in is_used if is_used[name]]


def read_versions(paths: Iterable[str]) -> dict[str, str]:
    """From what each program printed, in a file named after it."""
    found = {Path(path).stem: _VERSION.search(Path(path).read_text("utf-8")) for path in paths}
    return {name: match[0] if match else "(version unknown)" for name, match in found.items()}
