import pandas as pd
import pysam
import pytest

from poolpy_core import InputError
from poolpy_seq.analysis.known_sites import read_known_sites, read_published_counts, recovered
from poolpy_seq.genome.contigs import Genome

TWO_CONTIGS = Genome({"chr1": 1000, "chr2": 500})
REGULONDB = """\
# A made-up table in RegulonDB's layout
#\t# with a tab in a comment
## (7) tfrsLeft. TFRS left end position in the genome
1)riId\t4)regulatorName\t7)tfrsLeft\t8)tfrsRight\t9)strand\t10)tfrsSeq
R1\tAbcR\t5\t10\tforward\tttttGGATCAcccc
R2\tAbcR\t10\t5\treverse\tggggTGATCCaaaa
R3\tAbcR\t\t\t\t
R4\tOther\t1\t4\tforward\tTTTTggat
"""


def read(folder, text, samples=("a", "001"), genome=TWO_CONTIGS, sequence="TTTTGGATCACCCC"):
    (folder / "sites").write_text(text)
    (folder / "genome.fa").write_text(f">{genome.contigs[0]}\n{sequence}\n")
    pysam.faidx(str(folder / "genome.fa"))
    sites = read_known_sites(folder / "sites", samples, genome, folder / "genome.fa")
    return sites.to_numpy().tolist()


def test_a_bed_gives_the_distinct_sites_of_the_samples(tmp_path, caplog):
    text = "track name=x\n1\t10\t20\ta\n1\t10\t20\tA\t0\t-\n2\t0\t8\t001\n2\t0\t8\t1\n"
    assert read(tmp_path, text) == [["001", "chr2", 0, 8], ["a", "chr1", 10, 20]]
    assert "reading 1 as chr1" in caplog.text
    assert "match no sample and were skipped: 1." in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no sites"),
        ("chr1\t10\t20\n", "line 1: put the name"),
        ("chr1\t10\t20\ta\nchr1\tten\t20\ta\n", "line 2"),
        ("plasmid\t1\t9\ta\n", "lacks: plasmid"),
        ("chr2\t900\t920\ta\n", "outside chr2"),
        (REGULONDB, "lacks: NC_000913.3"),
    ],
)
def test_sites_that_do_not_fit_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_sites_on_an_extra_contig_are_left_out_with_a_warning(tmp_path, caplog):
    assert len(read(tmp_path, "plasmid\t1\t9\ta\nchr1\t10\t20\ta\n")) == 1
    assert "lacks: plasmid" in caplog.text


def test_sites_of_no_sample_are_not_a_silent_zero(tmp_path, caplog):
    assert read(tmp_path, "chr1\t10\t20\tsite_1\n") == []
    assert "none of the samples (a, 001), only for site_1" in caplog.text


@pytest.mark.parametrize("lengths", [{"mine": 14}, {"U00096.3": 14, "plasmid": 9}])
def test_regulondb_counts_from_one_and_names_no_contig(tmp_path, lengths):
    genome = Genome(lengths)
    assert read(tmp_path, REGULONDB, ["abcR"], genome) == [["abcR", genome.contigs[0], 4, 10]]


def test_regulondb_is_refused_for_another_assembly(tmp_path):
    with pytest.raises(InputError, match="only 0 of 3 sites have their sequence"):
        read(tmp_path, REGULONDB, ["AbcR"], Genome({"mine": 15}), "ATTTTGGATCACCCC")


def test_regulondb_gives_the_papers_101_sites(real_data, ecoli_fasta, paper_design):
    table, genome = real_data / "regulondb/TF-RISet.tsv.gz", Genome.read(f"{ecoli_fasta}.fai")
    owners = read_known_sites(table, paper_design.samples, genome, ecoli_fasta)["sample"].tolist()
    assert [*map(owners.count, paper_design.samples)] == [15, 11, 5, 0, 7, 18, 27, 8, 8, 2]


def test_a_site_must_lie_wholly_inside_a_peak_of_its_own_sample():
    columns = ["sample", "chrom", "start", "end"]
    peaks = pd.DataFrame([["a", "c", 100, 200], ["a", "c", 200, 300]], columns=columns)
    sites = [["a", "c", 100, 200], ["a", "c", 99, 120], ["a", "c", 190, 210]]
    sites += [["b", "c", 120, 130], ["a", "d", 120, 130]]
    assert recovered(pd.DataFrame(sites, columns=columns), peaks).tolist() == [True] + [False] * 4


def test_published_counts_may_leave_a_cell_empty_as_papers_do(tmp_path):
    path = tmp_path / "published.csv"
    path.write_text("sample,known,recovered_single,recovered_pooled\nDhaR,0,-,\nMlc,7,7,6\n")
    assert read_published_counts(path).fillna(-1).to_numpy().tolist() == [[0, -1, -1], [7, 7, 6]]
    path.write_text(path.read_text() + "Mlc,1,1,1\n")
    with pytest.raises(InputError, match="more than one row is for Mlc"):
        read_published_counts(path)
