import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poolpy_core import Design, InputError, design, read_design, write_design
from poolpy_core.tables import Upload

LISTED = Design([[1, 0, 1], [0, 1, 1], [1, 1, 0]], ["a", "b", "c"], ["2", "3", "10"])


def read(text):
    return read_design(Upload("design.csv", text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        "Date,2025-03-01\nBy,AB\nsample,2,3,10\na,1,0,1\nb,0,1,1\nc,1,1,0\n",
        "pool,sample\n10,a\n10,b\n2,a\n2,c\n3,b\n3,c\n",
        'Sample name,Pools\na,"2, 10"\nb,"3,10"\nc,"2,3"\n',
        "a\t2\t10\t\nb\t3\t10\t\nc\t2\t3\t\n",
        "2,3,10,Sample,Remarks\n1,0,1,a,thawed\n0,1,1,b,\n1,1,0,c,\n",
        "Pool number,a,b,c\n2,x,,x\n3,,x,x\n10,x,x,\n",
    ],
)
def test_a_design_as_a_table_or_as_lists(text):
    assert read(text) == LISTED


def test_a_typing_mistake_does_not_turn_a_table_into_lists():
    with pytest.raises(InputError, match="line 2, column 3: '2' is neither yes nor no"):
        read("a,1,0\nb,0,2\nc,0,1\n")


def test_untested_samples_are_warned_of_except_in_a_later_round(caplog):
    read("sample,R2_P1\na,1\nb,0\n")
    assert not caplog.text
    read("sample,P1\na,1\nb,0\n")
    assert "in no pool, and so never tested: b" in caplog.text


def test_a_design_past_the_limits_is_refused(monkeypatch):
    monkeypatch.setattr(design, "MAX_DESIGN_CELLS", 8)
    for text in "a,1,0,0\nb,0,1,0\nc,0,0,1\n", "sample,pool\na,2\nb,3\nc,4\n":
        with pytest.raises(InputError, match="a design holds at most"):
            read(text)


NAMES = st.lists(
    st.text("01xσ,;\"'=# ", min_size=1, max_size=4).filter(lambda name: name == name.strip())
    | st.sampled_from(["sample", "pool", "Pool 1", "NA", "2", "3"]),
    min_size=1,
    max_size=4,
    unique=True,
)


@given(NAMES, NAMES, st.randoms())
def test_any_design_survives_a_round_trip(tmp_path_factory, samples, pools, random):
    written = Design([[random.randint(0, 1) for _ in pools] for _ in samples], samples, pools)
    write_design(written, path := tmp_path_factory.getbasetemp() / "round_trip.csv")
    assert read_design(path) == written


CELLS = st.sampled_from(["", "0", "1", "2", "7", "x", "a", "sample", "pool", "P1", '"1,2"'])


@given(st.lists(st.lists(CELLS, max_size=4), max_size=4))
def test_any_cells_give_a_design_or_a_message(rows):
    try:
        assert read("\n".join(map(",".join, rows))).matrix.size
    except InputError as error:
        assert all(problem.startswith("design.csv") for problem in error.problems)


def test_the_three_forms_of_the_pbest_design_agree(real_data):
    folder = real_data / "pooled_testing" / "pbest"
    table = read_design(folder / "poolingMatrix.csv")
    assert table.matrix.shape == (384, 48)
    for name in "pooling384_48_by_pool.txt", "pooling384_48_by_sample.txt":
        listed = read_design(folder / name)
        assert listed.pools == table.pools
        assert np.array_equal(listed.matrix, table.matrix)
