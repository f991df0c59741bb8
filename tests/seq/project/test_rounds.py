from pathlib import Path

import pytest

from poolpy_core import InputError, read_design
from poolpy_seq.project.batches import split_batches
from poolpy_seq.project.loading import load_project
from poolpy_seq.project.next_round import write_proposal

RECORD = Path("results/design/next_round.csv")
FIRST = ["one,pool,P1,", "two,pool,P2,", "blank,control,,"]
SECOND = ["three,pool,R2_P1,", "blank2,control,,2"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("design.csv").write_text("sample,P1,P2\nNA,1,0\n001,0,1\nz,1,1\n")
    Path("second.csv").write_text("sample,R2_P1\nz,1\nNA,0\n")
    Path("counts.tsv").touch()
    RECORD.parent.mkdir(parents=True)


def load(rows=FIRST + SECOND, **design):
    Path("libraries.csv").write_text("\n".join(["library,role,target,round", *rows]))
    config = {"assay": "counts", "counts": {"table": "counts.tsv"}, "robot": {"formats": []}}
    config["design"] = {"file": "design.csv", "rounds": ["second.csv"], **design}
    return load_project(config | {"libraries": "libraries.csv" if rows else None})


def batch(project):
    (only,) = split_batches(project.design, project.sheet())
    return only


def test_rounds_are_joined_by_sample_name_and_each_pool_has_its_rounds_controls(caplog):
    RECORD.with_name("design.csv").write_text(Path("design.csv").read_text())
    project = load()
    assert project.rounds[0] == read_design("design.csv") and not caplog.records
    assert project.design.matrix.tolist() == [[1, 0, 0], [0, 1, 0], [1, 1, 1]]
    assert batch(project).pool_controls == {"P1": ["blank"], "P2": ["blank"], "R2_P1": ["blank2"]}


def test_a_round_without_a_control_borrows_with_a_warning(caplog):
    own = batch(load([*FIRST, SECOND[0]]))
    assert (own.controls, own.pool_controls) == (["blank"], {})
    assert "round 2 has no control of its own" in caplog.text


@pytest.mark.parametrize(
    ("second", "rows", "message"),
    [
        ("sample,R2_P1\nZ,1\n", SECOND, "'Z' is not in the first round's design"),
        ("sample,P1\nz,1\n", SECOND, "an earlier round also has the pool P1"),
        (None, SECOND[1:], "no library has the target R2_P1"),
        (None, ["three,pool,R2_P1,1"], "its pool R2_P1 is in the design of round 2"),
        (None, [SECOND[0], "blank3,control,,3"], "round 3, which has no design"),
    ],
)
def test_rounds_that_do_not_fit_are_refused(second, rows, message):
    if second:
        Path("second.csv").write_text(second)
    with pytest.raises(InputError, match=message):
        load(FIRST + rows)


def test_a_proposal_needs_results():
    with pytest.raises(InputError, match="it needs 'libraries'"):
        load([], next_round=2)


def test_a_proposal_that_may_have_been_pipetted_is_not_given_up():
    RECORD.write_text(Path("second.csv").read_text())
    with pytest.raises(InputError, match="already proposes 1 pools"):
        load(FIRST, rounds=[], next_round=2)
    with pytest.raises(InputError, match="would replace"):
        load(rounds=[str(RECORD)], next_round=1)
    assert len(load(rounds=[str(RECORD)]).rounds) == len(load(next_round=2).rounds) == 2


def propose(project, *rows):
    Path("a.tsv").write_text("\n".join(["feature\tsample\tprobability\tcalled", *rows, ""]))
    files = Path("a.tsv"), RECORD, Path("reasons.tsv")
    write_proposal(project.design, project.sheet(), *files, pools=1, number=len(project.rounds) + 1)
    return read_design(RECORD)


def test_new_results_replace_a_proposal_only_once_it_has_become_a_round(caplog):
    first = load(FIRST, rounds=[])
    doubts = {name: [f"f{n}\t{name}\t0.5\tFalse" for n in range(30)] for name in ("NA", "001")}
    proposal = propose(first, *doubts["NA"])
    assert proposal.pools == ("R2_P1",) and proposal.matrix[:, 0].tolist() == [True, False, False]
    assert propose(first, *doubts["001"]) == proposal and "It is kept" in caplog.text
    assert Path("reasons.tsv").read_text().splitlines()[1].endswith("silent\tR2_P1")
    assert propose(load()).pools == ("R3_P1",)
