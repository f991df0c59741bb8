import numpy as np
import pandas as pd
import pytest

from poolpy_core import InputError
from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contig_names import match_contigs, on_reference, place_intervals
from poolpy_seq.genome.contigs import Genome

BACTERIUM = Genome({"U00096.3": 1000})
FLY = Genome({"chr2L": 1000, "chr2R": 500, "4": 100})


def test_the_references_own_names_pass_without_a_note(caplog):
    assert match_contigs(["4", "chr2L", "4"], FLY, "a.bed") == {"4": "4", "chr2L": "chr2L"}
    assert not caplog.text


@pytest.mark.parametrize(
    ("genome", "expected"),
    [(BACTERIUM, {"NC_000913.3": "U00096.3"}), (FLY, {"2R": "chr2R", "chr4": "4"})],
)
def test_a_name_beyond_doubt_is_mapped_with_a_note(genome, expected, caplog):
    assert match_contigs(expected, genome, "a.bed") == expected
    assert "a.bed" in caplog.text


@pytest.mark.parametrize(
    ("genome", "names"),
    [(BACTERIUM, ["U00096.3", "plasmid"]), (BACTERIUM, ["main", "plasmid"]), (FLY, ["plasmid"])],
)
def test_any_other_name_is_refused_by_name(genome, names):
    with pytest.raises(InputError, match=r"a\.bed .*plasmid"):
        match_contigs(names, genome, "a.bed")


def table(*rows):
    return pd.DataFrame(rows, columns=["chrom", "start", "end"])


def test_intervals_land_on_the_axis_and_never_reach_the_next_contig():
    starts, ends = place_intervals(table(("2R", 5, 10), ("chr2L", 990, 1020)), FLY, "a.bed")
    assert (starts.tolist(), ends.tolist()) == ([1005, 990], [1010, 1000])
    assert len(place_intervals(table(), FLY, "a.bed")[0]) == 0


def test_an_interval_beyond_its_contig_is_refused():
    with pytest.raises(InputError, match=r"a\.bed: chr2R:500-600 lies outside"):
        place_intervals(table(("chr2R", 500, 600)), FLY, "a.bed")


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Chr1", "chr1"),
        ("Chr01", "1"),
        ("chromosome_2", "chr2"),
        ("MT", "chrM"),
        ("mitochondrion_genome", "ChrM"),
        ("Pt", "ChrC"),
        ("NC_000913", "NC_000913.3"),
        ("gi|556503834|ref|NC_000913.3|", "NC_000913.3"),
        ("gnl|Prokka|ABC_1", "ABC_1"),
        ("NZ_CP009273.1", "CP009273.1"),
        ("chr1_KI270706v1_random", "KI270706.1"),
    ],
)
def test_the_usual_spellings_match_both_ways(one, other):
    for theirs, ours in ((one, other), (other, one)):
        assert match_contigs([theirs], Genome({ours: 9, "chr11": 9}), "a") == {theirs: ours}


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [("NC_000913.2", ["NC_000913.3", "F"]), ("Chr1", ["1", "01"]), ("chr1.1", ["chr1", "chr2"])],
)
def test_a_doubtful_spelling_is_not_matched(theirs, ours):
    with pytest.raises(InputError, match="lacks"):
        match_contigs([theirs], Genome(dict.fromkeys(ours, 9)), "a")


def test_accessions_are_matched_by_their_lengths():
    header = {"NT_033779.5": 1000, "NT_033778.4": 500, "spike": 7000}
    matched = match_contigs(header, FLY, "a.bam", leave_out=True, lengths=header)
    assert matched == {"NT_033779.5": "chr2L", "NT_033778.4": "chr2R"}


def test_extra_contigs_are_left_out_only_when_most_match(caplog):
    decoys = {"chr2L": 1000, "d1": 10, "d2": 20}
    assert match_contigs(decoys, FLY, "a.bam", leave_out=True, lengths=decoys) == {"chr2L": "chr2L"}
    assert "a.bam names contigs that the reference lacks: d1, d2" in caplog.text
    rows = [("2L", 0, 9), ("d1", 0, 9), ("d2", 0, 9)]
    assert on_reference(table(*rows, rows[0]), FLY, "a.bed")["chrom"].tolist() == ["chr2L"] * 2
    with pytest.raises(InputError, match="lacks: d1, d2"):
        on_reference(table(*rows), FLY, "a.bed")


def test_a_blacklist_may_name_a_contig_that_the_reference_lacks(tmp_path, caplog):
    (tmp_path / "a.bed").write_text("2R\t100\t300\tHigh Signal Region\nchrY\t0\t500\tLow\n")
    starts = np.array([100, 1100])
    assert Blacklist.read(tmp_path / "a.bed", FLY).allows(starts, starts + 9).tolist() == [1, 0]
    assert "chrY" in caplog.text
