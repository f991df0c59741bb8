import pytest

from poolpy_core import Design, write_design
from poolpy_seq.genome.contigs import Genome
from tests.workflow.running import configure, read_tsv, run

pytestmark = pytest.mark.slow

CALLS = ("unique", "shared")


def calls(events_path):
    events = read_tsv(events_path)
    return events.loc[events.status.isin(CALLS), "samples"]


@pytest.mark.xdist_group("ecoli")
def test_the_papers_decoder_gives_most_events_to_the_owner_of_both_chip_pools(ecoli_run):
    counts = calls(ecoli_run / "results/decoded/threshold/events.tsv").value_counts()
    assert counts["RutR"] > max(counts.drop("RutR").max(), 200)


@pytest.mark.xdist_group("ecoli")
def test_the_likelihood_decoder_gives_four_calls_in_five_to_that_owner(ecoli_run):
    called = calls(ecoli_run / "results/decoded/events.tsv")
    assert (called == "RutR").mean() >= 0.8
    assert (called == "RutR").sum() > 100


def test_single_end_reads_on_two_contigs(real_data, tmp_path):
    fly = real_data / "fly_gaf_chip"
    design = Design([[1, 1, 0], [1, 0, 1], [0, 1, 1]], ["GAF", "other", "third"])
    write_design(design, tmp_path / "design.csv")
    (tmp_path / "libraries.tsv").write_text(
        "library\trole\ttarget\tfq1\n"
        f"ip_1\tpool\tP1\t{fly}/ip_1.tiny_R1.fastq.gz\n"
        f"ip_2\tpool\tP2\t{fly}/ip_2.tiny_R1.fastq.gz\n"
        f"input_1\tpool\tP3\t{fly}/input_1.tiny_R1.fastq.gz\n"
        f"input_2\tcontrol\t\t{fly}/input_2.tiny_R1.fastq.gz\n"
    )
    configure(
        tmp_path,
        assay="chipseq",
        design={"file": "design.csv"},
        libraries="libraries.tsv",
        reference={"fasta": str(fly / "dm6.small.fa.gz")},
    )
    run(tmp_path, "decode")
    called = calls(tmp_path / "results/decoded/events.tsv")
    assert (called == "GAF").sum() >= 20
    assert (called == "GAF").mean() >= 0.8
    events = read_tsv(tmp_path / "results/decoded/events.tsv")
    lengths = Genome.read(tmp_path / "results/reference/genome.fa.fai").lengths
    assert (events.end <= events.chrom.map(lengths)).all()
