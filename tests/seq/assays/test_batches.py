import pytest

from poolpy_core import Design, InputError
from poolpy_seq.project.batches import check_batches, join_designs, split_batches

DESIGN = Design([[1, 0, 0], [1, 1, 0], [0, 0, 1]], "abc")


def sheet(*batches, controls=()):
    rows = [(f"L{n}", "pool", f"P{n}", batch) for n, batch in enumerate(batches, 1)]
    rows += [(f"C{n}", "control", "", batch) for n, batch in enumerate(controls, 1)]
    return [dict(zip(("name", "role", "target", "batch"), row, strict=True)) for row in rows]


def test_a_control_serves_its_batch_and_one_without_a_batch_serves_all():
    first, second = split_batches(DESIGN, sheet("x", "x", "y", controls=["y", ""]))
    assert first.design == Design([[1, 0], [1, 1]], "ab") and first.controls == ["C2"]
    assert second.pools == {"P3": ["L3"]} and second.controls == ["C1", "C2"]


def test_without_names_the_whole_design_is_one_batch():
    (only,) = split_batches(DESIGN, sheet("", "", "", controls=[""]))
    assert (only.name, only.design, only.controls) == ("", DESIGN, ["C1"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (sheet("x", "y", "y"), "the pools of b are in different batches"),
        (sheet("x", "x", ""), "L3: no batch is given"),
        (sheet("may", "may", "y", controls=["May"]), "but no pool is.*Did you mean 'may'"),
    ],
)
def test_batches_that_do_not_fit_the_design_are_refused(rows, message):
    with pytest.raises(InputError, match=f"sheet.tsv: .*{message}"):
        check_batches(DESIGN, rows, "sheet.tsv")


def test_a_batch_without_a_control_draws_a_warning(caplog):
    check_batches(DESIGN, sheet("x", "x", "y", controls=["x"]), "sheet.tsv")
    assert "no control serves the batch y" in caplog.text


@pytest.mark.parametrize(("pool", "pools"), [("Q", ("P", "Q")), ("P", ("one_P", "two_P"))])
def test_designs_are_joined_as_blocks(tmp_path, pool, pools):
    (tmp_path / "one.csv").write_text("sample,P\na,1\n")
    (tmp_path / "two.csv").write_text(f"sample,{pool}\nb,1\n")
    joined = join_designs([tmp_path / "one.csv", tmp_path / "two.csv"])
    assert joined == Design([[1, 0], [0, 1]], "ab", pools)
    with pytest.raises(InputError, match="has the sample a"):
        join_designs([tmp_path / "one.csv"] * 2)
