import pandas as pd
import pytest

from poolpy_core import InputError
from poolpy_seq.genome.contig_names import match_contigs, place_intervals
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
