import gzip
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from poolpy_core import InputError
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.bed import read_bed
from tests.seq.reads.toy import GENOME

CLEAN = "plasmid\t5\t80\nchr1\t100\t350\nchr1\t100\t350\n"
FORMS = {
    "clean": CLEAN.encode(),
    "gzip": gzip.compress(CLEAN.encode()),
    "Windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "old Mac": CLEAN.replace("\n", "\r").encode(),
    "spaces": CLEAN.replace("\t", "  ").encode(),
    "preamble": f"browser hide all\ntrack name=a b c d e\n# note\n\n{CLEAN}".encode(),
    "header": f"chrom\tchromStart\tchromEnd\n{CLEAN}".encode(),
    "comment between rows": CLEAN.replace("80\n", "80\n#chr1\t1\t2\n").encode(),
    "ragged columns": CLEAN.replace("350\n", "350\tmy name\t0\t+\n", 1).encode(),
    "no chr": CLEAN.replace("chr1", "1").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_fragments_as_people_save_them(lab, form):
    result = lab.finish((None, read_bed(lab.write("a.bed", FORMS[form]), GENOME)))
    assert result.rows == [("chr1", 100, 350, 2), ("plasmid", 5, 80, 1)]
    assert (result.summary["reads"], result.summary["alignment_rate"]) == (3, None)


def test_contigs_that_look_like_numbers_or_gaps_stay_names(lab):
    genome = Genome({"001": 100, "NA": 100, "1": 100})
    tally = read_bed(lab.write("a.bed", b"1\t0\t9\nNA\t0\t9\n001\t0\t9\n"), genome)
    assert tally.anchors.tolist() == [200, 100, 0]
    tally = read_bed(lab.write("a.bed", b"1\t0\t9\n001\t0\t9\n"), genome)
    assert tally.anchors.tolist() == [200, 0]


@pytest.mark.parametrize("comment", ["", "# between rows\n"])
def test_round_positions_as_r_writes_them(lab, comment):
    content = f"a\t1e+05\t100200\n{comment}a\t1499900\t1.5e+06\n".encode()
    tally = read_bed(lab.write("a.bed", content), Genome({"a": 2_000_000}))
    assert (tally.anchors.tolist(), tally.lengths.tolist()) == ([100_000, 1_499_900], [200, 100])


@pytest.mark.parametrize("content", [b"", b"# nothing\n", gzip.compress(b"")])
def test_an_empty_file_warns(lab, content):
    result = lab.finish((None, read_bed(lab.write("a.bed", content), GENOME)))
    assert result.rows == []
    assert "a.bed): there are no reads" in result.summary["warnings"][0]


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("chr1\t500", "line 4: .* is not a contig, a start and an end"),
        ("chr1\t500\t7", "line 4: the end, 7, is not after"),
        ("chr1\t-5\t70", "line 4"),
        ("chr1\t5.5\t70", "line 4"),
        (f"chr1\t5\t{10**30}", "line 4"),
        ("plasmid\t4000\t4200", "lies outside plasmid"),
    ],
)
def test_a_bad_row_is_refused_by_place(lab, last, message):
    with pytest.raises(InputError, match=rf"a\.bed.*{message}"):
        read_bed(lab.write("a.bed", (CLEAN + last).encode()), GENOME)


def test_rows_on_other_contigs_are_left_out_unless_they_are_most(lab, caplog):
    tally = read_bed(lab.write("a.bed", f"{CLEAN}chrX\t5\t70\n".encode()), GENOME)
    assert len(tally.anchors) == 3
    assert "lacks: chrX" in caplog.text
    with pytest.raises(InputError, match=r"a\.bed.*lacks: chrX"):
        read_bed(lab.write("a.bed", b"chrX\t5\t70\n"), GENOME)


def stranded_rows(name, length):
    rows = (f"chr1\t{n}\t{n + length(n)}\t{name(n)}\t{'+-'[n % 2]}\n" for n in range(100))
    return "".join(rows).encode()


@pytest.mark.parametrize(
    "content",
    [
        stranded_rows(lambda n: "N\t1000", lambda n: 200 + n),
        stranded_rows(lambda n: f"r{n // 2}/{n % 2 + 1}\t42", lambda n: 30 + n),
        stranded_rows(lambda n: f"r{n}\t42", lambda n: 75 - (n % 9 == 0)),
    ],
    ids=["tagAlign", "bamtobed of pairs", "bamtobed of single reads"],
)
def test_reads_are_not_taken_for_fragments(lab, content):
    with pytest.raises(InputError, match=r"a\.bed holds reads, not fragments"):
        read_bed(lab.write("a.bed", gzip.compress(content)), GENOME)


def test_fragments_may_have_strands_and_bare_reads_are_reported(lab):
    for length in (lambda n: 100 + n, lambda n: 200):
        path = lab.write("a.bed", stranded_rows(lambda n: f"f{n}\t0", length))
        assert lab.finish((None, read_bed(path, GENOME))).summary["warnings"] == []
    path = lab.write("a.bed", "".join(f"chr1\t{n}\t{n + 50}\n" for n in range(100)).encode())
    assert "look like reads" in lab.finish((None, read_bed(path, GENOME))).summary["warnings"][0]


def test_bedpe_and_a_cut_file_are_refused(lab):
    with pytest.raises(InputError, match="BEDPE"):
        read_bed(lab.write("a.bed", b"chr1\t1\t51\tchr1\t200\t250\n"), GENOME)
    with pytest.raises(InputError, match=r"a\.bed is cut short"):
        read_bed(lab.write("a.bed", gzip.compress(CLEAN.encode() * 50_000)[:-20]), GENOME)


@given(
    st.lists(st.sampled_from(["chr1", "\t", "\t", "\n", " ", "7", "50", "-", "#", '"', "\0", "é"]))
)
def test_any_text_gives_fragments_on_the_genome_or_a_refusal(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "fuzzed.bed"
    path.write_bytes((CLEAN + "".join(pieces)).encode())
    with suppress(InputError):
        tally = read_bed(path, GENOME)
        assert len(tally.anchors) >= 3
        assert (tally.lengths > 0).all()
        assert (tally.anchors + tally.lengths <= GENOME.size).all()
