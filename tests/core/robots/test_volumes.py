import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poolpy_core import Design, InputError
from poolpy_core.robots import FORMATS, check_settings, plan_transfers
from tests.core.robots.reading_back import pairs_design, sheet

UNEQUAL = Design([[1, 1], [1, 0], [1, 0]], ["a", "b", "c"])
CONCENTRATION = {"equal": "concentration"}


def stocks(text):
    return CONCENTRATION | {"sample_sheet": sheet(text)}


def test_equal_volumes_dilute_unequal_pools_unequally():
    plan = plan_transfers(UNEQUAL, "biomek", volume_ul=10, dead_volume_ul=3, negative_controls=1)
    assert plan.loading["load_ul"].tolist() == [23, 13, 13, 30 + 1500]
    assert plan.pools["final_ul"].tolist() == [30, 10, 30]
    assert plan.pools["dilution"].tolist()[:2] == [3, 1]


def test_equal_concentration_from_stocks():
    options = stocks("Sample,Conc. (ng/µL)\nc,40\nb,10\nother,\na,20\n")
    plan = plan_transfers(UNEQUAL, "biomek", volume_ul=8, pool_volume_ul=20, **options)
    assert plan.loading["drawn_ul"].tolist() == [8, 8, 2, 22]
    columns = ["sample_ul", "diluent_ul", "dilution", "max_dilution"]
    assert plan.pools[columns].to_numpy().tolist() == [[14, 6, 2.5, 10], [4, 16, 5, 5]]
    assert plan.notes == ()


def test_a_top_up_too_small_to_pipette_raises_every_pool():
    options = stocks("sample,concentration\nS1,10\nS2,11\n")
    pools = plan_transfers(Design(np.eye(2)), "epmotion", **options).pools
    assert pools["diluent_ul"].tolist() == [1, 1.45]


def test_a_transfer_above_the_tip_is_split_evenly():
    plan = plan_transfers(Design([[1]]), "tecan", volume_ul=100, max_transfer_ul=40)
    assert [transfer.volume / 1e6 for transfer in plan.transfers] == [33.34, 33.33, 33.33]


def test_diluent_spreads_over_as_many_wells_as_it_takes():
    loading = plan_transfers(UNEQUAL, "echo", negative_controls=4).loading
    assert loading.query("kind == 'diluent'")["load_ul"].tolist() == [65, 35]


def test_a_bare_list_of_names_gives_no_stocks():
    design = Design([[1], [1]], ["Concanavalin A", "WGA"])
    plan = plan_transfers(design, "biomek", **stocks("Concanavalin A\nWGA\n"))
    assert plan.loading["drawn_ul"].tolist() == [5, 5]


def test_samples_in_no_pool_keep_their_wells_and_need_no_stock():
    options = stocks("sample,concentration,volume\nS1,,0\nS2,7,50\n")
    loading = plan_transfers(Design([[0], [1]]), "biomek", **options).loading
    assert loading[["well", "load_ul"]].to_numpy().tolist() == [["A1", 0], ["A2", 10]]


@pytest.mark.parametrize(
    ("format", "options", "message"),
    [
        ("biomek", {"volume_ul": 70}, r"P1 would overflow.* 210 µL.*of 66.66 µL.*plate96-flat"),
        ("biomek", {"available_ul": 12}, r"a would run dry: a needs 15 µL.*of 3.5 µL"),
        ("biomek", {"sample_sheet": sheet("sample,volume\na,\nb,9\nc,\n")}, r"b would.*of 4 µL"),
        ("echo", {"volume_ul": 30}, r"echo-384pp holds only 65 µL.*of 22.5 µL"),
        ("echo", {"volume_ul": 0.06}, r"steps of 25 nL.*of 0.05 µL"),
        ("opentrons-ot2", {"volume_ul": 0.5}, r"below the least.*a volume of 1 µL"),
        ("tecan", CONCENTRATION | {"pool_volume_ul": 12}, r"of 4 µL, or with a pool volume of 15"),
        ("tecan", CONCENTRATION | {"pool_volume_ul": 15.2}, r"needs 0.2 µL of diluent.*of 4.9 µL"),
        ("epmotion", stocks("sample,conc\na,1\nb,1\nc,10"), r"of c are so conc.*of 9.95 µL"),
        ("epmotion", stocks("sample,conc\na,1\nb,1\nc,9999"), "No volume works"),
    ],
)
def test_the_impossible_is_refused_with_a_volume_that_works(format, options, message):
    with pytest.raises(InputError, match=message):
        plan_transfers(UNEQUAL, format, **options)


