import numpy as np
import pandas as pd
import pytest

from poolpy_core import Design, InputError
from poolpy_core.designs import choose_design
from poolpy_core.names import split_names
from poolpy_core.readouts import call_pools, decode

NO_CT = 0


def frame(levels, pools=None):
    return pd.DataFrame(np.atleast_2d(levels).astype(float), columns=pools)


def called(levels, values="signal", pools=None, **options):
    row = call_pools(frame(levels, pools), values, **options).calls.astype("Int8").iloc[0]
    return "".join(map(str, row)).replace("<NA>", "?")


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ([1.1, 0.9, 1.0, 1.2, 0.8, 9.5, 10.4, 11.0], "00000111"),
        ([1.1, 0.9, 1.0, 1.2, 0.8, 9.5, 10.4, 900, 1100], "000001111"),
        ([1.02, 50, 52, 48, 55, 51, 49], "0111111"),
        ([-0.2, 0.1, 0.3, -0.1, 0.0, 5.2, 4.9], "0000011"),
        ([50.1, 49.9, 50.0, 50.2, 49.8, 50.1, 55.0, 54.6], "00000011"),
        ([0, 0, 0, 100, 100, 130], "000111"),
        ([1.1, 0.9, 1.0, 1.2, 0.8, 1.05, 0.95, 1.15], "00000000"),
        ([0, 0, 0, 0], "0000"),
        ([0.21, 0.19, 0.16, 0.18, 0.23, 0.2, 0.14, 0.36, 1.8, 1.9], "0000000?11"),
        ([1.1, np.nan, 1.0, 1.2, 0.8, 0.9, 10.4], "0?00001"),
        ([50.1, 50.0, 55.0, 55.2], "00??"),
        ([12.5, 13.1], "??"),
        ([0.4, 101, 97, 105, 99, 103, 94, 98, 520, 480], "?000000011"),
        ([0.4, 101, 97, 105, 99, 103, 94, 98, 102, 96], "0?????????"),
    ],
    ids=[
        *("gap", "weak and strong", "one negative", "about zero", "small shift", "no noise"),
        *("flat", "zeros", "weak pool", "missing", "shift in few pools", "too few"),
        *("failed well", "failed well or all positive"),
    ],
)
def test_signals(levels, expected):
    assert called(levels) == expected


@pytest.mark.parametrize("levels", [np.linspace(1.5, 99.5, 12), np.geomspace(1.1, 1000, 12)])
def test_without_a_real_gap_no_pool_is_positive_and_the_high_ones_are_not_negative(levels):
    assert set(called(levels)) == {"0", "?"}
    assert called(levels).endswith("????")


def test_a_signal_that_positives_lower():
    assert called([98.2, 101.5, 103.1, 96.4, 99.9, 21.3, 0.4], "loss") == "0000011"
    assert called([98.2, 101.5, 103.1, 96.4, 99.9, 102.3], "loss") == "000000"
    assert called([0.1, -0.2, 0.2, 0.0, -0.1, -4.3], "loss") == "000001"


@pytest.mark.parametrize(
    ("cts", "expected"),
    [
        ([NO_CT, np.inf, 40, 45, 22.1, 33.4], "000011"),
        ([NO_CT, NO_CT, 36.2, 36.9], "0011"),
        ([NO_CT, NO_CT, 25.0, 25.2, 36.9, 39.0], "0011??"),
        ([37.1, 36.2, 38.5, 37.7, 25.0, 25.3], "000011"),
        ([33.9, 34.2, 34.0, 34.4, 24.0, 24.3], "000011"),
        ([24.0, 33.0], "11"),
        ([24.0, 24.2, 29.0, 29.1, 29.3, 29.0], "111111"),
    ],
    ids=["no gap sought", "weak", "stray", "background", "early background", "retests", "all"],
)
def test_ct_values(cts, expected):
    assert called(cts, "ct") == expected


@pytest.mark.parametrize(
    ("values", "threshold", "expected"),
    [("signal", 30, "0011"), ("signal", 0, "0111"), ("loss", 30, "1110"), ("ct", 30, "0110")],
)
def test_a_given_threshold_is_followed(values, threshold, expected):
    assert called([0, 29, 30, 31], values, threshold=threshold) == expected


def test_replicates_that_disagree_leave_a_pool_unclear():
    cts = [30, 30.2, NO_CT, NO_CT, 30, NO_CT, 31, np.nan]
    assert called(cts, "ct", pools=list("aabbccdd")) == "10?1"


def test_controls(caplog):
    assert called([NO_CT, 25, 33], "ct", negative_controls=frame([34])) == "01?"
    assert "the negative control is not negative" in caplog.text
    assert called([NO_CT, NO_CT], "ct", positive_controls=frame([25])) == "00"
    assert called([NO_CT, NO_CT], "ct", positive_controls=frame([NO_CT])) == "??"
    assert "the positive control is negative" in caplog.text
    levels = [1.1, 0.9, 1.0, 1.2, 0.8, 1.0, 5.1, 30.5]
    assert called(levels, negative_controls=frame([0.1])) == "00000011"
    assert called(levels, negative_controls=frame([4.8])) == "000000?1"


def test_a_later_round_takes_the_first_rounds_cutoffs():
    first = call_pools(frame([1.1, 0.9, 1.0, 1.2, 0.8, 10.4]))
    assert called([9.8, 10.1, 10.3, 9.9], first_round=first) == "1111"


@pytest.mark.parametrize(
    "measure",
    [
        lambda dose, random: (1 + dose) * random.lognormal(0, 0.2, dose.shape),
        lambda dose, random: dose + random.normal(0, 0.3, dose.shape),
        lambda dose, random: random.poisson(20 * (1 + dose)),
    ],
    ids=["baseline", "subtracted", "counts"],
)
def test_planted_positives_are_found_and_others_are_not_called(measure):
    design = choose_design(48, max_positives=2, one_step=True).design
    random = np.random.default_rng(0)
    amounts = np.zeros((600, 48))
    for number, row in enumerate(amounts):
        row[random.choice(48, number % 3, replace=False)] = random.lognormal(3, 0.7, number % 3)
    levels = frame(measure(amounts @ design.matrix, random), list(design.pools))
    table = decode(design, call_pools(levels), max_positives=2)
    truths = [{design.samples[sample] for sample in np.flatnonzero(row)} for row in amounts]
    found = [set(split_names(cell)) for cell in table.positives]
    assert all(calls <= truth for calls, truth in zip(found, truths, strict=True))
    assert np.mean([calls == truth for calls, truth in zip(found, truths, strict=True)]) > 0.95


def test_strengths_come_from_the_pools_that_a_sample_has_to_itself():
    design = Design([[1, 1, 1, 0, 0, 0], [0, 0, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1]])
    pools = list(design.pools)
    signal = call_pools(frame([11, 13, 212, 201, 1, 1], pools), threshold=5)
    assert decode(design, signal).strengths[0] == "11,200"
    cts = call_pools(frame([33, 33.2, 24, 24.1, NO_CT, NO_CT], pools), "ct")
    assert decode(design, cts).strengths[0] == "33.1,24.1"


@pytest.mark.parametrize(
    ("levels", "options", "message"),
    [
        (frame([1, 2]), {"values": "cq"}, "one of binary, signal, loss, ct"),
        (frame([1, 2]), {"threshold": np.nan}, "not a number"),
        (frame([1, np.inf]), {}, "infinite"),
        (pd.DataFrame([["high"]]), {}, "must be numbers"),
    ],
)
def test_mistakes_are_named(levels, options, message):
    with pytest.raises(InputError, match=message):
        call_pools(levels, **options)
