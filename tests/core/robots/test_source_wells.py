"""Wells that a user gave reach the worklist, or a warning says that they did not."""

import numpy as np
import pytest

from poolpy_core import Design
from poolpy_core.designs import read_samples
from poolpy_core.designs.sample_names import warn_of_wells
from poolpy_core.robots import plan_transfers
from tests.core.robots.reading_back import sheet

DESIGN = Design(np.eye(3), ["x", "y", "z"])
SHEETS = [
    "Sample,1,2,3\nA,x,z,\nB,y,,\n",
    "Library 4\n\n,A,B,C,D,E,F,G,H\n1,x,y\n2,z\n" + "".join(f"{n}\n" for n in range(3, 13)),
    "sample,plate,well\nx,Lib1,A01\ny,Lib1,B01\nz,Lib1,A02\n",
    "sample,Rack Number,Plate Location\nx,Lib1,a1\ny,Lib1,b1\nz,Lib1,a2\n",
    "name,Plate Row,Plate Column\nx,A,1\ny,B,1\nz,A,2\n",
    "sample,Dest Well,Tube Pos\nx,H1,A:1\ny,H2,B:1\nz,H3,A:2\n",
]


@pytest.mark.parametrize("text", SHEETS)
def test_a_sheets_wells_reach_the_plan(text, caplog):
    assert sorted(read_samples(sheet(text))) == ["x", "y", "z"]
    plan = plan_transfers(DESIGN, "biomek", sample_sheet=sheet(text))
    assert (plan.loading.well.tolist(), plan.notes) == (["A1", "B1", "A2"], ())
    warn_of_wells(sheet(text))
    assert "add --sample-sheet sheet.csv to poolpy robot" in caplog.text


def test_a_vendors_racks_keep_equal_wells_apart():
    text = "sample,Rack Number,Plate Location\nx,Lib1,a1\ny,Lib2,a1\nz,Lib2,a2\n"
    plan = plan_transfers(DESIGN, "biomek", sample_sheet=sheet(text))
    assert plan.loading.plate.tolist() == ["Lib1", "Lib2", "Lib2"]


@pytest.mark.parametrize(
    "text", ["sample,where\nx,C1\ny,B1\nz,A1\n", "sample,Position\nx,3\ny,2\nz,1\n"]
)
def test_a_column_that_may_give_wells_is_not_dropped_silently(text):
    [note] = plan_transfers(DESIGN, "biomek", sample_sheet=sheet(text)).notes
    assert "is not used" in note
    assert "name it 'well'" in note


def test_a_sheet_without_wells_gets_no_warning(caplog):
    warn_of_wells(sheet("sample,concentration\nA1,3\nA2,4\n"))
    assert not caplog.text
