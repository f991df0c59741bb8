import os
import random
import sys
from pathlib import Path

import pysam
import pytest

from poolpy_core import InputError
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.bam import check_header
from tests.seq.reads.toy import GENOME, fastq, sam_pair, samtools

SPANS = [(100, 350), (100, 350), (900, 1100), (5000, 5400)]
EXPECTED = [("chr1", 100, 350, 2), ("chr1", 900, 1100, 1), ("chr1", 5000, 5400, 1)]


def shuffled_records(contig="chr1"):
    records = [line for n, span in enumerate(SPANS) for line in sam_pair(f"r{n}", contig, *span)]
    random.Random(1).shuffle(records)
    return records


def with_flag(record, extra):
    name, flag, rest = record.split("\t", 2)
    return f"{name}\t{int(flag) | extra}\t{rest}"


def improper(records):
    return [line.replace("\t99\t", "\t97\t").replace("\t147\t", "\t145\t") for line in records]


def test_an_unsorted_bam_is_sorted_indexed_and_left_unchanged(lab):
    secondary = [with_flag(line, 0x100) for line in sam_pair("r0", "chr1", 7000, 7200)]
    # Marks from an earlier duplicate search are not to be trusted.
    path = lab.write_bam([with_flag(line, 0x400) for line in shuffled_records()] + secondary)
    before = Path(path).read_bytes()
    result = lab.finish(lab.take_bam(path))
    assert result.rows == EXPECTED
    assert samtools("view", "-c", result.bam, "chr1:1-1200") == "4\n"
    assert (result.summary["source"], result.summary["reads"]) == ("bam", 4)
    assert Path(path).read_bytes() == before


def test_a_sorted_bam_with_its_contigs_in_another_order_and_spelling(lab, caplog):
    path = lab.write_bam(shuffled_records("1"), {"plasmid": 3000, "1": GENOME.lengths["chr1"]})
    samtools("sort", "-o", lab.folder / "sorted.bam", path)
    result = lab.finish(lab.take_bam(str(lab.folder / "sorted.bam")))
    assert result.rows == EXPECTED
    assert {fields[2] for fields in result.records()} == {"chr1"}
    assert "1 as chr1" in caplog.text


def test_single_reads_orphans_and_mapping_quality(lab):
    single = "s\t16\tchr1\t2001\t60\t5S20M10D20M\t*\t0\t0\t*\t*"
    orphan = sam_pair("orphan", "chr1", 3000, 3300)[0]
    path = lab.write_bam([single, orphan, *sam_pair("poor", "chr1", 4000, 4200, mapq=3)])
    result = lab.finish(lab.take_bam(path, min_mapq=10))
    assert result.rows == [("chr1", 1850, 2050, 1)]
    assert result.fragments_in_bam() == []
    assert (result.summary["layout"], result.summary["filtered"]) == ("mixed", 1)
    assert "33% of reads are flagged as properly paired, but" in result.summary["warnings"][1]


def changed(record, **fields):
    columns = {"flag": 1, "position": 3, "mapq": 4, "cigar": 5, "tlen": 8}
    cells = record.split("\t")
    for name, value in fields.items():
        cells[columns[name]] = str(value)
    return "\t".join(cells)


def test_clipped_copies_are_duplicates_in_the_counts_as_for_samtools(lab):
    def copy(name, left=(), right=()):
        one, other = sam_pair(name, "chr1", 100, 350)
        return [changed(one, **dict(left)), changed(other, **dict(right))]

    records = [
        *copy("soft", {"position": 106, "cigar": "5S45M"}),
        *copy("hard", {"position": 104, "cigar": "3H50M"}, {"cigar": "44M6S"}),
        *copy("whole"),
        # This one aligns where the others do, but its molecule began 4 bases earlier.
        *copy("other", {"cigar": "4S46M"}),
        "a\t0\tchr1\t2006\t60\t5S45M\t*\t0\t0\t*\t*",
        "b\t0\tchr1\t2001\t60\t50M\t*\t0\t0\t*\t*",
        "c\t16\tchr1\t4001\t60\t40M10S\t*\t0\t0\t*\t*",
        "d\t16\tchr1\t4001\t60\t50M\t*\t0\t0\t*\t*",
    ]
    result = lab.finish(lab.take_bam(lab.write_bam(records)))
    spans = [(100, 350, 1), (100, 350, 3), (2000, 2200, 2), (3850, 4050, 2)]
    assert sorted(row[1:] for row in result.rows) == spans
    assert sorted(one[0] for one in result.records()) == ["b", "d", *["other"] * 2, *["whole"] * 2]
    fixed = samtools("fixmate", "-m", "-O", "SAM", lab.folder / "given.bam", "-")
    marked = samtools(
        "markdup", "-r", "-O", "SAM", "-", "-", text=samtools("sort", "-O", "SAM", text=fixed)
    )
    assert samtools("view", "-c", "-", text=marked) == "6\n"


