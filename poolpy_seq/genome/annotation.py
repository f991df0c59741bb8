"""Genes from a GFF3 or GTF file, in the styles that databases and gene finders write."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import pandas as pd

from poolpy_core.errors import InputError
from poolpy_seq.genome.compressed import open_text
from poolpy_seq.genome.contig_names import match_contigs, place_intervals
from poolpy_seq.genome.contigs import Genome

logger = logging.getLogger(__name__)

GENE_COLUMNS = ["chrom", "start", "end", "strand", "gene", "gene_id"]

_GENE = re.compile(r"(\w+_|pseudo)?gene", re.IGNORECASE)
_TRANSCRIPT = re.compile(r"\w*(transcript|RNA|gene_segment)", re.IGNORECASE)
_SEGMENT = re.compile(r"(pseudogenic_)?(CDS|exon)|ORF|\w*UTR|st(art|op)_codon", re.IGNORECASE)
# Types that are plainly not genes. Any other type that is left out gets a warning.
_NOT_A_GENE = re.compile(
    r"region|chromosome|contig|scaffold|source|gap|repeat|element|site|feature|origin|ori[CTV]"
    r"|match|peptide|protein|promoter|terminator|enhancer|operon|CRISPR|sequence|transpos|switch",
    re.IGNORECASE,
)
_GTF_ATTRIBUTE = re.compile(r'(\w+) +(?:"([^"]*)"|([^\s;]+))')
_GFF_ATTRIBUTE = re.compile(r"([^=;\s]+)=([^;]*)")
# BRAKER puts a prefix on the ids of some rows of a gene, and AUGUSTUS numbers its transcripts.
_BRAKER_PREFIX = re.compile(r"^(file_\d+_)+")
_TRANSCRIPT_NUMBER = re.compile(r"\.t\d+$")
_SEQUENCE_REGION = re.compile(r"##sequence-region\s+(\S+)\s+1\s+(\d+)")


@dataclass(slots=True)
class _Feature:
    chrom: str
    start: int
    end: int
    strand: str
    gene: str
    gene_id: str
    #: The id by which other rows refer to it, and the id of the row that it belongs to.
    own_id: str
    parent: str

    def overlaps(self, other: "_Feature") -> bool:
        return self.start < other.end and other.start < self.end

    def extend(self, other: "_Feature") -> None:
        self.start, self.end = min(self.start, other.start), max(self.end, other.end)

    def links(self) -> Iterator[Hashable]:
        """What it would have in common with another row of the same gene."""
        for label in filter(None, (self.gene, self.gene_id, self.own_id, self.parent)):
            yield self.chrom, label
        yield self.chrom, self.start, self.end, self.strand


def read_genes(path: str | Path, genome: Genome) -> pd.DataFrame:
    """A row a gene: `chrom`, `start`, `end`, `strand`, `gene` (its name) and `gene_id`.

    A gene without a row of its own is the span of its overlapping transcripts, or of their exons
    and CDS. A gene across the origin of a circular contig keeps its end past the contig's.
    """
    annotation = _Annotation(path)
    with open_text(path) as lines:
        annotation.read(lines)
    rows = ([getattr(gene, name) for name in GENE_COLUMNS] for gene in annotation.all_genes())
    genes = pd.DataFrame(rows, columns=GENE_COLUMNS)
    if genes.empty:
        raise InputError(
            f"{path} holds no genes, transcripts, exons or CDS. Give a GFF3 or GTF that does."
        )
    annotation.report_other_types()
    contigs = match_contigs(
        genes["chrom"], genome, path, leave_out=True, lengths=annotation.lengths
    )
    _check_lengths(annotation.lengths, contigs, genome, path)
    genes = genes.assign(chrom=genes["chrom"].map(contigs)).dropna(subset="chrom")
    starts, _ = place_intervals(genes, genome, path)
    return genes.iloc[starts.argsort(kind="stable")].drop_duplicates(ignore_index=True)


class _Annotation:
    """A file's rows, sorted into genes, transcripts, and the segments of transcripts."""

    def __init__(self, path: str | Path) -> None:
        self.path = path
        self.lengths: dict[str, int] = {}
        self.genes: list[_Feature] = []
        self.transcripts: list[_Feature] = []
        #: Exons and CDS are most of a file, so only their span is kept for each transcript.
        self.segments: dict[Hashable, _Feature] = {}
        self.other_types: Counter[str] = Counter()

    def read(self, lines: Iterable[str]) -> None:
        for number, line in enumerate(lines, start=1):
            if line.startswith(("##FASTA", ">")):
                return
            if region := _SEQUENCE_REGION.match(line):
                self.lengths[region[1]] = int(region[2])
            if line.strip() and not line.startswith(("#", "track ", "browser ")):
                self._add([cell.strip() for cell in line.split("\t")], number)

    def _add(self, cells: list[str], number: int) -> None:
        if len(cells) < 9:
            raise InputError(
                f"{self.path}, line {number}: GFF3 and GTF have nine columns separated by tabs, "
                f"and this line has {len(cells)}. Give the annotation in one of those formats."
            )
        kind, place = cells[2], f"{self.path}, line {number}"
        if _SEGMENT.fullmatch(kind):
            segment = _feature(cells, "segment", place)
            transcript = segment.parent or segment.own_id or number
            key = segment.chrom, segment.strand, segment.gene_id, transcript
            self.segments.setdefault(key, segment).extend(segment)
        elif _GENE.fullmatch(kind):
            self.genes.append(_feature(cells, "gene", place))
        elif _TRANSCRIPT.fullmatch(kind):
            self.transcripts.append(_feature(cells, "transcript", place))
        elif "Parent=" not in cells[8] and "transcript_id" not in cells[8]:
            self.other_types[kind] += 1

    def all_genes(self) -> Iterator[_Feature]:
        yield from self.genes
        genes = defaultdict(list)
        for gene in self.genes:
            for link in gene.links():
                genes[link].append(gene)
        transcripts = {(one.chrom, one.own_id) for one in self.transcripts if one.own_id}
        orphans = defaultdict(list)
        for part in (*self.transcripts, *self.segments.values()):
            is_nested = (part.chrom, part.parent) in transcripts and part.parent != part.own_id
            if not is_nested and not any(
                part.overlaps(gene) for link in part.links() for gene in genes.get(link, ())
            ):
                orphans[part.chrom, part.strand, part.gene_id].append(part)
        for parts in orphans.values():
            yield from _loci(parts)

    def report_other_types(self) -> None:
        for kind, count in self.other_types.most_common():
            logger.log(
                logging.INFO if _NOT_A_GENE.search(kind) else logging.WARNING,
                "%s: %s rows of the type %s were left out. If they are genes, give them that type.",
                *(self.path, f"{count:,}", kind),
            )


