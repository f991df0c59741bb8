import gzip

import pandas as pd
import pytest

from poolpy_core import InputError
from poolpy_seq.analysis.targets import target_genes
from poolpy_seq.genome.annotation import read_genes
from poolpy_seq.genome.contigs import Genome

GENOME = Genome({"chr1": 10_000, "chr2": 5_000})


def row(kind, first, last, strand, attributes, contig="chr1"):
    return f"{contig}\t.\t{kind}\t{first}\t{last}\t.\t{strand}\t.\t{attributes}\n"


def genes_of(folder, *rows):
    (folder / "genes").write_text("".join(rows))
    return read_genes(folder / "genes", GENOME)


def targets_at(genes, summit, upstream=300, circular=None, contig="chr1"):
    events = pd.DataFrame({"event": ["E1"], "status": "unique", "samples": "a"})
    found = target_genes(
        events.assign(chrom=contig, summit=summit), genes, upstream, circular or {}
    )
    return [tuple(cells) for cells in found[["gene", "relation", "distance"]].to_numpy()]


@pytest.mark.parametrize(
    "rows",
    [
        [
            "##gff-version 3\n",
            row("gene", 101, 900, "-", "ID=g1;Name=abc%3B1"),
            row("CDS", 201, 300, "-", "ID=c1;Parent=g1"),
            "##FASTA\n>chr1\nACGT\n",
        ],
        [
            row("exon", 701, 900, "-", 'gene_id "g1"; gene_name "abc;1"; transcript_id "t";'),
            row("exon", 101, 300, "-", 'gene_id "g1"; gene_name "abc;1"; transcript_id "t";'),
        ],
        [row("CDS", 101, 900, "-", "ID=x;gene=abc%3B1;locus_tag=g1", contig="1")],
        [
            row("mRNA", 101, 900, "-", "ID=g1;Name=abc%3B1"),
            row("exon", 101, 300, "-", "ID=e1;Parent=g1"),
        ],
    ],
    ids=["gff3", "gtf-of-exons", "only-cds", "only-transcripts"],
)
def test_each_dialect_gives_the_same_gene(tmp_path, rows):
    assert genes_of(tmp_path, *rows).to_numpy().tolist() == [["chr1", 100, 900, "-", "abc;1", "g1"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no genes"),
        ("chr1\t100\t900\tabc\n", "line 1: GFF3 and GTF have nine columns"),
        ("#\n" + row("gene", 900, 100, "+", "ID=a"), "line 2: '900' to '100' is not a span"),
        (row("gene", "1e3", 2000, "+", "ID=a"), "is not a span"),
        (row("gene", 1, 9, "+", "ID=a", "NC_1"), "lacks: NC_1"),
        (row("gene", 6000, 7000, "+", "ID=a", "chr2"), "outside chr2"),
    ],
)
def test_an_annotation_that_does_not_fit_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        genes_of(tmp_path, text)


def test_a_truncated_annotation_is_refused(tmp_path):
    rows = "".join(row("gene", first, 9000, "+", f"ID=g{first}") for first in range(1, 3000))
    (tmp_path / "genes.gz").write_bytes(gzip.compress(rows.encode())[:-500])
    with pytest.raises(InputError, match="cut short"):
        read_genes(tmp_path / "genes.gz", GENOME)


def test_another_assembly_is_noticed_by_its_length(tmp_path, caplog):
    genes_of(tmp_path, "##sequence-region chr1 1 9900\n", row("gene", 1, 9, "+", "ID=a"))
    assert "chr1 has 9,900 bases, but the reference has 10,000" in caplog.text


@pytest.mark.parametrize(
    ("summit", "expected"),
    [
        (2150, [("right", "upstream", -50), ("left", "upstream", -151)]),
        (1999, [("left", "inside", 0), ("right", "upstream", -201)]),
        (1900, [("left", "inside", 99), ("right", "upstream", -300)]),
        (1899, [("left", "inside", 100)]),
        (2299, [("right", "inside", 99), ("left", "upstream", -300)]),
        (2300, [("right", "inside", 100)]),
        (999, []),
        (3000, []),
    ],
)
def test_targets_around_a_divergent_promoter(tmp_path, summit, expected):
    rows = row("gene", 1001, 2000, "-", "ID=left"), row("gene", 2201, 3000, "+", "ID=right")
    assert targets_at(genes_of(tmp_path, *rows), summit) == expected


def test_a_promoter_may_lie_across_the_origin_of_a_circle(tmp_path):
    genes = genes_of(
        tmp_path, row("gene", 51, 400, "+", "ID=a"), row("gene", 9000, 9900, "-", "ID=z")
    )
    assert targets_at(genes, 9990) == [("z", "upstream", -91)]
    circle = {"chr1": 10_000}
    assert targets_at(genes, 9990, circular=circle) == [
        ("a", "upstream", -60),
        ("z", "upstream", -91),
    ]
    assert targets_at(genes, 0, circular=circle) == [
        ("a", "upstream", -50),
        ("z", "upstream", -101),
    ]


def test_the_met_box_serves_metj_and_metb(real_data):
    genes = read_genes(real_data / "genome/NC_000913.3.gff.gz", Genome({"U00096.3": 4_641_652}))
    assert len(genes) == 4494 + 145  # Genes and pseudogenes.
    found = targets_at(genes, 4_128_560, contig="U00096.3")
    assert {(gene, relation) for gene, relation, _ in found} == {
        ("metJ", "upstream"),
        ("metB", "upstream"),
    }


def test_a_real_gtf_of_exons(real_data):
    genome = Genome({"2L": 1_000_000, "2R": 1_000_000})
    genes = read_genes(real_data / "fly_gaf_chip/dm6.small.gtf.gz", genome)
    assert genes.iloc[0].tolist() == ["2L", 7528, 9484, "+", "CG11023", "FBgn0031208"]
