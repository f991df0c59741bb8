"""Melting temperatures, which a hit moves up or down."""

import numpy as np
import pytest

from poolpy_core import InputError
from poolpy_core.readouts import decode_files
from tests.core.readouts.bench_files import (
    DESIGN,
    RIGHT,
    WELLS,
    answer,
    by_pool,
    decoded,
    file,
    lines,
    pools_of,
    tms,
    told,
)
from tests.core.readouts.write_ligand_screen import FOLDER, HIT

DMSO = [("DMSO", 51.9), ("DMSO", 52.1), ("DMSO", 52.05)]
each_baseline = pytest.mark.parametrize("controls", [DMSO, []], ids=["controls", "bulk"])


@each_baseline
@pytest.mark.parametrize(("first", "second"), [(3, 2), (-3, -5), (-4, 3), (3, -3)])
def test_each_hit_has_its_direction_and_size(controls, first, second):
    text = by_pool("Tm", tms(S10=first, S57=second), *controls)
    row = decoded(text).table.iloc[0]
    assert (row.status, row.positives) == RIGHT[:2]
    assert row.directions.split(",") == ["up" if s > 0 else "down" for s in (first, second)]
    assert list(map(float, row.strengths.split(","))) == pytest.approx([first, second], abs=0.35)
    assert f"S57 {'' if second > 0 else 'de'}stabilises (shift {'+-'[second < 0]}" in told(text)


@pytest.mark.parametrize("shift", [3, -3])
def test_the_design_tells_which_half_of_the_pools_is_unshifted(shift):
    other = next(s for s in DESIGN.samples if pools_of("S10", s).sum() == 8)
    row = decoded(by_pool("Tm", tms(S10=shift, **{other: shift}))).table.iloc[0]
    assert set(row.positives.split(",")) == {"S10", other}


@each_baseline
@pytest.mark.parametrize("values", ["shift", "signal"])
@pytest.mark.parametrize(("pool", "tm"), [(2, 47), (2, 25), (9, 47)])
def test_one_low_outlier_does_not_hide_a_hit(controls, values, pool, tm):
    levels = tms(S10=3)
    levels[pool] = tm
    outcome = decoded(by_pool("Tm", levels, *controls), values=values)
    row = outcome.table.iloc[0]
    assert "S10" in (row.positives if pool == 2 else f"{row.positives},{row.candidates}").split(",")
    assert outcome.summary.warnings == [
        f"An outlier that no hit explains counts as not measured: P{pool + 1}."
    ]


@each_baseline
def test_a_plate_without_hits_is_negative(controls):
    assert {answer(by_pool("Tm", tms(seed), *controls))[0] for seed in range(5)} == {"negative"}


def test_a_threshold_is_the_size_of_a_shift():
    text = by_pool("Tm", tms(S10=-3, S57=1), *DMSO)
    assert answer(text, threshold=1.5)[:2] == ("unique", "S10")


def test_the_tm_column_is_found():
    levels = tms(S10=3, S57=3)
    rows = list(zip(WELLS, DESIGN.pools, levels, strict=True))
    thermal_shift = [
        ["#Settings"],
        ["#", "Well", "Protein", "Ligand", "Task", "Tm B", "dTm B", "Tm D"],
        *([1, well, "CA", pool, "Sample", 40, "", tm] for well, pool, tm in rows),
        [17, "H1", "CA", "none", "Reference", 40, "", 52.0],
        ["#", "Hits", "Protein", "Ligand", "Task", "Mean"],
        [1, "", "CA", "P2", "Sample", 60, 60, 60],
    ]
    assert answer(lines(thermal_shift, "\t")) == RIGHT
    beside_ct = lines(
        [
            ("Well", "Sample Name", "CT", "Tm1", "Tm2"),
            *((w, p, "Undetermined", t, "") for w, p, t in rows),
        ]
    )
    assert answer(beside_ct, values="shift") == RIGHT
    with pytest.raises(InputError, match="--values shift"):
        decoded(beside_ct)


def test_a_later_round_is_measured_from_the_first_rounds_baseline():
    first = by_pool("Tm", tms(S10=3, S57=-4), *DMSO)
    later = [(decoded(first).next_round, file("pool,Tm\n1,57.1\n2,46.5\n"))]
    outcome = decoded(first, later_rounds=later)
    assert (outcome.table.positives[0], outcome.summary.answers[0].level) == ("S10,S57", "safe")


def screen(method, stock):
    files = FOLDER / f"{method}.csv", FOLDER / f"{method}_{stock}.txt"
    return decode_files(*files, wells=FOLDER / f"{method}_pools.tsv", max_positives=1)


def test_the_ligand_screens_hit_is_hidden_only_by_the_large_pools_of_the_weak_stock():
    found = [
        screen(m, s).table.positives[0] for m in ("binary", "matrix") for s in ("0.5mM", "5mM")
    ]
    assert found == ["", HIT, HIT, HIT]


def test_without_controls_a_binary_design_cannot_tell_the_unshifted_pools():
    shifted = np.array([55.0, 55.1, 54.9, 55.05, 52.0, 52.1, 51.9])
    text = lines([("pool", "Tm"), *enumerate(shifted[[4, 0, 1, 5, 2, 6, 3]], start=1)])
    outcome = decode_files(FOLDER / "binary.csv", file(text), max_positives=1)
    assert outcome.table.directions[0] == "up"
    assert "not certain which group" in outcome.summary.warnings[0]
