"""Every kind of source, through the real rules."""

import gzip
import json
from pathlib import Path

import pytest

from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.reads.index import build_index
from tests.seq.reads.archive import md5, serving
from tests.seq.reads.toy import FASTA, Lab, mates, sam_pair, samtools
from tests.workflow.running import configure, run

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
    index = build_index(tmp_path / "genome.fa", tmp_path / "their index")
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
    # Each program records its command line, and so its scratch folder.
    header = samtools("view", "-H", lab.folder / "results/aligned/A.bam")
    assert header.count(f"-T {scratch}/") == 2
    assert not list(scratch.glob("tmp*"))
