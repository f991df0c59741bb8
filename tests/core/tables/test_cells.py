import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poolpy_core.tables import Upload, parse_flag, parse_number, read_table, table_text, write_table


@pytest.mark.parametrize(
    ("yes", "no"),
    [("1", "0"), ("1.0", "0,0"), ("+", "-"), ("TRUE", "False"), ("pos", "NEG"), ("x", "no")],
)
def test_yes_and_no_in_peoples_spellings(yes, no):
    assert (parse_flag(yes), parse_flag(no)) == (True, False)


@pytest.mark.parametrize("text", ["2", "0.5", "", "maybe", "nan", "-1"])
def test_other_values_are_not_flags(text):
    with pytest.raises(ValueError, match="neither yes nor no"):
        parse_flag(text)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("12.5", 12.5),
        ("12,5", 12.5),
        ("−3", -3),
        ("1E3", 1000),
        ("0,125", 0.125),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\xa0234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234", 1.234),
    ],
)
def test_numbers(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["inf", "nan", "1e999", "1_000", "1,2,3", "١", "", "12 ng"])
def test_what_is_not_a_finite_number_is_refused(text):
    with pytest.raises(ValueError, match="is not a number"):
        parse_number(text)


def test_each_kind_of_value_is_written_plainly(tmp_path):
    frame = pd.DataFrame(
        {
            "name": ["=A1", 'a "b"', None],
            "count": pd.array([-1, None, 3], "Int64"),
            "level": [-0.5, np.nan, 1 / 3],
            "mixed": [-2, "-x", -0.25],
            "@flag": [True, False, True],
        }
    )
    write_table(frame, tmp_path / "t.tsv")
    assert (tmp_path / "t.tsv").read_text().splitlines() == [
        "name\tcount\tlevel\tmixed\t'@flag",
        "'=A1\t-1\t-0.5\t-2\tTrue",
        '"a ""b"""\t\t\t\'-x\tFalse',
        "\t3\t0.333333\t-0.25\tTrue",
    ]


NAMES = st.text("a1σ,;\t\n\"'=+-@ #", min_size=1).filter(lambda name: name == name.strip())


@given(
    st.lists(st.tuples(NAMES, NAMES), min_size=1, max_size=6), st.sampled_from([object, "string"])
)
def test_reading_undoes_writing_and_no_cell_is_a_formula(rows, dtype):
    text = table_text(pd.DataFrame(rows, columns=["a", "b"], dtype=dtype))
    assert read_table(Upload("t.tsv", text.encode())).cells.tolist() == list(map(list, rows))
    written = pd.read_csv(io.StringIO(text), sep="\t", dtype=str, na_filter=False)
    assert not [cell for cell in written.to_numpy().flat if cell[0] in "=+-@" and cell[1:]]
