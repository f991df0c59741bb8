import gzip
from collections import Counter
from pathlib import Path

import dnaio
import numpy as np
import pandas as pd
import pytest
import yaml

from poolpy_core import read_design
from poolpy_seq.project.loading import load_project

SMALL = ("--samples", 6, "--sites-per-sample", 4, "--depth", 20)


def contigs(path):
    with dnaio.open(path) as records:
        return {record.id: record.sequence for record in records}


def reverse_complement(bases):
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))


def bed(path):
    return pd.read_csv(path, sep="\t", names=["chrom", "start", "end"])


def test_the_folder_is_a_project_marked_as_simulated(poolpy, monkeypatch):
    options = ("--singles", "--replicates", 2, "--controls", 1, "--dead", "S2")
    assert poolpy("simulate", "--out", "p", *SMALL, *options).exit_code == 0
    monkeypatch.chdir("p")
    project = load_project(yaml.safe_load(Path("config.yaml").read_text()))
    assert project.config["simulated"]
    roles = Counter(library.role for library in project.libraries.values())
    assert roles == {"pool": 2 * len(project.design.pools), "control": 1, "single": 6}
    for name in ("genome.fa", "genes.gff3", "known_sites.bed", "README.md"):
        assert "simulated" in Path(name).read_text()[:40]


def test_reads_are_the_ends_of_the_fragments(poolpy):
    poolpy("simulate", "--out", "reads", *SMALL)
    poolpy("simulate", "--out", "bed", *SMALL, "--format", "fragments")
    genome = contigs("reads/genome.fa")["sim1"]
    expected = Counter(
        frozenset([genome[start : start + 50], reverse_complement(genome[end - 50 : end])])
        for _, start, end in bed("bed/data/P1.bed.gz").itertuples(index=False)
    )
    with dnaio.open("reads/data/P1_R1.fastq.gz", "reads/data/P1_R2.fastq.gz") as pairs:
        seen = Counter(frozenset([one.sequence, two.sequence]) for one, two in pairs)
    assert seen.total() == expected.total() and max(expected.values()) > 1
    assert 0.8 < (seen & expected).total() / seen.total() < 0.92  # The rest hold an error.


def test_motifs_are_planted_at_the_sites(poolpy):
    poolpy("simulate", "--out", "p", *SMALL, "--format", "fragments")
    genome = contigs("p/genome.fa")["sim1"]
    sites = pd.read_csv("p/truth.tsv", sep="\t").merge(pd.read_csv("p/motifs.tsv", sep="\t"))
    matches = [
        max(
            sum(map(str.__eq__, genome[site.start : site.end], strand))
            for strand in (site.consensus, reverse_complement(site.consensus))
        )
        for site in sites.itertuples()
    ]
    assert 11.5 < np.mean(matches) < 14


def test_a_given_genome_keeps_its_contigs_and_gives_nothing_in_gaps(poolpy):
    bases = "".join(np.random.default_rng(0).choice(list("acgt"), 40_000))
    text = f">chr1 first\r\n{bases}{'N' * 20_000}{bases[::-1]}\r\n>2\r\n{bases[::2]}\r\n"
    Path("g.fa.gz").write_bytes(gzip.compress(text.encode()))
    Path("d.csv").write_text("sample,pool a,001\nlac I,1,0\nNA,1,1\n")
    options = ("--design", "d.csv", "--genome", "g.fa.gz", "--format", "fragments")
    assert poolpy("simulate", "--out", "p", *options, "--sites-per-sample", 9).exit_code == 0
    written = contigs("p/genome.fa")
    assert {name: len(one) for name, one in written.items()} == {"chr1": 100_000, "2": 20_000}
    assert np.mean([*map(str.__eq__, written["2"], bases[::2].upper())]) > 0.99
    assert not bed("p/data/pool_a.bed.gz")["start"].between(40_500, 59_500).any()
    assert read_design("p/design.csv") == read_design("d.csv")


@pytest.mark.parametrize(
    ("fasta", "message"),
    [
        (b"", "g.fa"),
        (b"chr1\t10\n", "g.fa"),
        (b">a\nACGT\n>a\nACGT\n", "g.fa"),
        (gzip.compress(b">a\n" + b"ACGT" * 999)[:30], "g.fa"),
        (b">a\nACGT\n", "no room for a site"),
    ],
)
def test_a_bad_genome_is_refused_and_nothing_is_written(poolpy, fasta, message):
    Path("g.fa").write_bytes(fasta)
    result = poolpy("simulate", "--out", "p", "--genome", "g.fa")
    assert result.exit_code == 2 and message in result.stderr and not Path("p").exists()


def test_a_folder_with_files_in_it_is_left_alone(poolpy):
    Path("design.csv").write_text("mine")
    result = poolpy("simulate", "--out", ".", *SMALL)
    assert result.exit_code == 2 and "not an empty folder" in result.stderr
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]


def test_real_sites_name_the_samples_and_are_placed_on_the_given_genome(poolpy):
    Path("g.fa").write_text(f">other\n{'ACGT' * 500}\n>chr1\n{'ACGT' * 2000}\n")
    Path("s.bed").write_text("1\t1000\t1020\tlac I\n1\t1010\t1030\tNA\n1\t5000\t5020\tNA\n")
    options = ("--sites", "s.bed", "--genome", "g.fa", "--format", "fragments")
    assert poolpy("simulate", "--out", "p", *options).exit_code == 0
    truth = pd.read_csv("p/truth.tsv", sep="\t", keep_default_na=False)
    assert truth[["chrom", "summit", "sample"]].to_numpy().tolist() == [
        ["chr1", 1010, "lac I"],
        ["chr1", 1020, "NA"],
        ["chr1", 5010, "NA"],
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", (), "holds no sites"),
        ("1\t1000\t1020\n", (), "line 1: put the name"),
        ("1\t10\t20\ta\n", (), "within 300 bases"),
        ("1\t1000\t1020\ta\n", ("--samples", 3), "too few for 3 samples"),
        ("1\t1000\t1020\ta\n", ("--genome-size", 5000), "not both"),
        ("1\t9000\t9020\ta\n", ("--genome", "g.fa"), "lies outside"),
    ],
)
def test_bad_sites_are_refused_and_nothing_is_written(poolpy, text, options, message):
    Path("g.fa").write_text(f">1\n{'ACGT' * 500}\n")
    Path("s.bed").write_text(text)
    result = poolpy("simulate", "--out", "p", "--sites", "s.bed", *options)
    assert result.exit_code == 2 and message in result.stderr and not Path("p").exists()
