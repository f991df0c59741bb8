"""What makes a job out of date. tests/workflow/test_reruns.py checks it under Snakemake."""

import ast
import gzip
import os
import random
import shutil
from pathlib import Path

import pytest

from poolpy_seq.bundle import ROOT
from poolpy_seq.engine import imports
from poolpy_seq.engine.internals import Changes, Step
from poolpy_seq.engine.provenance import Provenance
from poolpy_seq.project import fingerprints
from poolpy_seq.project.fingerprints import Fingerprints

NO_CHANGE = Changes(False, False, False, frozenset())
ALIGN = Step(None, "align", [30], ("a.fq", "b.fq"), ("results/part.bam",))
MERGE = Step(None, "merge", [], ("results/part.bam",), ("results/all.bam",))
LARGE = 5 * 2**20


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("results").mkdir()
    for name in ALIGN.inputs:
        Path(name).write_text(name)


def new_run():
    return Provenance(Path("results"), {})


def execute(*steps):
    for step in steps:
        (run := new_run()).begin(step)
        Path(step.outputs[0]).write_text("".join(Path(path).read_text() for path in step.inputs))
        run.finish(step)


def overwrite_under_the_old_date(path, content):
    before = Path(path).stat()
    Path(path).write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_content_counts_and_names_and_dates_do_not():
    execute(ALIGN)
    os.utime("a.fq", (2e9, 2e9))
    shutil.copy("b.fq", "moved.fq")
    assert new_run().changes(ALIGN._replace(inputs=("a.fq", "moved.fq"))) == NO_CHANGE
    overwrite_under_the_old_date("b.fq", b"c.fq")
    assert new_run().changes(ALIGN) == NO_CHANGE._replace(inputs={"b.fq"})


@pytest.mark.parametrize(
    ("edit", "change"),
    [
        ({"command": "align --local"}, {"code": True}),
        ({"params": [20]}, {"params": True}),
        ({"inputs": ("a.fq",)}, {"input_list": True}),
        ({"inputs": ("b.fq", "a.fq")}, {"inputs": {"a.fq", "b.fq"}}),
    ],
)
def test_each_kind_of_change_is_told_apart(edit, change):
    execute(ALIGN)
    assert new_run().changes(ALIGN._replace(**edit)) == NO_CHANGE._replace(**change)


def test_a_temporary_file_that_is_gone_still_carries_a_change_forward():
    execute(ALIGN, MERGE)
    Path("results/part.bam").unlink()
    assert new_run().changes(MERGE) == NO_CHANGE
    Path("a.fq").write_text("other reads")
    new_run().begin(ALIGN)  # And is killed.
    assert new_run().changes(MERGE).inputs == {"results/part.bam"}
    execute(ALIGN)
    Path("results/part.bam").unlink()
    assert new_run().changes(MERGE).inputs == {"results/part.bam"}


def test_an_input_that_changes_while_its_job_runs_is_noticed():
    (run := new_run()).begin(ALIGN)
    Path("a.fq").write_text("other reads")
    Path("results/part.bam").touch()
    run.finish(ALIGN)
    assert new_run().changes(ALIGN).inputs == {"a.fq"}


def test_an_output_of_unknown_origin_is_made_again_but_a_download_is_kept():
    download = Step(None, "fetch", [], (), ("results/downloads/SRR000001",))
    Path(download.outputs[0]).mkdir(parents=True)
    Path(ALIGN.outputs[0]).touch()
    assert new_run().changes(ALIGN).code
    assert not new_run().changes(download).code


def edited_in_the_middle(start, pack=bytes):
    """The fingerprints of a large file before and after a change to one character."""
    text = bytearray(start + random.Random(0).randbytes(LARGE // 2).hex().encode())
    Path("large").write_bytes(pack(text))
    before = Fingerprints().of("large")
    text[2**16 + 5000] = ord("N")  # Between the first two blocks of a sample.
    overwrite_under_the_old_date("large", pack(text))
    return before, Fingerprints().of("large")


def test_one_changed_base_of_a_large_genome_or_of_compressed_reads_is_noticed():
    assert len(set(edited_in_the_middle(b">chr1\n"))) == 2
    assert (
        len(set(edited_in_the_middle(b"@read\n", lambda text: gzip.compress(text, 0, mtime=0))))
        == 2
    )


def test_a_huge_fastq_is_not_read_whole_and_its_middle_still_counts():
    size = 2**40  # A sparse terabyte, which would take many minutes to read.
    with Path("huge.fq").open("wb") as reads:
        reads.write(b"@read\nACGT\n+\nFFFF\n" * 5000)
        reads.truncate(size)
        before = Fingerprints().of("huge.fq")
        reads.seek((size - 2**16) // 63 * 30 + 100)
        reads.write(b"N")
    after = Fingerprints().of("huge.fq")
    Path("huge.fq").unlink()
    assert after != before


def test_the_next_run_reads_only_the_files_that_were_written_to(monkeypatch):
    monkeypatch.setattr(fingerprints, "_SETTLED_NANOSECONDS", -(10**9))
    first = Fingerprints()
    known = [first.of(name) for name in ALIGN.inputs]
    first.save()
    Path("other").write_text("c.fq")
    Path("other").replace("b.fq")
    monkeypatch.setattr(fingerprints, "_fingerprint", lambda *_: "read again")
    assert [Fingerprints().of(name) for name in ALIGN.inputs] == [known[0], "read again"]


@pytest.mark.parametrize(
    ("edited", "matters"),
    [
        ("script.py", True),
        ("poolpy_core/__init__.py", True),
        ("poolpy_core/deep/inner.py", True),
        ("poolpy_core/templates/page.html", True),
        ("poolpy_core/unused.py", False),
    ],
)
def test_a_scripts_code_is_all_that_it_can_import(edited, matters, tmp_path, monkeypatch):
    sources = {
        "script.py": "from poolpy_seq.stage import (\n    work,\n)\n",
        "poolpy_seq/stage.py": "def work():\n    from poolpy_core import outer\n",
        "poolpy_core/outer.py": '"""\nimport this is prose\n"""\nfrom .deep.inner import x\n',
        "poolpy_core/__init__.py": "",
        "poolpy_core/deep/inner.py": "x = 1\n",
        "poolpy_core/templates/page.html": "",
        "poolpy_core/unused.py": "",
    }
    digests = []
    for copy in ("before", "after"):
        for name, text in sources.items():
            Path(copy, name).parent.mkdir(parents=True, exist_ok=True)
            Path(copy, name).write_text(text + "# Edited.\n" * ((copy, name) == ("after", edited)))
        monkeypatch.setattr(imports, "_PACKAGES", tmp_path / copy)
        digests.append(imports.code_digest(tmp_path / copy / "script.py"))
    assert (digests[0] != digests[1]) == matters


def test_the_quick_scan_misses_no_import_of_ours():
    folders = ("poolpy_core", "poolpy_seq", "workflow/scripts")
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        nodes = ast.walk(ast.parse(path.read_bytes()))
        aliases = [node.name for node in nodes if isinstance(node, ast.alias)]
        scanned = {name.rpartition(".")[2] for name in imports.imported_names(path)}
        assert {name.rpartition(".")[2] for name in aliases} <= scanned, path
