import os
import subprocess
import sys

import pytest

from poolpy_core import InputError
from poolpy_core.errors import Problems
from poolpy_seq.project.config import check_config
from poolpy_seq.reads.aligners import ALIGNERS, check_alignment, prebuilt_index
from poolpy_seq.reads.chunking import is_one_job, plan_parts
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
    assert is_one_job(names(Lane(small), Lane(small)))
    assert not is_one_job(names(Lane(small), chunks=2))
    assert not is_one_job(names(Lane(large), chunks=1))
    assert not is_one_job(names(Lane(bam=small)))


def test_other_sources():
    assert len(names(Lane(accession="SRR0000000"))) == 1
    assert len(names(Lane(accession="SRR0000000"), chunks=3)) == 3
    assert list(names(Lane(bam="a.bam"), chunks=3)) == ["lane1"]
    assert names(Lane(fragments="a.bed")) == {}
    (part,) = names(Lane("a.fq"), Lane("b.fq"), own_bam="mine/{library}.bam").values()
    assert part.lane == Lane(bam="mine/a_b.bam")


def config(index=None, **align):
    given = {"design": {"samples": 3}, "align": align, "reference": {"index": index}}
    return check_config(given, "config", Problems()).settings


@pytest.mark.parametrize("name", ALIGNERS)
def test_an_index_is_found_from_its_files_or_its_folder(toy_indexes, name):
    aligner, folder = ALIGNERS[name], toy_indexes / name
    files = prebuilt_index(config(str(folder / aligner.index_name), aligner=name))
    assert aligner.index_files(files) == aligner.index_files([str(folder)])
    assert sorted(aligner.index_files(files)) == sorted(folder.iterdir())


def test_what_the_aligner_cannot_use_is_refused(toy_indexes, tmp_path):
    long_reads = tmp_path / "long.mmi"
    subprocess.run(["minimap2", "-d", long_reads, toy_indexes / "genome.fa"], check=True)
    for mistake, message in [
        (config(str(toy_indexes / "minimap2/genome.mmi")), "not a whole Bowtie2 index"),
        (config(str(toy_indexes / "bowtie2/genome"), aligner="minimap2"), "not a minimap2 index"),
        (config(str(long_reads), aligner="minimap2"), "index for short reads"),
        (config(aligner="minimap2", bowtie2_options="--local"), "does not apply to minimap2"),
    ]:
        with pytest.raises(InputError, match=message):
            check_alignment(mistake)


def test_jobs_for_reads_and_peaks_start_without_pandas():
    modules = ["reads.parts", "reads.deduplication", "reads.downloads.ena", "peaks.macs3"]
    imports = ", ".join(f"poolpy_seq.{name}" for name in [*modules, "genome.fasta"])
    code = f"import sys, {imports}; sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
