"""Probabilities of a wrong answer and visible swaps, against the decoder and brute force."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from poolpy_core import Design, InputError
from poolpy_core.designs import check_table, choose_design, describe
from poolpy_core.designs.code import words_of
from poolpy_core.designs.screen_power import Candidate, Screen, screen_power
from poolpy_core.designs.swaps import every_swap_shows, swaps
from poolpy_core.names import split_names
from poolpy_core.readouts import decode

RISKS = ["risk_extra_positive", "risk_false_negative", "risk_false_positive"]


def decoded_risk(design, positives, errors, count, flipped):
    """Decode every case, retest the candidates, and count the wrong answers that fit."""
    cases = []
    for truth in combinations(range(len(design.samples)), count):
        readout = design.matrix[list(truth)].any(axis=0)
        flips = np.eye(len(readout), dtype=bool)[readout == flipped]
        slipped = [readout] if flipped is None else readout ^ flips
        cases += [(set(truth), one, 1 / len(slipped)) for one in slipped]
    readouts = pd.DataFrame([readout for _, readout, _ in cases], columns=design.pools)
    table = decode(design, readouts, max_positives=positives, pool_errors=errors)
    wrong = 0
    for (truth, readout, weight), row in zip(cases, table.itertuples(), strict=True):
        called, retested = (
            {design.samples.index(name) for name in split_names(cell)}
            for cell in (row.positives, row.candidates)
        )
        answer = called | retested & truth
        fits = (design.matrix[list(answer)].any(axis=0) != readout).sum() <= errors
        is_accepted = row.status != "inconsistent" and fits and len(answer) <= positives
        wrong += weight * (is_accepted and answer != truth)
    return wrong / sum(weight for *_, weight in cases)


@pytest.mark.parametrize(
    ("method", "samples", "positives", "errors"),
    [
        ("binary", 20, 1, 0),
        ("binary", 20, 1, 1),
        ("binary", 12, 2, 0),
        ("matrix", 12, 2, 0),
        ("union-free", 14, 2, 0),
        ("robust", 12, 2, 0),
    ],
)
def test_risks_are_those_of_the_decoder(method, samples, positives, errors):
    limits = {"max_positives": positives, "pool_errors": errors}
    choice = choose_design(samples, method=method, **limits)
    slips = [(positives + 1, None), (positives, True), (positives, False)]
    expected = [decoded_risk(choice.design, positives, errors, *slip) for slip in slips]
    checked = check_table(choice.design, **limits).iloc[0]
    compared = choice.risks[choice.comparison["chosen"]].iloc[0]
    for row in checked, compared:
        assert row[RISKS].tolist() == pytest.approx(expected)
        assert row["risk_estimate"] == "exact"


def test_sampled_risks_are_near_the_exact_ones():
    design = choose_design(40, max_positives=2, one_step=True).design
    row = check_table(design).iloc[0]
    assert row["risk_estimate"] == "sampled"
    expected = decoded_risk(design, 2, 0, 2, True)
    assert row["risk_false_negative"] == pytest.approx(expected, abs=0.025)


def test_auto_states_its_risk_and_the_cost_of_robust():
    [line] = [line for line in choose_design(96, max_positives=1).reasons if "robust" in line]
    assert "100% after one false-negative pool" in line
    assert line.endswith("with 9 pools.")
    [line] = [line for line in choose_design(10, for_peaks=True).reasons if "robust" in line]
    assert "swapped pools" in line
    assert line.endswith("with 7 pools.")
    pools = len(choose_design(96, prevalence=0.005, method="robust").design.pools)
    assert f"with {pools} pools." in " ".join(choose_design(96, prevalence=0.005).reasons)


def test_swaps_equal_brute_force():
    rng = np.random.default_rng(0)
    outcomes = set()
    for _ in range(200):
        matrix = rng.random((rng.integers(2, 12), 4)) < rng.uniform(0.2, 0.7)
        matrix[0, -1] = True
        codes = {frozenset(np.flatnonzero(row).tolist()) for row in matrix}
        expected = {}
        for pair in combinations(range(4), 2):
            if changed := {code ^ {*pair} for code in codes if len(code & {*pair}) == 1}:
                expected[pair] = (len(changed & codes), len(changed - codes))
        pairs, *counts = swaps(words_of(matrix))
        assert list(map(tuple, pairs)) == list(expected)
        assert list(zip(*counts, strict=True)) == list(expected.values())
        shows = all(broken for _, broken in expected.values())
        assert every_swap_shows(words_of(matrix)) == shows
        outcomes.add(shows)
    assert outcomes == {True, False}


def test_a_hidden_swap_is_named():
    sentences = describe(choose_design(10, for_peaks=True).design)
    assert "10 would not show, such as P1 with P2" in sentences[-1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"prevalence": 0.005}, "96-fold (6.6 cycles"),
        ({"max_positives": 2, "max_dilution": 20}, "--max-pool-size 20"),
        ({"max_positives": 2, "max_dilution": 25}, None),
        ({"prevalence": 0.005, "max_pool_size": 48}, None),
        ({"prevalence": 0.005, "max_pool_size": 48, "max_dilution": 10}, "up to 10-fold"),
        ({"for_peaks": True, "method": "binary"}, "weak sites"),
        ({"for_peaks": True, "method": "robust"}, None),
    ],
)
def test_pools_that_dilute_too_much_cause_a_warning(settings, message):
    warnings = choose_design(96, **settings).warnings
    assert [message in warning for warning in warnings] == ([True] if message else [])


@pytest.mark.parametrize("value", [0.05, float("nan"), "20"])
def test_a_dilution_is_a_fold_change(value):
    with pytest.raises(InputError, match="For 1:20, write 20"):
        choose_design(96, max_positives=1, max_dilution=value)


DORFMAN = Design(np.eye(6).repeat(8, axis=0))


def power(candidate, **assay):
    return screen_power({"design": candidate}, Screen(**assay), runs=1500, seed=0).iloc[0]


def test_power_of_dorfman_pools_equals_the_textbook_formulas():
    row = power(Candidate(DORFMAN, None), prevalence=0.05, sensitivity=0.9, specificity=0.95)
    pool_is_positive = 0.9 * (1 - 0.95**8) + 0.05 * 0.95**8
    assert row["mean_tests"] == pytest.approx(6 + 48 * pool_is_positive, rel=0.04)
    assert row["recall"] == pytest.approx(0.9**2, abs=0.02)


def test_power_of_split_pools_equals_the_comparison():
    choice = choose_design(48, prevalence=0.03, method="hierarchical")
    screen = {"prevalence": 0.03, "sensitivity": 1, "specificity": 1}
    row = power(Candidate.given(choice.design, Screen(**screen)), **screen)
    expected = choice.comparison.query("chosen")["mean_tests"].item()
    assert row["mean_tests"] == pytest.approx(expected, rel=0.04)
    assert row["all_right"] == 1


@pytest.mark.parametrize(
    ("assay", "recall"),
    [
        ({"max_dilution": 8}, 1),
        ({"max_dilution": 7.9}, 0),
        # Pools of 8 cost 3 cycles, which takes the average positive to the limit.
        ({"ct_mean": 35, "ct_sd": 0.5, "ct_limit": 38}, 0.5),
    ],
)
def test_dilution_loses_weak_positives(assay, recall):
    row = power(Candidate(DORFMAN, None), max_positives=1, sensitivity=1, specificity=1, **assay)
    assert row["recall"] == pytest.approx(recall, abs=0.04)
