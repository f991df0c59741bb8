import numpy as np
import pytest

from poolpy_core import Design, InputError, read_design, write_design
from poolpy_core.tables import Upload

SMALL = Design([[1, 0], [0, 1], [1, 1]], ["a", "b", "c"], ["P1", "P2"])


def read(text):
    return read_design(Upload("design.csv", text.encode()))


def test_a_design_cannot_be_changed_through_its_source_or_its_matrix():
    source = np.eye(2, dtype=bool)
    design = Design(source)
    source[0, 0] = False
    assert design.matrix[0, 0]
    with pytest.raises(ValueError, match="read-only"):
        design.matrix[0, 0] = False


def test_odd_names_survive_a_round_trip(tmp_path):
    names = ["001", "NA", "1e5", "σ70", "lac I", "a.b", "a/b", "=1+1", "'=x", '1,2-"diol"', "a;b"]
    design = Design(np.eye(len(names)), names, names)
    write_design(design, tmp_path / "design.csv")
    assert read_design(tmp_path / "design.csv") == design
    assert "\n'=1+1," in (tmp_path / "design.csv").read_text()


@pytest.mark.parametrize(
    "text",
    [
        "My design\n\nSample;P1;P2\na;1,0;0\nb;0;1\nc;1;1\n",
        ",P1,P2\ra,x,\rb,,x\rc,x,x\r",
        "pool\ta\tb\tc\nP1\t+\t-\t+\nP2\t-\t+\t+\n",
        "a,1,0\nb,0,1\nc,1,1\n",
    ],
)
def test_designs_as_people_type_them(text):
    assert read(text) == SMALL


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,P1,P2\na,1,0\nb,2,1\n", "design.csv, line 3, column 'P1': '2'"),
        ("sample,P1,P2\na,1,0\nb,1\n", "line 3, column 'P2': the empty cell"),
        ("sample,P1,P2\na,1,0\na,0,1\n", "more than one sample is named a"),
        ("sample,P1,P2\n", "a row for each sample"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_upstream_designs_load_as_they_are(real_data, paper_design):
    folder = real_data / "poolpy_designs"
    assert (read_design(folder / "binary_pooling.csv").matrix == paper_design.matrix).all()
    unlabelled = list(folder.glob("precomputed/*/*/WAs/*.csv"))
    assert len(unlabelled) > 40
    for path in unlabelled:
        assert read_design(path) == Design(np.loadtxt(path, delimiter=","))
