import csv
import gzip
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poolpy_core import InputError
from poolpy_core.tables import Upload, read_grid, read_table, reading, row_blocks, workbooks

ROWS = [["name", "dose"], ["001", "1.5"], ["NA", "2"], ["µ-1", "3"]]
TEXT = "name,dose\n001,1.5\nNA,2\nµ-1,3\n"


def upload(content):
    return Upload("t.csv", content.encode() if isinstance(content, str) else content)


def cells(content):
    return read_grid(upload(content)).cells.tolist()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(
            TEXT.encode(code)
            for code in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
        ),
        *(TEXT.replace("\n", end) for end in ["\r\n", "\r", "\n\n", ",,\n", "\n,\n"]),
        *(TEXT.replace(",", mark) for mark in ["\t", ";", " , ", "\xa0,", ",,"]),
        "sep=|\n" + TEXT.replace(",", "|"),
        TEXT.rstrip(),
        '"name","dose"\n"001",1.5\n"NA", "2"\n"µ-1",3',
        gzip.compress(TEXT.encode(), mtime=0),
    ],
)
def test_text_as_people_save_it(content):
    assert cells(content) == ROWS


def test_a_file_partly_in_utf8_keeps_both_parts(caplog):
    assert cells("σ70,".encode() + "café\n".encode("cp1252")) == [["σ70", "café"]]
    assert "not UTF-8" in caplog.text


def test_accents_match_however_they_were_stored():
    assert cells("caf\u00e9,cafe\u0301\n") == [["caf\u00e9", "caf\u00e9"]]


def test_a_workbook_gives_numbers_as_they_were_typed():
    assert cells(workbook(A=[[], *ROWS[:2], ["NA", 2.0], ["µ-1", 3]])) == ROWS


def test_the_sheet_with_the_expected_columns_is_read(caplog):
    content = workbook(Notes=[["run by", "me"]], Empty=[], Doses=[["Title"], *ROWS])
    assert read_table(upload(content), ["dose"]).header == ("name", "dose")
    assert "Only 'Doses' was read" in caplog.text
    assert cells(content) == [["run by", "me"]]


def test_the_header_is_found_below_a_preamble_and_lines_keep_their_numbers():
    table = read_table(upload('Run,7\n"two\nlines",x\n\nNAME,Dose \na,oops\n'), ["name", "dose"])
    assert table.texts("name") == ["a"]
    with pytest.raises(InputError, match=r"t\.csv, line 6, column 'Dose': 'oops' is not a number"):
        table.numbers([table.require("dose")])


def test_commas_are_decimal_only_where_that_is_certain():
    assert read_table(upload("a;b\n1,234;5,5\n")).numbers(slice(None)).tolist() == [[1.234, 5.5]]
    assert read_table(upload("a\tb\n1,234\t5,5\n")).numbers(slice(None)).tolist() == [[1.234, 5.5]]
    with pytest.raises(InputError, match="could be a decimal or thousands"):
        read_table(upload("a\tb\n1,234\t5\n")).numbers(slice(None))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        (" ,\n,\n", "the file is empty"),
        ('a,b\n1,"2\n3,4\n', "line 2: a quotation mark is not closed"),
        pytest.param("a,b\n1," + "x" * 10_000_001, "line 2: a cell is longer than", id="long"),
        pytest.param('a,b\n1,"' + "x" * 10_000_001, "line 2: a cell is longer than", id="open"),
        (b"\x89PNG\0\0\0", "this is not a table"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-9], "cut short"),
        (b"PK\x03\x04 broken", "not a readable workbook"),
    ],
    ids=range(8),
)
def test_broken_files_are_named(content, message):
    with pytest.raises(InputError, match=message):
        cells(content)


def test_a_missing_file_or_a_folder_is_a_users_mistake(tmp_path):
    for path in tmp_path / "absent.csv", tmp_path:
        with pytest.raises(InputError, match="cannot be read"):
            read_grid(path)


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MAX_TABLE_ROWS", 3, TEXT),
        ("MAX_TABLE_CELLS", 7, TEXT),
        ("MAX_TABLE_BYTES", 20, TEXT),
        ("MAX_TABLE_BYTES", 200, gzip.compress(TEXT.encode() * 100, mtime=0)),
    ],
    ids=["rows", "cells", "bytes", "unpacked"],
)
def test_limits_are_enforced(monkeypatch, limit, value, content):
    monkeypatch.setattr(reading, limit, value)
    with pytest.raises(InputError, match="a table holds at most"):
        cells(content)


def test_one_very_wide_row_among_many_is_refused_before_it_is_laid_out():
    with pytest.raises(InputError, match="a table holds at most"):
        cells("a\n" * 50_000 + "," * 50_000 + "b\n")


def test_a_stray_cell_in_a_sheets_far_corner_is_refused():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(stream := io.BytesIO())
    with pytest.raises(InputError, match="Delete stray cells"):
        cells(stream.getvalue())


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_TABLE_BYTES", 50_000)
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 50_001)
    with pytest.raises(InputError, match="unpacks to over"):
        cells(stream.getvalue())


@given(st.lists(st.lists(st.text("01aσ.", max_size=12), max_size=5), min_size=1, max_size=20))
def test_the_quick_splitter_agrees_with_the_csv_module(rows):
    text = "".join(",".join(row) + "\n" for row in rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(row_blocks, "_BYTES_PER_BLOCK", 30)
        split = list(row_blocks.text_blocks("t.csv", text, ","))
    expected = [row or [""] for row in csv.reader(text.splitlines())]
    assert [b.texts[code] for b in split for code in b.codes] == [c for r in expected for c in r]
    assert [width for b in split for width in b.widths] == list(map(len, expected))
    assert [line for b in split for line in b.lines] == list(range(1, len(rows) + 1))


def test_blocks_of_unequal_width_are_joined(monkeypatch):
    monkeypatch.setattr(row_blocks, "_BYTES_PER_BLOCK", 1)
    assert cells("aa\n\n\n\nb,,c\n,,,,\nd\n") == [["aa", ""], ["b", "c"], ["d", ""]]


@given(st.binary(max_size=40) | st.text("a1,;\t\"'=\r\n #\ufeff", max_size=40).map(str.encode))
def test_any_bytes_give_a_table_or_a_message(content):
    try:
        table = read_table(upload(content), ["a"])
    except InputError as error:
        assert str(error).startswith("t.csv")
    else:
        assert table.cells.shape == (len(table.lines), len(table.header))


WORKBOOK = workbook(A=ROWS)


@given(st.integers(4, len(WORKBOOK) - 1), st.binary(max_size=4), st.booleans())
def test_a_damaged_workbook_gives_its_cells_or_a_message(place, damage, cut):
    content = WORKBOOK[:place] + damage + (b"" if cut else WORKBOOK[place + len(damage) :])
    try:
        assert cells(content) == ROWS
    except InputError as error:
        assert str(error).startswith("t.csv")


@pytest.mark.parametrize("quote", [b"", b'"'])
def test_a_cell_may_hold_a_long_list_of_identifiers(quote):
    content = b"id\tP1\tIDs\nQ1\t5\t" + quote + b"123;" * 100_000 + quote + b"\n"
    assert len(read_table(Upload("t.txt", content)).texts("IDs")[0]) == 400_000
