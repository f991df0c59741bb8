import os
import random
import sys
from pathlib import Path

import pysam
import pytest

from poolpy_core import InputError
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
    assert result.rows == [("chr1", 1850, 2050, 1), ("chr1", 3000, 3300, 1)]
    assert result.summary["layout"] == "mixed"


def test_a_bam_without_proper_pairs_is_empty_with_a_warning(lab):
    result = lab.finish(lab.take_bam(lab.write_bam(improper(shuffled_records()))))
    assert result.rows == []
    assert "given.bam): only 0 of 4 reads" in result.summary["warnings"][0]


def test_long_inserts_that_the_aligner_left_unpaired_are_reported(lab):
    path = lab.write_bam(shuffled_records() + improper(sam_pair("long", "chr1", 2000, 2800)))
    (warning,) = lab.finish(lab.take_bam(path)).summary["warnings"]
    assert "given.bam): 20% of inserts are over the aligner's limit" in warning


@pytest.mark.parametrize(
    ("contigs", "message"),
    [
        ({"chr1": 9000, "plasmid": 3000}, "another reference: its chr1 has 9,000 bases"),
        ({**GENOME.lengths, "chrX": 10}, "lacks: chrX"),
        ({}, "holds no alignments"),
    ],
)
def test_a_bam_from_another_reference_is_refused(lab, contigs, message):
    with pytest.raises(InputError, match=rf"given\.bam .*{message}"):
        lab.take_bam(lab.write_bam([], contigs))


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
