import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poolpy_core import Design, InputError
from poolpy_core.readouts import decode_files, read_readouts
from poolpy_core.tables import Upload

DESIGN = Design(np.eye(4))
FROM_ZERO = Design(np.eye(4), pools=[f"Pool {number}" for number in range(4)])


def read(text, design=DESIGN, **options):
    content = text.encode() if isinstance(text, str) else text
    return read_readouts(Upload("r.csv", content), design, **options)


def calls(text, design=DESIGN, **options):
    """Each readout's pools in the design's order, as 1, 0 or ? for not known."""
    frame = read(text, design, **options).calls[list(design.pools)].astype("Int8")
    return {name: "".join(map(str, row)).replace("<NA>", "?") for name, row in frame.iterrows()}


@pytest.mark.parametrize(
    "text",
    [
        "readout,P1,P2,P3,P4\n001,0,1,1,0\nNA,0,0,0,0\n",
        "Plate 7\nDate;1 May\n;p4;P3; P2 ;P_1\n001;neg;pos;1,0;-\nNA;FALSE;no;0;n\n",
        "gene\tPool 1\tPool 2\tPool 3\tPool 4\tNotes\n001\t0\t1\t1\t0\tok\nNA\t0\t0\t0\t0\n",
        "readout,1,2,3,4\n001,0,1,1,0\nNA,0,0,0,0\n",
        "pool,001,NA\nP1,0,0\nP2,1,0\nP3,1,0\nP4,0,0\n",
        "Pool number,001,NA\n4,0,0\n3,1,0\n2,1,0\n1,0,0\n",
        "Tube,001,NA\nP1,0,0\nP2,1,0\nP3,1,0\nP4,0,0\nNTC,0,0\n",
        "readout,pool,result\n"
        + "".join(f"001,P{n},{int(n in (2, 3))}\nNA,P{n},0\n" for n in (1, 2, 3, 4)),
        'readout_id,positive_pools\n001,"2,3"\nNA,\n',
        "Notes,P1,P2,P3,P4,Readout\nok,0,1,1,0,001\n,0,0,0,0,NA\n",
        'Screen 2\n\nPositive pools,Readout,Remarks\n"2,3",001,checked\n,NA,\n',
        'id,pools\n001,"2,3"\nNA,\n',
        '001,"2,3"\nNA,""\n',
        '001,"[2, 3]"\nNA,[]\n',
        "001\tP2 P3\nNA\tnone\n",
        "001,P2,P3\nNA\n",
    ],
)
def test_the_same_readouts_in_every_layout(text):
    assert calls(text) == {"001": "0110", "NA": "0000"}


@pytest.mark.parametrize(
    "text",
    [
        "2,3",
        "2 3\n",
        '"2,3"',
        "P2;P3",
        "2\n3\n",
        "Pool 2\nPool 3\n",
        "positive pools\n2\n3\n",
        "0,1,1,0",
        "0\n1\n1\n0\n",
        "P1,P2,P3,P4\n0,1,1,0\n",
        "P1,0\nP2,1\nP3,1\nP4,0\n",
        "1,0\n2,1\n3,1\n4,0\n",
    ],
)
def test_one_unnamed_readout_in_every_layout(text):
    assert calls(text) == {"1": "0110"}


def test_numbers_are_the_designs_labels_and_the_reading_is_told():
    assert calls("0,3", FROM_ZERO) == {"1": "1001"}
    assert "0 as Pool 0, 3 as Pool 3" in read("0,3", FROM_ZERO).notes[-1]
    assert calls("0,3", count_from=0) == {"1": "1001"}
    assert "counting from 0: 0 as P1, 3 as P4" in read("0,3", count_from=0).notes[-1]
    assert calls("1,4", Design(np.eye(4), pools="wxyz")) == {"1": "1001"}


def test_numbers_match_only_where_the_designs_names_leave_no_doubt():
    assert calls("2", Design(np.eye(2), pools=["R2_P1", "R2_P2"])) == {"1": "01"}
    wells = Design(np.eye(4), pools=["A1", "A2", "B1", "B3"])
    assert calls("A02,B01", wells) == {"1": "0110"}
    for text in "2,3", "A3,B1":
        with pytest.raises(InputError, match="the design has no pool"):
            read(text, wells)


def test_clicked_pools():
    assert read_readouts(["P2", "P3"], DESIGN).calls.to_numpy().tolist() == [[0, 1, 1, 0]]
    assert not read_readouts([], DESIGN).calls.to_numpy().any()


def test_an_empty_cell_is_not_a_negative_unless_the_user_says_so():
    text = "readout,P1,P2,P3,P4\na,x,,NA,0\n"
    assert calls(text) == {"a": "1??0"}
    assert calls(text, empty_is_negative=True) == {"a": "10?0"}
    assert calls(text, ignore=["P4"]) == {"a": "1???"}


