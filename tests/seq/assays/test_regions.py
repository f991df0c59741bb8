import numpy as np
import pytest

from poolpy_core import InputError
from poolpy_seq.assays.regions import count_regions, read_regions
from poolpy_seq.fragments import Fragments
from poolpy_seq.genome import Genome

GENOME = Genome({"1": 2000, "2": 3000})


def regions(tmp_path, text):
    (tmp_path / "r.bed").write_text(text)
    return read_regions(tmp_path / "r.bed", GENOME)


def test_fragments_count_where_they_overlap_by_a_base(tmp_path):
    text = "track name=x\nchrom\tstart\tend\n2\t100\t200\tlac Z\t0\t+\n1 0 50\n2\t150\t160\t.\n"
    starts = np.array([10, 2000, 2001, 2199, 2200, 4000])
    counts, elsewhere = count_regions(
        regions(tmp_path, text), GENOME, [("L", Fragments.collect(starts, starts + 100))]
    )
    assert counts["L"].to_dict() == {
        ("lac Z", "2", 100, 200): 2,
        ("1:0-50", "1", 0, 50): 1,
        ("2:150-160", "2", 150, 160): 0,
    }
    assert elsewhere["L"].tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "holds no regions"),
        ("1\t5\t9\n1\t9\t9\n", "line 2"),
        ("1,5,9\n", "line 1.*tabs"),
        ("X\t5\t9\n", "reference lacks: X"),
        ("1\t2500\t2600\n", "lies outside"),
    ],
)
def test_a_bad_file_is_refused_by_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        regions(tmp_path, text)
