"""Annotations in the styles that databases and gene finders write."""

import pytest

from poolpy_seq.genome.annotation import read_genes
from poolpy_seq.genome.contigs import Genome

GENOME = Genome({"chr1": 60_000, "chrM": 5_000})
UCSC = 'gene_id "MIR1"; transcript_id "{}"; gene_name "MIR1";'
STYLES = {
    "UCSC, two copies and two isoforms": (
        [
            ("transcript", 501, 570, UCSC.format("NR_1")),
            ("exon", 501, 570, UCSC.format("NR_1")),
            ("transcript", 551, 600, UCSC.format("NR_2")),
            ("transcript", 59_001, 59_070, UCSC.format("NR_1_2")),
            ("exon", 59_001, 59_070, UCSC.format("NR_1_2")),
        ],
        [(500, 600, "MIR1"), (59_000, 59_070, "MIR1")],
    ),
    "UCSC Table Browser": (
        [
            ("exon", 101, 200, 'gene_id "NM_1"; transcript_id "NM_1";'),
            ("exon", 801, 900, 'gene_id "NM_1"; transcript_id "NM_1";'),
            ("exon", 9001, 9100, 'gene_id "NM_1"; transcript_id "NM_1_dup1";'),
        ],
        [(100, 900, "NM_1"), (9000, 9100, "NM_1")],
    ),
    "Prokka, with one gene added": (
        [
            ("gene", 11, 90, "ID=bla;Name=bla"),
            ("CDS", 101, 900, "ID=L_1;Name=thrA;gene=thrA;locus_tag=L_1"),
            ("sig_peptide", 101, 160, "note=predicted cleavage"),
            ("CDS", 891, 1500, "ID=L_2;locus_tag=L_2;product=hypothetical protein"),
            ("tRNA", 2001, 2070, "ID=L_3;locus_tag=L_3;product=tRNA-Ala(tgc)"),
        ],
        [(10, 90, "bla"), (100, 900, "thrA"), (890, 1500, "L_2"), (2000, 2070, "L_3")],
    ),
    "Prokka --addgenes --addmrna": (
        [
            ("CDS", 101, 900, "ID=L_1;Parent=L_1_gene,L_1_mRNA;locus_tag=L_1"),
            ("gene", 101, 900, "ID=L_1_gene;locus_tag=L_1"),
            ("mRNA", 101, 900, "ID=L_1_mRNA;locus_tag=L_1"),
        ],
        [(100, 900, "L_1")],
    ),
    "Bakta": (
        [("CDS", 101, 900, "ID=L_1;Name=some protein;locus_tag=L_1;product=some protein")],
        [(100, 900, "L_1")],
    ),
    "AUGUSTUS": (
        [
            ("gene", 1001, 9000, "g1"),
            ("transcript", 1001, 8000, "g1.t1"),
            ("intron", 2001, 3000, 'transcript_id "g1.t1"; gene_id "g1";'),
            ("CDS", 1001, 2000, 'transcript_id "g1.t1"; gene_id "g1";'),
            ("transcript", 2001, 9000, "g1.t2"),
        ],
        [(1000, 9000, "g1")],
    ),
    "BRAKER, with a prefix and a gene that has no row": (
        [
            ("gene", 1001, 9000, "g1"),
            ("CDS", 1001, 2000, 'transcript_id "file_1_file_1_g1.t1"; gene_id "file_1_file_1_g1";'),
            ("CDS", 20_001, 20_100, 'transcript_id "7_t"; gene_id "7_g";'),
            ("CDS", 20_501, 20_600, 'transcript_id "7_t"; gene_id "7_g";'),
        ],
        [(1000, 9000, "g1"), (20_000, 20_600, "7_g")],
    ),
    "a gene inside another": (
        [
            ("gene", 1001, 9000, "ID=host"),
            ("mRNA", 1001, 8000, "ID=t1;Parent=host"),
            ("exon", 1001, 1100, "Parent=t1"),
            ("snoRNA", 2001, 2100, "ID=guest"),
            ("exon", 2001, 2100, "Parent=guest"),
        ],
        [(1000, 9000, "host"), (2000, 2100, "guest")],
    ),
}


def genes_of(folder, rows, contigs=("chr1",)):
    lines = (
        f"{contig}\t.\t{kind}\t{first}\t{last}\t.\t+\t.\t{attributes}\n"
        for contig in contigs
        for kind, first, last, attributes in rows
    )
    (folder / "genes").write_text("".join(lines))
    return read_genes(folder / "genes", GENOME)


@pytest.mark.parametrize("style", STYLES)
def test_each_style_gives_the_right_genes_in_any_order(tmp_path, style, caplog):
    rows, expected = STYLES[style]
    for ordered in (rows, rows[::-1]):
        genes = genes_of(tmp_path, ordered)[["start", "end", "gene"]]
        assert list(genes.itertuples(index=False)) == expected
    assert not caplog.text


def test_a_type_that_may_be_a_gene_is_not_left_out_silently(tmp_path, caplog):
    genes_of(tmp_path, [("gene", 1, 9, "ID=a"), ("locus", 20, 90, "ID=b"), ("gap", 95, 99, ".")])
    assert [("type locus" in message) for message in caplog.messages] == [True]


def test_contigs_are_renamed_and_an_extra_one_is_left_out(tmp_path, caplog):
    genes = genes_of(tmp_path, [("gene", 1, 9, "ID=a")], ["1", "MT", "chr1_fix"])
    assert genes["chrom"].tolist() == ["chr1", "chrM"]
    assert "lacks: chr1_fix" in caplog.text