def test_yes_and_no_replicates_that_disagree_are_not_known():
    text = "readout,P1 rep1,P1 rep2,P2_rep1,P2_rep2,P3,P4\na,1,1,1,0,0,1\n"
    assert calls(text) == {"a": "1?01"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("readout,P1,P2,P3,P4,P9\na,0,0,0,0,0\n", "no pool 'P9'"),
        ("readout,P1,P2,P4\na,0,0,0\n", "no column for the pool P3"),
        ("readout,P1\na,0\n", "no column for the pool P2, P3, P4"),
        ("readout,P1,P2,P2,P3,P4\na,0,0,0,0,0\n", "the pool P2 has more than one column"),
        ("pool,a\nP1,0\nP2,0\nP3,0\nP3,1\nP4,0\n", "the pool P3 has more than one row"),
        ("pool,a\nP1,0\nP2,0\nP3,0\n", "no row for the pool P4"),
        ("readout,Pool 0,Pool 1,Pool 2,Pool 3\na,0,1,0,0\n", "no pool 'Pool 0'"),
        ("readout,A,B,C,D\na,0,1,0,0\n", "no pool 'A', 'B', 'C', 'D'"),
        ("readout,P1,P2,P3,P4\n", "no results below the header"),
        (
            "readout,P1,P2,P3,P4\na,0,31.2,0,0\n",
            "line 2, column 'P2'.*--values signal or --values ct",
        ),
        ("pool;a\n1;0\n2;31,2\n3;0\n4;0\n", "line 3, column 'a'.*--values signal or --values ct"),
        ("readout,P1,P2,P3,P4\na,0,maybe,0,0\n", "'maybe' is neither yes nor no. Write 1 or 0"),
        ("0,3", "no pool '0'. Its pools are P1 to P4.*--count-from"),
        ("P9,P3", "no pool 'P9'"),
        ('a,"1,2"\nb,"2,5"\n', "line 2: the design has no pool '5'"),
        ("2,2", "P2 is listed twice"),
        ("1,1,1", "listed twice"),
        ("2,3\n1,4\n", "could be a readout's name or a pool"),
        ("positive pools\n", "If no pool was positive, write none"),
        ("hello\n", "no pool 'hello'"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(InputError, match=f"(?s)r.csv.*{message}"):
        read(text)


QUANTSTUDIO = """\
* Block Type = 96-Well Block (0.2mL)
* Experiment Name = pools, day 1

[Sample Setup]
Well\tWell Position\tSample Name\tTarget Name\tTask
1\tA1\tP1\tN1\tUNKNOWN
[Results]
Well\tWell Position\tOmit\tSample Name\tTarget Name\tTask\tReporter\tCT\tCt Mean\tQuantity
1\tA1\tfalse\tP4\tN1\tUNKNOWN\tFAM\tUndetermined
2\tA2\tfalse\tP4\tN1\tUNKNOWN\tFAM\tUndetermined
3\tA3\tfalse\tP3\tN1\tUNKNOWN\tFAM\t27.102\t27.2\t5,720.562
4\tA4\tfalse\tP3\tN1\tUNKNOWN\tFAM\t27.298\t27.2\t5,605.765
5\tA5\tfalse\tP2\tN1\tUNKNOWN\tFAM\t30.5
6\tA6\ttrue\tP2\tN1\tUNKNOWN\tFAM\tUndetermined
7\tA7\tfalse\tP1\tN1\tUNKNOWN\tFAM\tUndetermined
7\tA7\tfalse\tP1\tRNase P\tUNKNOWN\tVIC\t22.0
8\tA8\tfalse\twell 8\tN1\tNTC\tFAM\tUndetermined
9\tA9\tfalse\t5K\tN1\tSTANDARD\tFAM\t20.0
10\tA10

Analysis Type\tSingleplex
[Melt Curve Raw Data]
Well\tReading\tTemperature
1\t1\t60.1
"""
BIO_RAD = """\
;Well;Fluor;Target;Content;Sample;Biological Set Name;Cq;Cq Mean
;A01;FAM;N1;Unkn-01;Pool 1;;NaN;0,00
;A02;FAM;N1;Unkn-02;Pool 2;;30,5;30,5
;A03;FAM;N1;Unkn-03;Pool 3;;27,2;27,2
;A04;FAM;N1;Unkn-04;Pool 4;;N/A;0,00
;A05;FAM;N1;Pos Ctrl;run control;;25,0;25,0
"""
LIGHTCYCLER = """\
Experiment: pools  Selected Filter: FAM (465-510)
Include\tColor\tPos\tName\tCp\tConcentration\tStandard\tStatus
True\t255\tA1\tP1\t\t\t0
True\t255\tA2\tP2\t30.5\t\t0
True\t255\tA3\tP3\t27.2\t\t0
True\t255\tA4\tP4\t\t\t0
"""


def quantstudio_workbook():
    book = openpyxl.Workbook()
    book.active.title = "Sample Setup"
    book.active.append(["Well", "Sample Name"])
    book.active.append([1, "P1"])
    results = book.create_sheet("Results")
    for row in [
        ["Block Type", "96-Well"],
        ["User Name", "AB"],
        [],
        ["Well", "Sample Name", "Target Name", "CT"],
        *([well, f"P{5 - well}", "N1", ct] for well, ct in enumerate([0, 27.2, 30.5, "No Ct"], 1)),
        ["Endogenous Control", "GAPDH"],
    ]:
        results.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (QUANTSTUDIO, {"ignore": ["RNase P"]}),
        (BIO_RAD, {}),
        (LIGHTCYCLER, {"empty_is_negative": True}),
        (quantstudio_workbook(), {}),
        ("pool,Ct rep1,Ct rep2\n1,0,0\n2,30.4,30.6\n3,27.2,\n4,No Ct,>40\n", {}),
        ("target,P1,P2,P3,P4\nN1,0,30.4,27.2,0\nN1,0,30.6,27.2,0\n", {}),
    ],
    ids=["quantstudio", "bio-rad", "lightcycler", "workbook", "columns", "rows"],
)
def test_qpcr_exports(content, options):
    levels = read(content, values="ct", **options).levels
    assert levels[list(DESIGN.pools)].to_numpy().tolist() == [[np.inf, 30.5, 27.2, np.inf]]
    assert list(calls(content, values="ct", **options).values()) == ["0110"]


