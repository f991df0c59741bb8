"""Every format, read back and pipetted in memory, rebuilds the design within the wells' limits."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poolpy_core import Design
from poolpy_core.robots import FORMATS
from tests.core.robots.reading_back import pairs_design, sheet, written

WORKING_UL = {"plate96": 200, "plate96-deep": 1800, "plate384": 90, "tubes24": 1500}


@st.composite
def requests(draw, format):
    """Designs and options that fit by construction, so that a refusal is a failure too."""
    samples, pools = draw(st.integers(1, 110)), draw(st.integers(1, 26))
    random = np.random.default_rng(draw(st.integers(0, 999)))
    matrix = np.zeros((samples, pools), bool)
    matrix[np.arange(samples)[:, None], random.integers(pools, size=(samples, 3))] = True
    matrix &= matrix.cumsum(axis=0) <= 16
    options = {
        "volume_ul": draw(st.sampled_from([3, 4.5, 5])),
        "equal": draw(st.sampled_from(["volume", "concentration"])),
        "fill": draw(st.sampled_from(["row", "column"])),
        "replicates": draw(st.integers(1, 2)),
        "negative_controls": draw(st.integers(0, 2)),
        "max_transfer_ul": draw(st.sampled_from([None, 2.5])),
        "pool_labware": draw(st.sampled_from(["plate96", "plate384"])),
    }
    if format != "echo":
        options["sample_labware"] = draw(st.sampled_from(list(WORKING_UL)))
        options["pool_labware"] = draw(st.sampled_from(list(WORKING_UL)))
    stocks = random.uniform(10, 30, samples).round(1) if draw(st.booleans()) else np.ones(samples)
    lines = "".join(f"S{number},{stock}\n" for number, stock in enumerate(stocks, start=1))
    return Design(matrix), stocks, options | {"sample_sheet": sheet("sample,conc\n" + lines)}


def assert_rebuilds(design, files, replicates=1):
    contents, left = files.pipette()
    assert set(contents) <= {(row["plate"], row["well"]) for row in files.pools}
    rebuilt = np.zeros((replicates, *design.matrix.shape), bool)
    for row in files.pools:
        held = contents[row["plate"], row["well"]]
        assert held.total() == Decimal(row["final_ul"])
        for sample in held.keys() - {None}:
            cell = design.samples.index(sample), design.pools.index(row["pool"])
            rebuilt[int(row["replicate"]) - 1][cell] = True
    assert (rebuilt == design.matrix).all()
    assert left == {(row["plate"], row["well"]): Decimal(row["dead_ul"]) for row in files.loading}
    return contents


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=20)
@given(data=st.data())
def test_worklists_rebuild_the_design(format, data):
    design, stocks, options = data.draw(requests(format))
    files = written(design, format, **options)
    contents = assert_rebuilds(design, files, options["replicates"])

    totals = {held.total() for held in contents.values()}
    assert max(totals) <= WORKING_UL[options["pool_labware"]]
    assert max(move[4] for move in files.moves()) <= (options["max_transfer_ul"] or 1000)
    assert sum(row["kind"] == "control" for row in files.pools) == options["negative_controls"]
    if options["equal"] == "volume":
        stocks = np.ones_like(stocks)
    else:
        assert len(totals) == 1
    amount = options["volume_ul"] * stocks[design.pools_per_sample > 0].min()
    for held in contents.values():
        for sample in held.keys() - {None}:
            ideal = amount / stocks[design.samples.index(sample)]
            assert float(held[sample]) == pytest.approx(ideal, abs=0.0126)


@pytest.mark.parametrize("format", sorted(FORMATS.keys() - {"opentrons-csv"}))
def test_more_plates_than_a_deck_holds(format):
    design = pairs_design(320, 300)
    tubes = {} if format == "echo" else {"sample_labware": "tubes24", "pool_labware": "tubes24"}
    assert_rebuilds(design, written(design, format, equal="concentration", **tubes))


@pytest.mark.parametrize("format", FORMATS)
def test_the_fingerprint_stands_beside_every_output(format, paper_design):
    files = written(paper_design, format)
    assert paper_design.fingerprint in files.instructions
    assert paper_design.fingerprint in files.text("plate_maps.svg")
