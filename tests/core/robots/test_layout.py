from pathlib import Path

import pytest

from poolpy_core import Design, InputError
from poolpy_core.robots import plan_transfers
from tests.core.robots.reading_back import pairs_design, sheet

DESIGN = Design([[1, 0], [0, 1], [1, 1]], ["001", "NA", "lac I"])
OWN_LABWARE = Path(__file__).parents[3] / "resources/labware/example.csv"


def places(table):
    return (table["plate"] + " " + table["well"]).tolist()


@pytest.mark.parametrize(
    ("labware", "fill", "second", "last"),
    [
        ("plate96", "row", "Samples1 A2", "Samples2 A4"),
        ("plate96", "column", "Samples1 B1", "Samples2 D1"),
        ("plate384", "row", "Samples1 A2", "Samples1 E4"),
        ("plate384", "column", "Samples1 B1", "Samples1 D7"),
        ("tubes24", "row", "Samples1 A2", "Samples5 A4"),
        ("carrier32", "row", "Samples1 B1", "Samples4 D1"),
    ],
)
def test_plates_fill_by_row_or_column(labware, fill, second, last):
    options = {"sample_labware": labware, "fill": fill, "labware_file": OWN_LABWARE}
    wells = places(plan_transfers(pairs_design(100, 10), "tecan", **options).loading)
    assert (wells[1], wells[-1]) == (second, last)


def test_replicates_and_controls_follow_the_pools():
    design = Design([[1, 1]], pools=["P1", "NC1"])
    pools = plan_transfers(design, "biomek", replicates=2, negative_controls=1).pools
    assert pools["pool"].tolist() == ["P1", "NC1", "P1", "NC1", "NC2"]
    assert pools["well"].tolist() == ["A1", "A2", "A3", "A4", "A5"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sample,well\nNA,h12\nblank,A1\n001,B02\nlac I,C3", "Plate1 B2,Plate1 H12,Plate1 C3"),
        ("Name;Rack;Position\n001;3;A1\nNA;1;A1\nlac I;3;A2", "Plate3 A1,Plate1 A1,Plate3 A2"),
        ("sample,plate,well\n001,Box,A1\nNA,07,A1\nlac I,Box,A2", "Box A1,07 A1,Box A2"),
        (",1,2,3\nA,,NA,\nB,,,\nC,001,,lac I", "Plate1 C1,Plate1 A2,Plate1 C3"),
        ("Left,1,2\nA,NA,001\n\nRight,1,2\nB,lac I,", "Left A2,Left A1,Right B1"),
        ("Plate 4\n,1,2\nA,NA,001\nPlate 2\n,1,2\nB,,lac I", "Plate 4 A2,Plate 4 A1,Plate 2 B2"),
    ],
)
def test_the_users_own_plate_map(text, expected):
    plan = plan_transfers(DESIGN, "biomek", plate_map=sheet(text))
    assert places(plan.loading) == expected.split(",")
    assert not set(plan.pools["plate"]) & set(plan.loading["plate"])


def test_wells_in_the_sample_sheet_are_used_and_freezer_positions_are_not():
    def wells(text):
        return plan_transfers(DESIGN, "biomek", sample_sheet=sheet(text)).loading["well"].tolist()

    assert wells("sample,well\n001,C1\nNA,B1\nlac I,A1") == ["C1", "B1", "A1"]
    assert wells("sample,position\n001,top shelf\nNA,door\nlac I,door") == ["A1", "A2", "A3"]


@pytest.mark.parametrize(("plate", "name"), [("1", "Plate2"), ("5", "Plate5"), ("Out", "Out")])
def test_the_users_own_pool_map(plate, name):
    pool_map = sheet(f"pool,plate,well\nP1,{plate},D6\nP2,{plate},B2")
    pools = plan_transfers(DESIGN, "biomek", pool_map=pool_map, negative_controls=1).pools
    assert places(pools) == [f"{name} {well}" for well in ("D6", "B2", "D7")]


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("plate_map", "sample,well\n001,A1\nNA,A01\nlac I,A2", "line 3: well A01 already holds"),
        ("plate_map", "sample,well\n001,A1\nNA,I1\nlac I,A2", "line 3: 'I1' is not a well"),
        ("plate_map", "sample,well\n001,A1\nNA,A2\nNA,A3", "line 4: 'NA' is in two wells"),
        ("plate_map", "sample,well\n001,A1\nNA,A2\nlacI,A3", "no well for lac I.*'lacI'"),
        ("plate_map", "sample,plate,well\n001,2,A1\nNA,,A2", "line 3: the plate is empty"),
        ("plate_map", "sample,plate,well\n001,=1+1,A1", "cannot go into a worklist"),
        ("plate_map", "sample,DNA plate,well\n001,1,A1\nNA,2,A2", "rename it 'plate'"),
        ("plate_map", "sample,spot\n001,A1", "no column 'well'"),
        ("pool_map", "pool,plate,well\nP1,Plate1,A1\nP2,Plate1,A2", "separate plates"),
        ("pool_map", "pool,well\nP1,A1\nP2,A2\nwater,A3", "no pool water"),
        ("labware_file", "name,rows,columns,max_ul,dead_ul\nx,8,12,5,10", "line 2: dead_ul"),
        ("labware_file", "name,rows,columns,max_ul,dead_ul\nx,8.5,12,50,1", "line 2: give 1 to"),
        ("labware_file", "name,kind,rows,columns,max_ul,dead_ul\nx,jar,1,1,9,1", "kind is 'jar'"),
    ],
)
def test_a_doubtful_sheet_is_refused(option, text, message):
    with pytest.raises(InputError, match=message):
        plan_transfers(DESIGN, "biomek", **{option: sheet(text)})


def test_every_plate_needs_a_name_if_any_has_one():
    with pytest.raises(InputError, match="give 3 plate names, not 2"):
        plan_transfers(DESIGN, "biomek", plate_names=["P4", "P5"], negative_controls=1)
