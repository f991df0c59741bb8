import numpy as np
import pytest

from poolpy_core import InputError
from poolpy_seq.decoding.regions import count_regions, read_regions
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.fragments import Fragments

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


def test_a_file_from_r_is_read(tmp_path):
    table = regions(tmp_path, '"2"\t1e+03\t1.5e+03\t"lacZ"\r\n')
    assert table.to_numpy().tolist() == [["lacZ", "2", 1000, 1500]]


def test_names_that_lose_letters_draw_a_warning(tmp_path, caplog):
    (tmp_path / "r.bed").write_bytes("1\t5\t9\t5µ\n".encode("cp1252"))
    read_regions(tmp_path / "r.bed", GENOME)
    assert "not UTF-8" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "holds no regions"),
        ("1\t5\t9\n1\t9\t9\n", "line 2"),
        ("1\t5\t1.23E+03\n", "line 1"),
        ("1,5,9\n", "line 1.*tabs"),
        ("X\t5\t9\n", "reference lacks: X"),
        ("1\t2500\t2600\n", "lies outside"),
    ],
)
def test_a_bad_file_is_refused_by_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        regions(tmp_path, text)