@pytest.mark.parametrize("mate", [0, 1])
@pytest.mark.parametrize("fault", ["failed", "low quality"])
def test_either_mate_can_exclude_a_pair(lab, fault, mate):
    bad = sam_pair("bad", "chr1", 100, 350)
    bad[mate] = with_flag(bad[mate], 0x200) if fault == "failed" else changed(bad[mate], mapq=3)
    path = lab.write_bam([*bad, *sam_pair("good", "chr1", 100, 350)])
    result = lab.finish(lab.take_bam(path, min_mapq=10))
    assert result.rows == [("chr1", 100, 350, 1)]
    assert result.fragments_in_bam() == [("chr1", 100, 350)]
    assert [one[0] for one in result.records("-F", "QCFAIL")] == ["good", "good"]
    assert len(result.records()) == 4


@pytest.mark.parametrize("tlen", [0, 7, -250, 90_000])
def test_a_fragments_length_comes_from_its_reads_and_not_from_tlen(lab, tlen):
    records = [changed(line, tlen=tlen) for line in sam_pair("a", "chr1", 100, 350)]
    result = lab.finish(lab.take_bam(lab.write_bam(records)))
    assert [row[:3] for row in result.rows] == result.fragments_in_bam() == [("chr1", 100, 350)]


def test_reads_that_run_past_each_other_give_the_insert(lab):
    # The reverse read covers 90 to 140, and so begins to the left of the forward one.
    one, other = sam_pair("a", "chr1", 100, 150)
    result = lab.finish(lab.take_bam(lab.write_bam([one, changed(other, position=91)])))
    assert [row[:3] for row in result.rows] == result.fragments_in_bam() == [("chr1", 100, 140)]


def test_merged_runs_may_repeat_names(lab):
    records = [line for span in SPANS for line in sam_pair("1", "chr1", *span)]
    result = lab.finish(lab.take_bam(lab.write_bam(sorted(records))))
    assert (result.rows, result.summary["warnings"]) == (EXPECTED, [])


def test_mates_that_were_aligned_as_single_reads_are_reported(lab):
    one, other = sam_pair("a", "chr1", 100, 350)
    path = lab.write_bam([changed(one, flag=0), changed(other, flag=16)])
    (warning,) = lab.finish(lab.take_bam(path)).summary["warnings"]
    assert "each pair counts twice" in warning


def test_contigs_that_the_reference_lacks_are_left_out_with_a_warning(lab, caplog):
    records = [*shuffled_records("Chr1"), *sam_pair("spike", "ecoli", 100, 350)]
    contigs = {"ecoli": 900, "plasmid": 3000, "Chr1": GENOME.lengths["chr1"]}
    result = lab.finish(lab.take_bam(lab.write_bam(records, contigs)))
    assert result.rows == EXPECTED
    assert result.fragments_in_bam() == [row[:3] for row in EXPECTED]
    assert "lacks: ecoli" in caplog.text
    assert "20% of reads are aligned to contigs that" in result.summary["warnings"][0]


