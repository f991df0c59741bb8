from pathlib import Path

import pytest

from poolpy_core import InputError, write_design
from poolpy_seq.project.loading import load_project
from poolpy_seq.project.schema import complaints, load_schema

HEADER = "library\trole\ttarget\tfq1\tfq2\tbam\n"
POOLS = "one\tpool\tP1\ta.fq\t\t\ntwo\tpool\tP2\tb.fq\t\t\n"
CONTROL = "blank\tcontrol\t\tc.fq\t\t\n"
WHOLE = {
    "design": {"file": "design.csv"},
    "libraries": "libraries.tsv",
    "reference": {"fasta": "genome.fa"},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.fq", "b.fq", "c.fq", "d.fq", "e.fq", "f.bam", "genome.fa"):
        Path(name).write_text(name)
    Path("design.csv").write_text("sample,P1,P2\nx,1,0\ny,0,1\nz,1,1\n")
    Path("libraries.tsv").write_text(HEADER + POOLS + CONTROL)


def load(rows=None, **sections):
    if rows is not None:
        Path("libraries.tsv").write_text(HEADER + rows)
    return load_project({**WHOLE, **sections}, "config.yaml")


def problems(rows=None, **sections):
    with pytest.raises(InputError) as refusal:
        load(rows, **sections)
    return refusal.value.problems


def test_a_whole_config_needs_three_keys_and_warns_of_nothing(caplog):
    project = load()
    assert project.config["decode"]["method"] == "likelihood"
    assert project.config["reference"]["annotation"] is None
    assert project.stems("pool") == ["one", "two"]
    assert not caplog.records


def test_rows_of_one_library_are_lanes_and_libraries_of_one_pool_are_replicates():
    project = load(POOLS + "one\tPool\tP1\t./d.fq\t\t\nagain 1\tpool\tP1\t\t\tf.bam\n")
    assert project.libraries["one"].files == ["a.fq", "d.fq"]
    assert (project.libraries["again_1"].name, project.libraries["again_1"].source) == (
        "again 1",
        "bam",
    )


def test_every_problem_is_listed_at_once():
    Path("design.csv").write_text("sample,P1,P2\nx,1,0\ny,1,0\nz,1,1\n")
    found = problems(
        "one\tpool\tP1\tgone.fq\t\t\ntwo\tpool\tP22\tb.fq\t\t\n",
        decode={"min_probabilty": 0.9},
        reference={"fasta": "gone.fa"},
    )
    expected = [
        "config.yaml: 'reference.fasta' names gone.fa, which does not exist",
        "'decode.min_probabilty' is not a known key. Did you mean 'min_probability'?",
        "design.csv: the samples x, y are in exactly the same pools",
        "libraries.tsv, line 2: 'fq1' names gone.fq, which does not exist",
        "line 3: the target 'P22' is not a pool of the design. Did you mean 'P2'?",
        "no library has the target P2",
    ]
    assert len(found) == len(expected)
    for problem, words in zip(found, expected, strict=True):
        assert words in problem


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"libaries": "x"}, "Did you mean 'libraries'?"),
        ({"fasta": "genome.fa"}, "Did you mean 'reference.fasta'?"),
        ({"decode": "threshold"}, "'decode' must be a section"),
        ({"decode": {"method": "treshold"}}, "Did you mean 'threshold'?"),
        ({"decode": {"min_probability": 90}}, "must be at most 1, not 90"),
        ({"decode": {"min_probability": float("nan")}}, "must be a finite number"),
        ({"robot": {"volume_ul": float("inf")}}, "must be a finite number"),
        ({"robot": {"formats": ["biomeck"]}}, "biomeck"),
        ({"align": {"chunks": "many"}}, "'align.chunks' cannot be 'many'"),
        ({"assay": "chipsec"}, "Did you mean 'chipseq'?"),
        ({"assay": "mine.yaml"}, "mine.yaml: cannot be read"),
        ({"design": {}}, "give either 'design.file'"),
        ({"design": {"file": "design.csv", "samples": 3}}, "and not both"),
        ({"design": {"file": ["design.csv", "gone.csv"]}}, "names gone.csv, which does not exist"),
        ({"reference": None}, "need a genome"),
        ({"libraries": "."}, "which is a folder"),
    ],
)
def test_a_mistake_in_the_config_is_named_once(sections, message):
    (problem,) = problems(**sections)
    assert message in problem


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("n\tinput\t\td.fq\t\t\n", "line 4: 'role' must be one of pool, control, single"),
        ("\tcontrol\t\td.fq\t\t\n", "line 4: 'library' is missing"),
        ("n\tcontrol\tP1\td.fq\t\t\n", "has no target. Remove 'P1'"),
        ("n\tsingle\tP1\td.fq\t\t\n", "'P1' is not a sample of the design"),
        ("n\tcontrol\t\t\t\t\n", "the row has no source"),
        ("n\tcontrol\t\td.fq\t\tf.bam\n", "the row has fq1 and bam"),
        ("n\tcontrol\t\t\td.fq\t\n", "'fq2' is filled without 'fq1'"),
        ("n\tcontrol\t\td.fq\td.fq\t\n", "d.fq is given more than once"),
        ("one\tpool\tP2\td.fq\t\t\n", "differs from line 2 in its target"),
        ("one\tpool\tP1\td.fq\te.fq\t\n", "which source columns are filled"),
        ("ONE\tcontrol\t\td.fq\t\t\n", "would share the file name"),
    ],
)
def test_a_mistake_in_the_sheet_is_named_once(row, message):
    (problem,) = problems(POOLS + row)
    assert problem.startswith("libraries.tsv")
    assert message in problem


