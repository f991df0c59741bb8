import bz2
import codecs
import gzip
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from poolpy_core import InputError
from poolpy_seq.project.reuse import split_mate_problems
from poolpy_seq.reads.fastq import read_templates
from poolpy_seq.reads.libraries import Lane, Library
from tests.seq.reads.toy import fastq, random_bases

READS = [random_bases(50, number) for number in range(3000)]
CLEAN = fastq(READS)
PACKED = gzip.compress(CLEAN)


def read(folder, *contents):
    paths = [folder / f"R{mate}.fastq.gz" for mate in range(1, len(contents) + 1)]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    return [template[-1].sequence for template in read_templates(paths)]


SOUND = {
    "unpacked but still named .gz": CLEAN,
    "gzip": PACKED,
    "several members": b"".join(map(gzip.compress, (CLEAN[:1001], b"", CLEAN[1001:]))),
    "bzip2": bz2.compress(CLEAN),
    "CRLF": CLEAN.replace(b"\n", b"\r\n"),
    "BOM": codecs.BOM_UTF8 + CLEAN,
    "no last line end": CLEAN[:-1],
    "blank lines at the end": CLEAN + b"\n\r\n",
}
BROKEN = {
    "cut gzip": PACKED[: len(PACKED) // 2],
    "gzip without its check": PACKED[:-8],
    "cut in a later member": PACKED + PACKED[:20],
    "flipped byte": PACKED[:5000] + bytes([PACKED[5000] ^ 255]) + PACKED[5001:],
    "cut bzip2": bz2.compress(CLEAN)[:-100],
    "cut in the qualities": CLEAN[:-10],
    "cut after the bases": CLEAN[:-53],
    "blank line between records": CLEAN + b"\n" + CLEAN,
    "cut after a name": CLEAN + b"@a\n\n\n",
    "FASTA": b">a\nACGT\n",
    "not text": bytes(range(256)),
}


@pytest.mark.parametrize("form", SOUND)
def test_every_sound_form_gives_all_reads(tmp_path, form):
    assert read(tmp_path, SOUND[form]) == read(tmp_path, PACKED, SOUND[form]) == READS


@pytest.mark.parametrize("form", BROKEN)
def test_a_broken_file_is_named_and_its_sound_mate_is_not(tmp_path, form):
    with pytest.raises(InputError, match=r"R1\.fastq\.gz"):
        read(tmp_path, BROKEN[form])
    with pytest.raises(InputError, match=r"R2\.fastq\.gz") as caught:
        read(tmp_path, PACKED, BROKEN[form])
    assert "R1.fastq" not in str(caught.value) or form == "flipped byte"


@pytest.mark.parametrize("short", [0, 1])
def test_mate_files_of_unequal_length_are_refused(tmp_path, short):
    contents = [CLEAN, CLEAN]
    contents[short] = fastq(READS[:-1])
    with pytest.raises(InputError, match=rf"R{short + 1}\.fastq\.gz ends after 2,999 reads"):
        read(tmp_path, *contents)


def test_mates_out_of_step_are_refused(tmp_path):
    with pytest.raises(InputError, match="read 8 is read7:x in the first and other in the second"):
        read(tmp_path, CLEAN, CLEAN.replace(b"@read7:x", b"@other"))


@pytest.mark.parametrize("library", ["IP_yeiL_rep1", "IP_yeiL_rep2", "Input_yeiL"])
def test_real_mates_that_disagree_are_refused(real_data, library):
    paths = [real_data / f"bad_reads/{library}_R{mate}_.fastq.gz" for mate in (1, 2)]
    with pytest.raises(InputError, match=f"{library}_R1_.*{library}_R2_.* disagree"):
        list(read_templates(paths))


MATE_NAMES = ["r{}/MATE", "SRR1.{}.MATE 7 length=50", "SRR1.{}", "a:{} MATE:N:0:AC", "r{}_RMATE"]


def mate_records(name, mate):
    lines = fastq(READS[mate::2][:30], name.replace("MATE", str(mate + 1))).splitlines(True)
    return [b"".join(lines[at : at + 4]) for at in range(0, len(lines), 4)]


@pytest.mark.parametrize("name", MATE_NAMES)
def test_interleaved_pairs_are_read_as_pairs(tmp_path, name):
    pairs = zip(mate_records(name, 0), mate_records(name, 1), strict=True)
    records = [record for pair in pairs for record in pair]
    assert read(tmp_path, b"".join(records)) == READS[1:60:2]
    for missing in (0, 21, 59):
        with pytest.raises(InputError, match=r"R1\.fastq\.gz holds interleaved pairs, but"):
            read(tmp_path, b"".join(records[:missing] + records[missing + 1 :]))


@pytest.mark.parametrize("name", ["SRR1.{}", "r_{}", "r{}/1", "same"])
@pytest.mark.parametrize("count", [3, 4, 30])
def test_single_reads_are_not_taken_for_pairs(tmp_path, name, count):
    assert read(tmp_path, fastq(READS[:count], name)) == READS[:count]


@pytest.mark.parametrize("name", [name for name in MATE_NAMES if "MATE" in name])
def test_concatenated_mate_files_are_refused(tmp_path, name):
    with pytest.raises(InputError, match="both mates"):
        read(tmp_path, b"".join(mate_records(name, 0) + mate_records(name, 1)))


def as_lanes(folder, *contents):
    lanes = []
    for number, records in enumerate(contents):
        (folder / f"{number}.fq").write_bytes(gzip.compress(b"".join(records)))
        lanes.append(Lane(str(folder / f"{number}.fq")))
    return tuple(lanes)


@pytest.mark.parametrize("name", MATE_NAMES)
def test_mates_given_as_two_lanes_are_refused(tmp_path, name, caplog):
    lanes = as_lanes(tmp_path, mate_records(name, 1), mate_records(name, 0))
    (problem,) = split_mate_problems([Library("a", "pool", "P1", lanes)])
    assert "0.fq and" in problem
    assert "as fq1 and fq2" in problem
    replicates = [Library(lane.fq1, "pool", "P1", (lane,)) for lane in lanes]
    assert not list(split_mate_problems(replicates))
    assert "as fq1 and fq2" in caplog.text


def test_true_lanes_pass(tmp_path, caplog):
    lanes = as_lanes(tmp_path, *(mate_records(f"M:7:FC:{n}:11:5:{{}} 1:N:0", 0) for n in (1, 2)))
    assert not list(split_mate_problems([Library("a", "pool", "P1", (*lanes, Lane("gone.fq")))]))
    assert not caplog.text


@given(st.integers(1, len(PACKED) - 1))
def test_no_cut_of_a_gzip_file_goes_unnoticed(tmp_path_factory, length):
    with pytest.raises(InputError):
        read(tmp_path_factory.getbasetemp(), PACKED[:length])


@given(st.integers(0, 400), st.binary(max_size=6))
def test_a_spoiled_file_is_read_whole_or_refused(tmp_path_factory, at, junk):
    content = fastq(READS[:4])
    with suppress(InputError):
        assert len(read(tmp_path_factory.getbasetemp(), content[:at] + junk + content[at:])) == 4
