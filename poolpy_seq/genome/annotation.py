"""Genes from a GFF3 or GTF file."""

import logging
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import pandas as pd

from poolpy_core.errors import InputError
from poolpy_seq.genome.compressed import open_text
from poolpy_seq.genome.contig_names import match_contigs, place_intervals
from poolpy_seq.genome.contigs import Genome

logger = logging.getLogger(__name__)

_GENE = re.compile(r"(\w+_|pseudo)?gene")
_GENE_PART = re.compile(r"CDS|exon|transcript|\w*RNA")
_GTF_ATTRIBUTE = re.compile(r'(\w+) +(?:"([^"]*)"|([^\s;]+))')
_GFF_ATTRIBUTE = re.compile(r"([^=;\s]+)=([^;]*)")
_SEQUENCE_REGION = re.compile(r"##sequence-region\s+(\S+)\s+1\s+(\d+)")
_NAME_KEYS = ("gene_name", "gene_symbol", "gene", "Name")
_ID_KEYS = ("locus_tag", "gene_id", "Parent", "ID")


class _Feature(NamedTuple):
    chrom: str
    start: int
    end: int
    strand: str
    gene: str
    gene_id: str
    is_gene: bool


def read_genes(path: str | Path, genome: Genome) -> pd.DataFrame:
    """A row a gene: `chrom`, `start`, `end`, `strand`, `gene` (its name) and `gene_id`.

    A file without gene rows gives the span of each gene's parts. A gene across the origin of a
    circular contig keeps its end past the contig's.
    """
    declared: dict[str, int] = {}
    with open_text(path) as lines:
        features = pd.DataFrame(_features(lines, path, declared), columns=list(_Feature._fields))
    if features.empty:
        raise InputError(
            f"{path} holds no genes, transcripts, exons or CDS. Give a GFF3 or GTF that does."
        )
    genes = features[features["is_gene"]]
    if genes.empty:
        parts = features.groupby(["chrom", "strand", "gene_id"], sort=False, as_index=False)
        genes = parts.agg({"start": "min", "end": "max", "gene": "first"})

    contigs = match_contigs(genes["chrom"], genome, path)
    _check_lengths(declared, contigs, genome, path)
    genes = genes.assign(chrom=genes["chrom"].map(contigs))
    starts, _ = place_intervals(genes, genome, path)
    genes = genes.iloc[starts.argsort(kind="stable")]
    return genes[list(_Feature._fields[:-1])].drop_duplicates(ignore_index=True)


def _features(
    lines: Iterable[str], path: str | Path, declared: dict[str, int]
) -> Iterator[_Feature]:
    """Genes, and their parts until a gene is met. Fills in the contigs' declared lengths."""
    has_genes = False
    for number, line in enumerate(lines, start=1):
        if line.startswith(("##FASTA", ">")):
            return
        if region := _SEQUENCE_REGION.match(line):
            declared[region[1]] = int(region[2])
        if line.startswith(("#", "track ", "browser ")) or not line.strip():
            continue
        cells = [cell.strip() for cell in line.split("\t")]
        if len(cells) < 9:
            raise InputError(
                f"{path}, line {number}: GFF3 and GTF have nine columns separated by tabs, and "
                f"this line has {len(cells)}. Give the annotation in one of those formats."
            )
        is_gene = bool(_GENE.fullmatch(cells[2]))
        has_genes |= is_gene
        if is_gene or (not has_genes and _GENE_PART.fullmatch(cells[2])):
            yield _feature(cells, is_gene, f"{path}, line {number}")


def _feature(cells: list[str], is_gene: bool, place: str) -> _Feature:
    chrom, _, _, first, last, _, strand, _, text = cells[:9]
    if not all(cell.isdecimal() and len(cell) < 13 for cell in (first, last)) or not (
        1 <= int(first) <= int(last)
    ):
        raise InputError(
            f"{place}: '{first[:20]}' to '{last[:20]}' is not a span. Write two whole numbers "
            "counted from 1, the smaller first."
        )
    attributes = _attributes(text)
    if is_gene:
        attributes.pop("Parent", None)
    name = next(filter(None, map(attributes.get, _NAME_KEYS)), "")
    gene_id = next(filter(None, map(attributes.get, _ID_KEYS)), name or f"{chrom}:{first}")
    return _Feature(chrom, int(first) - 1, int(last), strand, name or gene_id, gene_id, is_gene)


def _attributes(text: str) -> dict[str, str]:
    if _GFF_ATTRIBUTE.match(text):
        return {
            key: " ".join(unquote(value).split()) for key, value in _GFF_ATTRIBUTE.findall(text)
        }
    return {key: quoted or bare for key, quoted, bare in _GTF_ATTRIBUTE.findall(text)}


def _check_lengths(
    declared: dict[str, int], contigs: dict[str, str], genome: Genome, path: str | Path
) -> None:
    for theirs, ours in contigs.items():
        if declared.get(theirs, genome.lengths[ours]) != genome.lengths[ours]:
            logger.warning(
                "%s says that %s has %s bases, but the reference has %s. If it is for another "
                "assembly, the target genes are wrong.",
                path,
                theirs,
                f"{declared[theirs]:,}",
                f"{genome.lengths[ours]:,}",
            )
            return
