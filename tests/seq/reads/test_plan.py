import os

from poolpy_seq.reads.chunking import plan_parts
from poolpy_seq.reads.libraries import Lane, Library


def names(*lanes, chunks="auto", own_bam=None):
    library = Library("a b", "pool", "P1", lanes)
    return plan_parts(library, {"chunks": chunks, "own_bam": own_bam})


def test_only_large_lanes_are_split(tmp_path):
    for name, size in (("small", 10), ("large", 1_200_000_000)):
        (tmp_path / name).touch()
        os.truncate(tmp_path / name, size)
    small, large = str(tmp_path / "small"), str(tmp_path / "large")
    parts = names(Lane(small), Lane(large, large))
    assert list(parts) == ["lane1-1of1", "lane2-1of3", "lane2-2of3", "lane2-3of3"]


def test_other_sources():
    assert len(names(Lane(accession="SRR0000000"))) == 1
    assert len(names(Lane(accession="SRR0000000"), chunks=3)) == 3
    assert list(names(Lane(bam="a.bam"), chunks=3)) == ["lane1"]
    assert names(Lane(fragments="a.bed")) == {}
    (part,) = names(Lane("a.fq"), Lane("b.fq"), own_bam="mine/{library}.bam").values()
    assert part.lane == Lane(bam="mine/a_b.bam")
