"""A finished project whose raw files have been moved away."""

from pathlib import Path

import pytest

from poolpy_core import InputError
from poolpy_seq.project.archived import FinishedLibraries
from poolpy_seq.project.fingerprints import Fingerprints
from poolpy_seq.project.loading import load_project

SHEET = "library\trole\ttarget\tfq1\tfq2\none\tpool\tP1\ta1.fq\ta2.fq\nblank\tcontrol\t\tb.fq\t\n"


def load(**sections):
    config = {"design": {"file": "design.csv"}, "libraries": "libraries.tsv"}
    return load_project({**config, "reference": {"fasta": "genome.fa"}, **sections})


def record(is_current):
    project = load()
    finished = FinishedLibraries(project.config, Path("results"), Fingerprints())
    finished.record(project.libraries["one"], is_current=is_current)


@pytest.fixture(autouse=True)
def finished(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("results/fragments").mkdir(parents=True)
    made = ("results/fragments/one.npz", "results/fragments/one.json")
    for name in ("a1.fq", "a2.fq", "b.fq", "genome.fa", *made):
        Path(name).write_text(name)
    Path("design.csv").write_text("sample,P1\nx,1\n")
    Path("libraries.tsv").write_text(SHEET)
    record(is_current=True)


def test_its_fragments_are_used_and_the_user_is_told(caplog):
    assert load().archived == set()
    Path("a1.fq").unlink()
    assert load(decode={"min_probability": 0.99}, align={"chunks": 3}).archived == {"one"}
    assert "The raw files of one are missing" in caplog.text
    assert "Nothing records" not in caplog.text


def test_a_library_that_was_never_finished_still_needs_its_files():
    Path("b.fq").unlink()
    with pytest.raises(InputError, match=r"line 3: 'fq1' names b\.fq, which does not exist"):
        load()


@pytest.mark.parametrize(
    ("files", "sections", "named"),
    [
        ({}, {"align": {"min_mapq": 17}}, "'align.min_mapq'"),
        ({"genome.fa": "another"}, {}, "the reference genome"),
        ({"a2.fq": "other mates"}, {}, "the content of a2.fq"),
        ({"libraries.tsv": SHEET.replace("a1.fq", "typo.fq")}, {}, "its files in the sheet"),
        ({"libraries.tsv": f"{SHEET}one\tpool\tP1\tc1.fq\tc2.fq\n"}, {}, "its files in the sheet"),
    ],
)
def test_a_change_that_needs_the_raw_files_is_refused(files, sections, named):
    Path("a1.fq").unlink()
    for name, text in files.items():
        Path(name).write_text(text)
    with pytest.raises(InputError, match=f"'one' must be processed again, because {named} changed"):
        load(**sections)


def test_files_that_were_replaced_and_then_archived_before_the_rerun_ended():
    Path("a1.fq").write_text("other reads")
    record(is_current=False)
    Path("a1.fq").unlink()
    with pytest.raises(InputError, match="changed after its fragments were made"):
        load()


def test_fragments_of_a_release_that_kept_no_record_are_used_with_a_warning(caplog):
    Path("results/.provenance/libraries/one").unlink()
    Path("a1.fq").unlink()
    assert load().archived == {"one"}
    assert "Nothing records which files and settings gave the fragments of one" in caplog.text