@settings(max_examples=100)
@given(
    st.sampled_from(list(FORMATS)),
    st.integers(2, 60),
    st.floats(0.001, 3000),
    st.sampled_from([{}, CONCENTRATION, CONCENTRATION | {"pool_volume_ul": 40}]),
    st.sampled_from([None, 30]),
)
def test_every_mend_that_is_offered_works(format, samples, volume, options, available):
    design = pairs_design(samples, 5)
    options = options | {"volume_ul": volume, "available_ul": available}
    offers = {
        "volume_ul": r"with a volume of ([\d.]+)",
        "pool_volume_ul": r"with a pool volume of ([\d.]+)",
        "pool_labware": r"(\S+) as the pool labware",
        "sample_labware": r"(\S+) as the sample labware",
    }
    try:
        plan_transfers(design, format, **options)
    except InputError as error:
        found = {name: m[1] for name, text in offers.items() if (m := re.search(text, str(error)))}
        assert "volume_ul" in found
        for name, value in found.items():
            fix = {name: float(value) if name.endswith("_ul") else value}
            plan_transfers(design, format, **options | fix)


@pytest.mark.parametrize(
    ("format", "options", "note"),
    [
        ("biomek", CONCENTRATION, "taken to be equally concentrated"),
        ("biomek", {"sample_sheet": sheet("sample,conc\na,1")}, "concentrations are not used"),
        ("echo", stocks("sample,conc\na,1\nb,1\nc,3") | {"volume_ul": 0.1}, "amount of c by"),
    ],
)
def test_what_might_surprise_is_noted(format, options, note):
    assert note in " ".join(plan_transfers(UNEQUAL, format, **options).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,conc\na,1\nb,\nc,2", "line 3, column 'conc': give 'b' a number above 0"),
        ("sample,conc\na,1\nb,high\nc,2", "line 3.*'high' is not a number"),
        ("sample,conc\na,1\nb,2\nC,2", "no line for c.*Did you mean 'C'"),
        ("sample,conc\na,1\nb,2\nc,2\na,3", "line 5: 'a' is listed twice"),
        ("sample,conc,unit\na,1,nM\nb,2,uM\nc,2,nM", "units differ"),
        ("sample,conc nM,conc ng\na,1,1\nb,2,1\nc,2,1", "could each be the concentration"),
    ],
)
def test_doubtful_stocks_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        plan_transfers(UNEQUAL, "biomek", **stocks(text))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"volume_ul": float("nan")}, "the volume is nan"),
        ({"volume_ul": -1}, "the volume is -1"),
        ({"volume_ul": 0.2}, "Use a volume of 0.5 µL"),
        ({"replicate": 2}, "Did you mean 'replicates'"),
        ({"replicates": 0}, "from 1 to 100"),
        ({"fill": "rows"}, "Choose row or column"),
        ({"pool_volume_ul": 50}, "only for equal concentration"),
        ({"min_transfer_ul": 5, "max_transfer_ul": 8}, "at least twice"),
        ({"pool_labware": "plate-384"}, "Did you mean 'plate384'"),
    ],
)
def test_settings_are_checked_without_a_design(options, message):
    with pytest.raises(InputError, match=message):
        check_settings("biomek", **options)
