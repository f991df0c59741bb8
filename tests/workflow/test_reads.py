"""Every kind of source, through the real rules."""

import gzip
import json
import shutil
import sys
from pathlib import Path

import pytest

from poolpy_seq.reads.aligners import ALIGNERS
from poolpy_seq.reads.fragments import Fragments
from tests.seq.reads.archive import md5, serving
from tests.seq.reads.toy import FASTA, Lab, mates, sam_pair, samtools
from tests.workflow.running import POOLPY, call, configure, run

SPANS = [(100, 350), (100, 350), (900, 1100), (5000, 5400), (7000, 7120)]
RUN = "SRR0000000"


@pytest.fixture
def lab(tmp_path):
    folder = tmp_path / "my project, again"
    folder.mkdir()
    (folder / "design.csv").write_text("sample,A,B,C\nx,1,1,0\ny,0,1,1\n")
    configure(folder, design={"file": "design.csv"}, libraries="libraries.tsv")
    return Lab(folder, None)


def write_sheet(lab, *rows):
    columns = ["library", "role", "target", "fq1", "fq2", "bam", "fragments", "accession"]
    lines = [columns, *([row.get(column, "") for column in columns] for row in rows)]
    lab.write("libraries.tsv", "".join("\t".join(line) + "\n" for line in lines).encode())


def reads(lab, spans, stem):
    paths = lab.lane([mates("chr1", *span) for span in spans], stem)
    return dict(zip(("fq1", "fq2"), paths, strict=True))


def test_lanes_bam_bed_and_downloads_give_the_same_fragments(lab, monkeypatch):
    records = [line for n, span in enumerate(SPANS) for line in sam_pair(f"r{n}", "chr1", *span)]
    bed = "".join(f"1\t{start}\t{end}\n" for start, end in SPANS).encode()
    lanes = {"library": "two lanes", "role": "pool", "target": "A"}
    write_sheet(
        lab,
        lanes | reads(lab, SPANS[:1], "one"),
        lanes | reads(lab, SPANS[1:], "two"),
        {"library": "001", "role": "pool", "target": "B", "bam": lab.write_bam(records[::-1])},
        {"library": "a.b", "role": "pool", "target": "C", "fragments": lab.write("a.bed", bed)},
        {"library": "NA", "role": "control", "accession": RUN},
    )
    stems = ["two_lanes", "001", "a.b", "NA"]
    targets = [f"results/fragments/{stem}.npz" for stem in stems]
    with serving(monkeypatch) as archive:
        files = [Path(path).read_bytes() for path in reads(lab, SPANS, "run").values()]
        archive.add_run(RUN, {"_1": gzip.compress(files[0]), "_2": gzip.compress(files[1])})
        genome = archive.files["/genome.fa.gz"] = gzip.compress(FASTA.lower().encode())
        reference = {"fasta": f"{archive.url}/genome.fa.gz", "checksum": f"md5:{md5(genome)}"}
        configure(lab.folder, reference=reference, align={"chunks": 2})
        run(lab.folder, *targets)
        assert "Nothing to be done" in run(lab.folder, *targets)

    results = lab.folder / "results"
    for stem in stems:
        fragments = Fragments.load(results / f"fragments/{stem}.npz")
        assert list(zip(fragments.starts, fragments.ends, strict=True)) == SPANS[1:]
        assert fragments.copies.tolist() == [2, 1, 1, 1]
    assert json.loads((results / "fragments/two_lanes.json").read_bytes())["library"] == "two lanes"
    assert sorted(path.name for path in (results / "aligned").glob("*.bai")) == [
        f"{stem}.bam.bai" for stem in ("001", "NA", "two_lanes")
    ]
    assert not list(results.glob("parts/*/*"))


def test_a_prebuilt_index_is_used_and_scratch_follows_tmpdir(lab, tmp_path):
    (tmp_path / "genome.fa").write_text(FASTA)
    index = ALIGNERS["bowtie2"].build_index(tmp_path / "genome.fa", tmp_path / "their index")
    write_sheet(
        lab,
        *(
            {"library": pool, "role": "pool", "target": pool} | reads(lab, SPANS[n:], pool)
            for n, pool in enumerate("ABC")
        ),
    )
    configure(lab.folder, reference={"fasta": str(tmp_path / "genome.fa"), "index": str(index)})
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    run(lab.folder, "results/aligned/A.bam", "--default-resources", f"tmpdir='{scratch}'")
    assert not (lab.folder / "results/reference/bowtie2").exists()
    # samtools records its command line, and so its scratch folder.
    header = samtools("view", "-H", lab.folder / "results/aligned/A.bam")
    assert f"-T {scratch}/" in header
    assert not list(scratch.glob("tmp*"))


def test_minimap2_is_looked_for_first_and_aligns_a_small_library_in_one_job(lab, tmp_path):
    pools = [{"library": pool, "role": "pool", "target": pool} for pool in "AABC"]
    lanes = (reads(lab, spans, f"l{n}") for n, spans in enumerate([SPANS[:1], *[SPANS[1:]] * 3]))
    write_sheet(lab, *(pool | lane for pool, lane in zip(pools, lanes, strict=True)))
    reference = {"fasta": lab.write("genome.fa", FASTA.encode())}
    configure(lab.folder, reference=reference, align={"aligner": "minimap2"})
    target = "results/aligned/A.bam"
    for program in ("bash", "git", "which", "samtools"):
        (tmp_path / program).symlink_to(shutil.which(program))
    if not Path(sys.executable).with_name("minimap2").exists():
        printed = call([*POOLPY, "run", target], lab.folder, status=2, env={"PATH": str(tmp_path)})
        assert "not on PATH: minimap2" in printed
        assert not (lab.folder / "results/reference").exists()

    run(lab.folder, target)
    assert Fragments.load(lab.folder / "results/fragments/A.npz").copies.tolist() == [2, 1, 1, 1]
    assert "PN:minimap2" in samtools("view", "-H", lab.folder / target)
    assert not (lab.folder / "logs/remove_duplicates").exists()
