"""qPCR as labs run it: internal controls, the instrument's flags, and late amplification."""

import numpy as np
import pytest

from poolpy_core import InputError
from tests.core.readouts.bench_files import (
    DESIGN,
    HITS,
    RIGHT,
    WELLS,
    answer,
    by_pool,
    cts,
    decoded,
    lines,
    noise,
    pools_of,
    told,
)

HEADER = ("Well Position", "Omit", "Sample Name", "Target Name", "Reporter", "CT")
CONTROL = (24 + noise(0.5, seed=1)).round(2).tolist()
# S14 and S72, with the reaction of P15 inhibited, read exactly as S55 and S72.
INHIBITED = cts(hits=pools_of("S14", "S72") & (np.arange(16) != 14))


def duplex(target, control, name="RNase P"):
    rows = [HEADER]
    for well, pool, ct, control_ct in zip(WELLS, DESIGN.pools, target, control, strict=True):
        rows += [
            (well, "false", pool, "virus", "FAM", ct),
            (well, "false", pool, name, "VIC", control_ct),
        ]
    return lines(rows, "\t")


@pytest.mark.parametrize("failure", ["Undetermined", 33.5, ""])
@pytest.mark.parametrize("name", ["rnase p", "VIC"])
def test_a_pool_whose_control_failed_is_not_measured(failure, name):
    text = duplex(INHIBITED, [*CONTROL[:14], failure, CONTROL[15]])
    assert answer(text, internal_control=name) == ("ambiguous", "S72", "S14,S55")
    assert "'RNase P' failed or came late in P15" in told(text, internal_control=name)


@pytest.mark.parametrize("name", ["RNase P", "Target 2"])
@pytest.mark.parametrize("is_ignored", [False, True])
def test_a_likely_control_is_pointed_out_and_names_no_wrong_sample(name, is_ignored):
    text = duplex(INHIBITED, [*CONTROL[:14], "Undetermined", CONTROL[15]], name)
    outcome = decoded(text, values="ct", ignore=[name] * is_ignored)
    assert (outcome.table.positives[0], outcome.table.candidates[0]) == ("S72", "S14,S55")
    [warning] = outcome.summary.warnings
    assert f"'{name}' looks like an internal control. It failed in P15" in warning


def test_a_second_pathogen_is_not_taken_for_a_control():
    outcome = decoded(duplex(cts(), cts(hits=pools_of("S3")), "flu B"))
    assert (outcome.table.positives.tolist(), outcome.summary.warnings) == (["S10,S57", "S3"], [])


def test_a_plate_whose_control_failed_everywhere_is_invalid():
    text = duplex(["Undetermined"] * 16, ["Undetermined"] * 16)
    with pytest.raises(InputError, match="plate is invalid, because the internal control"):
        decoded(text, internal_control="RNase P")
    assert "negative" not in set(decoded(text).table.status)
    assert "makes the plate invalid" in told(text, ignore=["RNase P"])
    with pytest.raises(InputError, match="'MS2' does not pick one from virus, RNase P"):
        decoded(text, internal_control="MS2")


def test_a_control_in_a_column_of_its_own():
    rows = zip(DESIGN.pools, INHIBITED, [*CONTROL[:14], 0, CONTROL[15]], strict=True)
    text = lines([("pool", "N1", "IC"), *rows])
    assert answer(text, values="ct", internal_control="IC") == ("ambiguous", "S72", "S14,S55")


@pytest.mark.parametrize(
    ("omit", "status", "ct", "call"),
    [
        ("false", "Inconclusive", 34.3, "unknown"),
        ("false", "Inconclusive", "Undetermined", "unknown"),
        ("false", "Amp", "Undetermined", "unknown"),
        ("TRUE", "Amp", 27.0, "unknown"),
        ("false", "No Amp", 12.4, "negative"),
        ("false", "Amp", 34.3, "positive"),
    ],
)
def test_the_instruments_flags(omit, status, ct, call):
    rows = [
        (well, "false", pool, "Amp" if hit else "No Amp", value)
        for well, pool, hit, value in zip(WELLS, DESIGN.pools, HITS, cts(), strict=True)
    ]
    rows[1] = ("A2", omit, "P2", status, ct)
    outcome = decoded(lines([("Well", "Omit", "Sample", "Amp Status", "Cq"), *rows]))
    row = outcome.table.iloc[0]
    assert (row.unknown_pools == "P2", "P2" in row.positive_pools) == (
        call == "unknown",
        call == "positive",
    )
    if status == "Inconclusive":
        assert "inconclusive, so these wells are unclear" in outcome.summary.warnings[0]


@pytest.mark.parametrize(("centre", "spread"), [(33, 0.2), (34, 0.3), (35, 0.6), (36.5, 0.5)])
@pytest.mark.parametrize("ahead", [3.5, 4.5, 9])
def test_positives_ahead_of_a_late_background(centre, spread, ahead):
    values = np.where(HITS, centre - ahead + noise(0.3), centre + noise(spread, seed=2)).round(2)
    assert answer(by_pool("Ct", values)) == RIGHT
    assert "late background" in told(by_pool("Ct", values))
    values[1] = 0
    assert answer(by_pool("Ct", values, ("NTC", centre))) == RIGHT


def test_a_weak_pool_between_the_positives_and_the_background():
    values = np.where(HITS, 29.3, 33.8) + noise(0.2)
    values[15] = 31.3
    assert answer(by_pool("Ct", values.round(2))) == RIGHT


def test_a_plate_of_late_background_alone():
    text = by_pool("Ct", (34 + noise(0.25)).round(2))
    assert decoded(text).table.positive_pools[0] == ""
    assert "likely a late background" in told(text)
    assert "--threshold 31" in told(text) or "--threshold 32" in told(text)
    assert answer(text, threshold=32)[0] == answer(text + "NTC,34.1\n")[0] == "negative"


def test_weak_positives_among_pools_without_amplification_are_no_background():
    assert answer(by_pool("Ct", np.where(HITS, (34 + noise(0.25)).round(2), 0))) == RIGHT


def test_a_table_for_each_channel():
    def channel(name, values):
        rows = [(n, f"P{n}", "Unknown", ct, "") for n, ct in enumerate(values, start=1)]
        header = ("No.", "Name", "Type", "Ct", "Ct Comment")
        return [[f"Quantitative analysis of Cycling A.{name} (Page 1)"], [], header, *rows, []]

    text = lines([["Export"], *channel("Green", cts("")), *channel("Yellow", CONTROL), ["Legend"]])
    assert decoded(text).table.readout.tolist() == ["Cycling A.Green", "Cycling A.Yellow"]
    assert answer(text, internal_control="yellow") == RIGHT


def test_a_column_that_is_exported_twice():
    rows = [(n, f"P{n}", "N1", ct, "N1") for n, ct in enumerate(cts(), start=1)]
    text = lines([("Well", "Sample Name", "Target Name", "CT", "Target Name"), *rows])
    assert answer(text) == RIGHT
    with pytest.raises(InputError, match="2 columns are named"):
        decoded(text.replace(",N1\n", ",N2\n"))


def test_a_target_that_was_typed_in_two_ways():
    text = duplex(cts(), CONTROL)
    assert answer(text.replace("virus", "Virus.", 3), internal_control="VIC") == RIGHT
    assert "no row for the target 'vrius'" in told(text.replace("virus", "vrius", 1))