@pytest.mark.parametrize("duplicate", [Path.symlink_to, Path.hardlink_to])
def test_one_file_as_two_pools_is_refused_under_any_name(duplicate):
    Path("b.fq").unlink()
    duplicate(Path("b.fq"), "a.fq")
    assert problems() == ("libraries.tsv: a.fq is given more than once (lines 2, 3). Correct one.",)


def test_a_copy_of_another_pools_file_is_warned_of(caplog):
    Path("b.fq").write_text("a.fq")
    load()
    assert "a.fq and b.fq look like copies" in caplog.text


def test_one_file_as_a_pool_and_a_control_is_allowed_with_a_warning(caplog):
    load(POOLS + "blank\tcontrol\t\ta.fq\t\t\n")
    assert "a.fq is both a pool and a control" in caplog.text


def test_a_misspelt_column_is_warned_of(caplog):
    Path("libraries.tsv").write_text(HEADER.replace("fq2", "fastq2") + POOLS + CONTROL)
    load()
    assert "the column 'fastq2' is not used. Did you mean 'fq2'?" in caplog.text


def test_an_input_among_the_outputs_is_refused():
    Path("results/aligned").mkdir(parents=True)
    Path("f.bam").rename("results/aligned/n.bam")
    (problem,) = problems(POOLS + "n\tcontrol\t\t\t\tresults/aligned/n.bam\n")
    assert "is among the workflow's own outputs" in problem


def test_values_are_taken_as_yaml_users_mean_them():
    config = load(
        decode={"min_probability": "95e-2", "method": None},
        robot={"formats": "hamilton"},
        align={"chunks": "3", "keep_duplicates": "True"},
    ).config
    assert (config["decode"]["min_probability"], config["decode"]["method"]) == (0.95, "likelihood")
    assert config["robot"]["formats"] == ["hamilton"]
    assert (config["align"]["chunks"], config["align"]["keep_duplicates"]) == (3, True)


def test_a_users_preset_lies_under_the_config_and_over_the_preset_that_it_names():
    Path("ours.yaml").write_text("assay: cutandtag\nalign: {min_mapq: 7, max_insert: 900}\n")
    align = load(assay="ours.yaml", align={"max_insert": 800}).config["align"]
    assert (align["max_insert"], align["min_mapq"], align["keep_duplicates"]) == (800, 7, True)


def test_a_mistake_in_a_preset_names_the_preset():
    Path("ours.yaml").write_text("assay: ours.yaml\nalign: {min_mapk: 7}\n")
    (problem,) = problems(assay="ours.yaml")
    assert problem.startswith("ours.yaml: 'align.min_mapk'")


def test_a_design_in_the_results_is_never_replaced_by_another():
    write_design(load().design, "results/design/design.csv")
    load()
    Path("design.csv").write_text("sample,P1,P2\nx,0,1\ny,1,0\nz,1,1\n")
    (problem,) = problems()
    assert "the pools of x, y differ" in problem
    assert load(design={"file": "results/design/design.csv"}).design.matrix[0, 0]


def test_worklists_that_nobody_asked_for_stop_nothing(caplog):
    rows = "".join(f"s{n},{','.join(f'{n:010b}')}\n" for n in range(1, 1000))
    Path("design.csv").write_text(f"sample,{','.join('ABCDEFGHIJ')}\n{rows}")
    assert load(libraries=None).worklists == {}
    assert "default worklists are left out" in caplog.text
    assert "'robot' (biomek)" in problems(libraries=None, robot={"formats": ["biomek"]})[0]


def schema_keys(schema, section=""):
    for key, part in schema["properties"].items():
        if "properties" in part:
            yield from schema_keys(part, f"{section}{key}.")
        else:
            yield f"{section}{key}", part


def test_every_default_obeys_its_schema():
    for key, part in schema_keys(load_schema("config.schema.yaml")):
        if part.get("default") is not None:
            assert not list(complaints(part["default"], part, (key,)))