@pytest.mark.parametrize(("size", "has_csi"), [(2**29, False), (830_000_000, True)])
def test_a_chromosome_beyond_the_reach_of_bai_gets_a_csi_index(lab, size, has_csi):
    lab.genome = Genome({"chr3B": size})
    start = size - 1000
    path = lab.write_bam(
        [line.rsplit("\t", 2)[0] + "\t*\t*" for line in sam_pair("a", "chr3B", start, start + 250)],
        lab.genome.lengths,
    )
    result = lab.finish(lab.take_bam(path))
    assert result.rows == [("chr3B", start, start + 250, 1)]
    assert samtools("view", "-c", result.bam, f"chr3B:{start}") == "2\n"
    assert Path(f"{result.bam}.csi").exists() == has_csi
    assert Path(f"{result.bam}.bai").read_bytes().startswith(b"BAI") != has_csi


def test_a_bam_without_proper_pairs_is_empty_with_a_warning(lab):
    result = lab.finish(lab.take_bam(lab.write_bam(improper(shuffled_records()))))
    assert result.rows == []
    assert "given.bam): only 0 of 4 reads" in result.summary["warnings"][0]
    assert "100% of reads face their mates but are not flagged" in result.summary["warnings"][1]


def test_long_inserts_that_the_aligner_left_unpaired_are_reported(lab):
    path = lab.write_bam(shuffled_records() + improper(sam_pair("long", "chr1", 2000, 2800)))
    (warning,) = lab.finish(lab.take_bam(path)).summary["warnings"]
    assert "given.bam): 20% of inserts are over the aligner's limit" in warning


@pytest.mark.parametrize(
    ("contigs", "message"),
    [
        ({"chr1": 9000, "plasmid": 3000}, "another reference: its chr1 has 9,000 bases"),
        ({"chrX": 10, "chrY": 20}, "lacks: chrX"),
        ({}, "holds no alignments"),
    ],
)
def test_a_bam_from_another_reference_is_refused(lab, contigs, message):
    for read in (lab.take_bam, lambda path: check_header(path, GENOME)):
        with pytest.raises(InputError, match=rf"given\.bam .*{message}"):
            read(lab.write_bam([], contigs))


DAMAGE = {
    "cut between blocks": lambda bam: bam[:-28],
    "cut in a block": lambda bam: bam[:-60],
    "spoiled inside": lambda bam: bam[:-80] + bytes(20) + bam[-60:],
    "empty": lambda bam: b"",
    "FASTQ": lambda bam: fastq(["ACGT"]),
    "CRAM": lambda bam: b"CRAM\x03\x00",
}


@pytest.mark.parametrize("fault", DAMAGE)
def test_a_damaged_bam_is_refused_and_leaves_nothing(lab, fault):
    content = Path(lab.write_bam(shuffled_records())).read_bytes()
    with pytest.raises(InputError, match=r"bad\.bam"):
        lab.take_bam(lab.write("bad.bam", DAMAGE[fault](content)))
    assert not list(lab.folder.rglob("*part.bam"))


BUNDLED_SAMTOOLS = f"""#!{sys.executable}
import ctypes, sys
import pysam.libcsamtools
library = ctypes.CDLL(pysam.libcsamtools.__file__)
library.samtools_set_stdout(1)
library.samtools_set_stderr(2)
library.samtools_set_stdout_fn(b"-")
words = [b"samtools", *map(str.encode, sys.argv[1:])]
sys.exit(library.samtools_dispatch(len(words), (ctypes.c_char_p * (len(words) + 1))(*words)))
"""


def test_the_newer_samtools_inside_pysam_gives_the_same(lab, monkeypatch):
    path = lab.write_bam([*shuffled_records(), sam_pair("orphan", "chr1", 6000, 6300)[0]])
    installed = lab.finish(lab.take_bam(path))
    Path(lab.write("samtools", BUNDLED_SAMTOOLS.encode())).chmod(0o755)
    with monkeypatch.context() as patch:
        patch.setenv("PATH", str(lab.folder), prepend=os.pathsep)
        bundled = lab.finish(lab.take_bam(path))
    assert f"VN:{pysam.__samtools_version__}" in samtools("view", "-H", "--no-PG", bundled.bam)
    assert bundled.rows == installed.rows
    assert [one[2:4] for one in bundled.records()] == [one[2:4] for one in installed.records()]
