"""Results that only their wells tie to pools."""

import io

import numpy as np
import openpyxl
import pytest

from poolpy_core import Design, InputError
from poolpy_core.readouts import decode_files, read_readouts
from poolpy_core.robots import plan_transfers
from poolpy_core.tables import table_text
from tests.core.readouts.bench_files import (
    DESIGN,
    HITS,
    MAP,
    RIGHT,
    SIGNALS,
    WELLS,
    answer,
    by_pool,
    cts,
    decoded,
    file,
    grid,
    lines,
    plate,
    told,
)

COUNTS = [round(100 * signal) for signal in SIGNALS]
LISTED = list(zip(WELLS, SIGNALS, strict=True))
NUMBERS = list(range(1, 13))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def interleaved():
    header, *raw = grid(SIGNALS, end=["450"])
    derived = [["", *row, "[Concentration]"] for row in plate(SIGNALS[::-1])]
    return [["Results"], header, *(row for pair in zip(raw, derived, strict=True) for row in pair)]


def softmax(first_cell=""):
    rows = [["", "", *row] for row in plate(SIGNALS)]
    rows[0][:2] = first_cell, 25.1
    reduced = [["", "", *row] for row in [NUMBERS, *plate(SIGNALS[::-1])]]
    head = [["##BLOCKS= 1"], ["Plate:", "Run", 1.3], ["", "Temperature(°C)", *NUMBERS]]
    return lines([*head, *rows, [], *reduced, ["~End"]], "\t")


def aligned(title, values):
    return f"\t\t{title}\n" + lines([[f"{cell:>6}" for cell in row] for row in grid(values)], "")


LAYOUTS = {
    "grid": lines(grid(SIGNALS)),
    "384 wells": lines(grid(SIGNALS, rows=16, columns=24)),
    "preamble and footer": lines([["Name", "run 7"], ["OD 450"], *grid(SIGNALS, "<>"), ["End", 1]]),
    "decimal commas": lines(grid(SIGNALS), ";").replace(".", ","),
    "only the rows read": lines(grid(SIGNALS)[:3]),
    "indented": lines([["", "", *row] for row in grid(SIGNALS)] + [["note"]]),
    "letters above": lines(zip(*grid(SIGNALS), strict=True)),
    "no labels": lines(plate(SIGNALS)),
    "interleaved": lines(interleaved(), "\t"),
    "softmax": softmax(),
    "aligned by spaces": aligned("Spot Counts", COUNTS) + aligned("Spot sizes", COUNTS[::-1]),
    "side by side": lines(
        [["Mean spot sizes", *[""] * 13, "Spot Counts"]]
        + [[*a, "", *b] for a, b in zip(grid(COUNTS[::-1]), grid(COUNTS), strict=True)]
    ),
    "unused plate map": lines([*grid(SIGNALS), ["Group", 1], *grid([], empty="-")]),
    "sheets": workbook(About=[["Name", "x"]], Read=grid(SIGNALS), Curve=grid(SIGNALS[::-1])),
    "list": lines([("Raw data", "Well positions"), *((v, w) for w, v in LISTED), (9, "H12")]),
    "list without a header": lines(LISTED),
    "row and column": lines([("Row", "Col", "OD"), *((w[0], w[1:], v) for w, v in LISTED)]),
    "numbered wells": lines([("Well", "RLU"), *enumerate(SIGNALS, start=1)]),
    "wells in a row": lines([("Well", *WELLS), ("Raw Data", *SIGNALS)]),
}


@pytest.mark.parametrize("content", LAYOUTS.values(), ids=LAYOUTS)
def test_the_same_plate_in_every_layout(content):
    assert answer(content, values="signal", wells=MAP) == RIGHT
    with pytest.raises(InputError, match="--wells"):
        decoded(content, values="signal")


def test_an_export_with_its_own_layout_block():
    layout = grid([*DESIGN.pools, "BLK", "STD1", "someone else's"], end=["Well ID"], empty="")
    text = lines([["Layout"], *layout, *interleaved()], "\t")
    assert answer(text, values="signal") == RIGHT
    assert "Negative control: BLK" in told(text, values="signal")
    assert answer(lines([*layout, ("Well", "OD"), *LISTED]), values="signal") == RIGHT


def test_a_qpcr_export_without_names():
    rows = [
        (f"{w[0]}{w[1:]:0>2}", "FAM", "Unkn", "", ct)
        for w, ct in zip(WELLS, cts("NaN"), strict=True)
    ]
    text = lines(
        [("Well", "Fluor", "Content", "Sample", "Cq"), *rows, ("H12", "FAM", "NTC", "", 30)]
    )
    with pytest.raises(InputError, match=r"listed by well, and no column names the pools.*--wells"):
        decoded(text, values="ct")
    assert "the negative control is not negative" in told(text, wells=MAP)
    assert answer(text.replace(",30\n", ",NaN\n"), wells=MAP) == RIGHT


@pytest.mark.parametrize("pools", [8, 12])
@pytest.mark.parametrize("rows", [grid([1, 1], empty=0), plate([1, 1], empty=0)])
def test_a_grid_is_never_read_as_readouts(rows, pools):
    with pytest.raises(InputError, match="laid out as a plate"):
        read_readouts(file(lines(rows)), Design(np.eye(pools)))


def test_readouts_may_still_be_named_by_letters():
    text = lines(grid([1], "readout", empty=0))
    assert list(read_readouts(file(text), Design(np.eye(12))).calls.index) == list("ABCDEFGH")