def test_each_target_of_an_export_is_a_readout():
    assert calls(QUANTSTUDIO, values="ct") == {"N1": "0110", "RNase P": "1???"}


def test_an_exports_well_numbers_are_never_taken_for_pools():
    text = "Well,Sample Name,CT\n1,a,0\n2,b,30\n3,c,0\n4,d,0\n"
    with pytest.raises(InputError, match="no pool 'a', 'b', 'c', 'd'"):
        read(text, values="ct")


def test_a_missing_ct_is_not_a_negative_outside_bio_rads_export():
    assert calls("pool,Ct\nP1,NaN\nP2,30\nP3,\nP4,0\n", values="ct") == {"Ct": "?1?0"}


def test_signals_are_not_taken_for_ct_values():
    with pytest.raises(InputError, match="'5300' is not a Ct"):
        read("pool,a\nP1,2\nP2,5300\nP3,3\nP4,1\n", values="ct")


def test_controls_and_other_rows_by_name():
    text = "pool,a\nP1,50\nP2,52\nP3,49\nP4,51\nbeads only,1\nladder,900\n"
    with pytest.raises(InputError, match=r"'beads only', 'ladder'.*--control or --ignore"):
        read(text, values="signal")
    assert calls(text, values="signal", ignore=["ladder", "beads only"]) == {"a": "0000"}
    assert calls(text, values="signal", ignore=["ladder"], controls=["Beads Only"]) == {"a": "????"}
    with pytest.raises(InputError, match="no control beads"):
        read(text, values="signal", controls=["beads"])


CELLS = ["", "0", "1", "2", "3", "4", "31.5", "x", "P1", "P2", "P3", "P4", '"1,3"', "r1", "NTC"]
CELLS += ["pool", "readout", "Well", "Ct", "target", "rep1", "type", "name", "[Results]", "none"]
VALID = [
    [["readout", "P1", "P2", "P3", "P4"], ["r1", "0", "1", "1", "0"], ["r2", "0", "0", "0", "0"]],
    [
        ["Well", "pool", "target", "Ct"],
        *([f"A{n}", f"P{n}", "r1", f"{n % 2}"] for n in (1, 2, 3, 4)),
    ],
    [["r1", '"1,3"'], ["r2", "2"]],
    [[""] * 5] * 3,
]


@settings(max_examples=150)
@given(
    st.sampled_from(VALID),
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from(CELLS)), max_size=8),
    st.sampled_from(["binary", "signal", "loss", "ct"]),
)
def test_any_damage_gives_an_answer_or_a_message(rows, damage, values):
    rows = [list(row) for row in rows]
    for row, column, cell in damage:
        rows[row % len(rows)][column : column + 1] = [cell]
    upload = Upload("r.csv", "\n".join(map(",".join, rows)).encode())
    try:
        assert len(decode_files(DESIGN, upload, values=values).table)
    except InputError as error:
        assert all(problem.startswith("r.csv") for problem in error.problems)
