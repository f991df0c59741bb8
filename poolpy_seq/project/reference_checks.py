"""Checking the files that must fit the reference, before any time is spent on alignment."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from poolpy_core.errors import Problems
from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.reference import circular_contigs


def check_against_reference(
    files: Mapping[str, str | Sequence[str]],
    circular: bool | Sequence[str],
    samples: Sequence[str],
    genome: Genome,
    fasta: str | Path,
) -> None:
    """Read each kind of file as its own job later will, and report all that is wrong at once."""
    problems = Problems()
    with problems.gathering():
        circular_contigs(circular, genome)
    for kind, paths in files.items():
        for path in [paths] if isinstance(paths, str) else paths:
            with problems.gathering():
                _read(kind, path, samples, genome, fasta)
    problems.raise_if_any()


def _read(kind: str, path: str, samples: Sequence[str], genome: Genome, fasta: str | Path) -> None:
    # Every library waits for this job, so it loads only the readers that it needs.
    match kind:
        case "annotation":
            from poolpy_seq.genome.annotation import read_genes

            read_genes(path, genome)
        case "blacklist":
            Blacklist.read(path, genome)
        case "known_sites":
            from poolpy_seq.analysis.known_sites import read_known_sites

            read_known_sites(path, samples, genome, fasta)
        case "regions":
            from poolpy_seq.decoding.regions import read_regions

            read_regions(path, genome)
        case "bams":
            from poolpy_seq.reads.bam import check_header

            check_header(path, genome)