def test_the_robots_own_table_with_replicates_and_controls():
    wells = plan_transfers(DESIGN, "biomek", fill="column", replicates=2, negative_controls=1).pools
    levels = [*SIGNALS, *SIGNALS, 0.08]
    text = lines([("Well", "OD"), *zip(wells["well"], levels, strict=True)])
    assert answer(text, values="signal", wells=file(table_text(wells))) == RIGHT


def test_a_drawn_map_and_pools_that_are_named_after_wells():
    drawn = file(lines(grid([*DESIGN.pools, "ladder"], empty="")))
    assert answer(LAYOUTS["grid"], values="signal", wells=drawn) == RIGHT
    named = Design(DESIGN.matrix, pools=WELLS)
    table = decode_files(named, file(LAYOUTS["grid"]), values="signal", max_positives=2).table
    assert table.positives[0] == "S10,S57"


TWO_PLATES = file(
    lines(
        [("pool", "plate", "well")]
        + [(f"P{n + 1}", "XY"[n // 8], f"A{n % 8 + 1}") for n in range(16)]
    )
)
FIRST, SECOND = SIGNALS[:8], SIGNALS[8:]


@pytest.mark.parametrize(
    "content",
    [
        lines([*grid(FIRST), *grid(SECOND)]),
        lines([["Plate 1"], *grid(FIRST), ["Plate 2"], *grid(SECOND)]),
        lines([*grid(SECOND, "Y"), *grid(FIRST, "X")]),
        workbook(Y=grid(SECOND), X=grid(FIRST)),
        lines(
            [
                ("Plate", "Well", "OD"),
                *[("XY"[n // 8], f"A{n % 8 + 1}", SIGNALS[n]) for n in range(16)][::-1],
            ]
        ),
    ],
    ids=["in order", "numbered", "named", "sheets", "list"],
)
def test_pools_on_two_plates(content):
    assert answer(content, values="signal", wells=TWO_PLATES) == RIGHT


def test_several_grids_are_readouts_until_one_is_named():
    text = lines([["IgG"], *grid(SIGNALS), ["IgM"], *grid([])])
    table = decoded(text, values="signal", wells=MAP).table
    assert list(zip(table.readout, table.positives, strict=True)) == [
        ("IgG", "S10,S57"),
        ("IgM", ""),
    ]
    assert answer(text, values="signal", wells=MAP, value_column="igg") == RIGHT


def test_columns_that_cannot_be_guessed():
    rows = [(n, n, "x", SIGNALS[n - 1], 5) for n in range(1, 17)]
    text = lines([("Well", "Tube", "Target", "RFU", "Volume"), *rows])
    with pytest.raises(InputError, match="--pool-column"):
        decoded(text, values="signal")
    with pytest.raises(InputError, match="'RFU', 'Volume' with --value-column"):
        decoded(text, values="signal", pool_column="tube")
    assert answer(text, values="signal", pool_column="tube", value_column="RFU") == RIGHT


def test_a_well_that_the_export_leaves_out_is_not_measured():
    text = lines([("Well", "OD"), *LISTED[:-1]])
    assert decoded(text, values="signal", wells=MAP).table.unknown_pools[0] == "P16"


def test_each_round_takes_its_own_map():
    first = file(LAYOUTS["grid"])
    options = {"values": "signal", "max_positives": 2}
    following = decode_files(DESIGN, first, wells=MAP, **options).next_round
    later = [(following, file(lines(grid([0.07, 0.08, 2.2, 2.1]))))]
    second = file("pool,well\nR2_P1,A3\nR2_P2,A4\n")
    outcome = decode_files(DESIGN, first, later_rounds=later, wells=[second, MAP], **options)
    assert (outcome.table.positives[0], outcome.next_round) == ("S10,S57", None)
    with pytest.raises(InputError, match="--wells"):
        decode_files(DESIGN, first, later_rounds=later, wells=MAP, **options)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LAYOUTS["grid"], {"wells": TWO_PLATES}, r"results for 1 plate\(s\), and .* has 2"),
        (LAYOUTS["grid"], {"wells": file("pool,well\nP1,A1\n")}, "no well for the pool P2"),
        (LAYOUTS["grid"], {"wells": file(MAP.content + b"P17,H1\n")}, "no pool 'P17'"),
        (LAYOUTS["grid"], {"wells": file(MAP.content + b"NTC,A1\n")}, "already holds 'P1'"),
        (LAYOUTS["grid"], {"value_column": "570"}, "no grid is named '570'"),
        (lines([("Well", "OD"), ("H1", 1), ("A1", 2)]), {}, "no result for the wells of P2"),
        (lines([("Well", "Sample", "OD"), ("A1", "P2", 1)]), {}, "named P2, but .* holds P1"),
        (softmax("00:00:00"), {}, "time course or a spectrum"),
        ("Run\nx,y\n0.5,0.7\n", {}, "--wells needs results by well"),
    ],
)
def test_a_refusal_names_its_cause(content, options, message):
    with pytest.raises(InputError, match=message):
        decoded(content, values="signal", **{"wells": MAP} | options)


@pytest.mark.parametrize("word", ["OVER", "OVRFLW", "#SAT", "TNTC", ">4.0"])
def test_a_saturated_well_is_a_high_value(word):
    one, every = [word, *SIGNALS[1:]], np.where(HITS, word, np.array(SIGNALS, str))
    for values in one, every:
        assert answer(by_pool("OD", values), values="signal") == RIGHT
    assert "Saturated wells count as higher than any other: P1." in told(
        lines(grid(one)), values="signal", wells=MAP
    )
    assert answer(by_pool("OD", np.where(HITS, "0.3", word)), values="loss") == RIGHT