def _loci(parts: list[_Feature]) -> list[_Feature]:
    """Join the parts that overlap. UCSC gives one id to all the copies of a gene."""
    loci: list[_Feature] = []
    for part in sorted(parts, key=lambda part: part.start):
        if loci and part.overlaps(loci[-1]):
            loci[-1].extend(part)
        else:
            loci.append(part)
    return loci


def _feature(cells: list[str], level: str, place: str) -> _Feature:
    chrom, _, _, first, last, _, strand, _, text = cells[:9]
    if not all(cell.isdecimal() and len(cell) < 13 for cell in (first, last)) or not (
        1 <= int(first) <= int(last)
    ):
        raise InputError(
            f"{place}: '{first[:20]}' to '{last[:20]}' is not a span. Write two whole numbers "
            "counted from 1, the smaller first."
        )
    attributes = _attributes(text)

    def first_of(*keys: str) -> str:
        return _BRAKER_PREFIX.sub("", next(filter(None, map(attributes.get, keys)), ""))

    if level == "gene":
        own_id, parent = first_of("ID", "gene_id"), ""
    elif level == "transcript":
        own_id, parent = first_of("ID", "transcript_id"), first_of("Parent")
    else:
        own_id, parent = first_of("ID", "gene_id"), first_of("Parent", "transcript_id")
    parent = parent.partition(",")[0]
    # Bakta repeats the product as the name, which would make most genes "hypothetical protein".
    keys = ["Name"] if attributes.get("Name") != attributes.get("product") else []
    name = first_of("gene_name", "gene_symbol", "gene", *keys)
    gene_id = first_of("locus_tag", "gene_id") or parent or own_id or name or f"{chrom}:{first}"
    return _Feature(
        chrom, int(first) - 1, int(last), strand, name or gene_id, gene_id, own_id, parent
    )


def _attributes(text: str) -> dict[str, str]:
    if _GFF_ATTRIBUTE.match(text):
        return {
            key: " ".join(unquote(value).split()) for key, value in _GFF_ATTRIBUTE.findall(text)
        }
    if pairs := _GTF_ATTRIBUTE.findall(text):
        return {key: quoted or bare for key, quoted, bare in pairs}
    # AUGUSTUS and BRAKER write a bare id, such as g1 for a gene and g1.t1 for its transcript.
    label = text.strip('.;"')
    return {"transcript_id": label, "gene_id": _TRANSCRIPT_NUMBER.sub("", label)}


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
