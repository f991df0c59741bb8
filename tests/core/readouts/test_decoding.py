"""The decoder against a brute force that tries every set of samples."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poolpy_core import Design, InputError
from poolpy_core.designs import METHODS, choose_design
from poolpy_core.names import split_names
from poolpy_core.readouts import decode
from poolpy_core.readouts.decoding import verdicts

GRID = Design(np.hstack([np.eye(3).repeat(3, axis=0), np.tile(np.eye(3), (3, 1))]))


def readouts(design, *rows):
    return pd.DataFrame(np.array(rows, float), columns=list(design.pools))


def planted(design, *samples):
    return design.matrix[list(samples)].any(axis=0).astype(float)


def decode_one(design, results, **options):
    return decode(design, readouts(design, results), **options).iloc[0]


def positions(cell, names):
    return {names.index(name) for name in split_names(cell)}


class BruteForce:
    def __init__(self, design, limit):
        samples = range(len(design.samples))
        sizes = range(min(limit, len(samples)) + 1)
        self.sets = [set(chosen) for size in sizes for chosen in combinations(samples, size)]
        self.patterns = np.array([planted(design, *chosen) for chosen in self.sets])

    def wrong_pools(self, results):
        return (self.patterns != results) & ~np.isnan(results)

    def fitting(self, results, errors):
        fits = self.wrong_pools(results).sum(axis=1) <= errors
        return [self.sets[row] for row in np.flatnonzero(fits)]

    def answer(self, results, errors):
        sets = self.fitting(results, errors)
        return (set.intersection(*sets), set.union(*sets)) if sets else None


def assert_as_brute_force(design, brute, results, errors, row):
    answer = brute.answer(results, errors)
    if answer is None:
        assert (row.status, row.positives) == ("inconsistent", "")
        return
    always, ever = answer
    wrong = brute.wrong_pools(results)
    overruled = set(np.flatnonzero(wrong[wrong.sum(axis=1) <= errors].all(axis=0)))
    sure = "corrected" if overruled else "unique" if always else "negative"
    assert row.status == ("ambiguous" if ever != always else sure)
    assert positions(row.positives, design.samples) == always
    assert positions(row.candidates, design.samples) == ever - always
    assert positions(row.overruled_pools, design.pools) == overruled

    pools = np.arange(len(results))
    without = [np.where(pools == pool, np.nan, results) for pool in pools]
    doubtful = {pool for pool in pools if brute.answer(without[pool], errors) != answer}
    assert positions(row.doubtful_pools, design.pools) == doubtful

    sets, retests = brute.fitting(results, errors), positions(row.retests, design.samples)
    assert len({frozenset(chosen & retests) for chosen in sets}) == len(sets)
    if retests and "fewer retests" not in row.note and len(ever - always) <= 10:
        for fewer in combinations(ever - always, len(retests) - 1):
            assert len({frozenset(chosen.intersection(fewer)) for chosen in sets}) < len(sets)


@st.composite
def small_cases(draw):
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    samples, pools = random.integers(1, 9), random.integers(2, 9)
    matrix = random.random((samples, pools)) < random.uniform(0.15, 0.6)
    design = Design(np.vstack([matrix, np.ones(pools)]))  # The last sample makes it one batch.
    results = planted(design, *np.flatnonzero(random.random(samples) < 0.25))
    results = np.where(random.random(pools) < 0.1, 1 - results, results)
    results[random.random(pools) < 0.08] = np.nan
    return design, results, int(random.choice([1, 2, 3, 4, 9])), int(random.choice([0, 0, 1, 2]))


@settings(max_examples=200)
@given(small_cases())
def test_equal_to_brute_force_on_any_design(case):
    design, results, limit, errors = case
    row = decode_one(design, results, max_positives=limit, pool_errors=errors)
    assert_as_brute_force(design, BruteForce(design, limit), results, errors, row)
    if unlimited := BruteForce(design, 9).answer(results, errors):
        named = positions(row.positives, design.samples) | positions(row.candidates, design.samples)
        assert unlimited[1] <= named | positions(row.masked, design.samples)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("errors", [0, 1])
def test_equal_to_brute_force_for_every_method(method, errors):
    dimensions = method.partition("multidim-")[2]
    samples = max(16, 2 ** int(dimensions or 0))
    design = choose_design(samples, max_positives=2, method=method).design
    random = np.random.default_rng(0)
    rows = np.array(
        [planted(design, *random.choice(samples, n % 4, replace=False)) for n in range(24)]
    )
    rows[12:] = np.where(random.random(rows[12:].shape) < 0.06, 1 - rows[12:], rows[12:])
    rows[::5, 1] = np.nan
    table = decode(design, readouts(design, *rows), max_positives=2, pool_errors=errors)
    brute = BruteForce(design, 2)
    for results, row in zip(rows, table.itertuples(), strict=True):
        assert_as_brute_force(design, brute, results, errors, row)


@pytest.mark.parametrize(("positives", "errors"), [(1, 1), (2, 1), (1, 2), (2, 2)])
@pytest.mark.parametrize("is_limit_given", [True, False])
def test_a_design_made_for_errors_gives_the_truth_every_time(positives, errors, is_limit_given):
    design = choose_design(40, max_positives=positives, pool_errors=errors, one_step=True).design
    random = np.random.default_rng(1)
    truths = [set(random.choice(40, n % (positives + 1), replace=False)) for n in range(150)]
    flips = [
        random.choice(len(design.pools), random.integers(errors + 1), replace=False) for _ in truths
    ]
    rows = np.array([planted(design, *truth) for truth in truths])
    for row, pools in zip(rows, flips, strict=True):
        row[pools] = 1 - row[pools]
    limit = positives if is_limit_given else None
    table = decode(design, readouts(design, *rows), max_positives=limit, pool_errors=errors)
    for row, truth, pools in zip(table.itertuples(), truths, flips, strict=True):
        assert positions(row.positives, design.samples) == truth
        assert positions(row.overruled_pools, design.pools) == set(pools)
        assert row.status == ("corrected" if len(pools) else "unique" if truth else "negative")


def test_a_false_negative_pool_never_gives_a_wrong_call_in_the_shifted_transversal_design():
    design = choose_design(96, max_positives=2, method="std").design
    random = np.random.default_rng(2)
    truths = [set(random.choice(96, 2, replace=False)) for _ in range(300)]
    rows = np.array([planted(design, *truth) for truth in truths])
    dropped = [random.choice(np.flatnonzero(row)) for row in rows]
    rows[np.arange(300), dropped] = 0
    table = decode(design, readouts(design, *rows), max_positives=2)
    for row, truth, pool in zip(table.itertuples(), truths, dropped, strict=True):
        assert row.status == "inconsistent"
        assert truth <= positions(row.candidates, design.samples)
        assert design.pools[pool] in split_names(row.doubtful_pools)


def test_one_retest_settles_two_positives_in_a_grid():
    row = decode_one(GRID, planted(GRID, 0, 4), max_positives=2)
    assert (row.status, row.candidates, row.retests) == ("ambiguous", "S1,S2,S4,S5", "S1")


def test_without_a_limit_the_designs_own_is_assumed_and_said(paper_design):
    row = decode_one(paper_design, [0, 0, 1, 1])
    assert (row.status, row.positives, row.masked) == ("unique", "RutR", "PdhR,TorR")
    assert "assumes at most 1 positive" in row.note


def test_more_positives_than_the_design_resolves_give_candidates():
    row = decode_one(GRID, planted(GRID, 0, 4))
    assert (row.status, row.retests) == ("ambiguous", "S1,S2,S4,S5")
    assert "more positives than the design" in row.note
    row = decode_one(GRID, planted(GRID, 0, 4), max_positives=1)
    assert (row.status, row.candidates) == ("inconsistent", "S1,S2,S4,S5")
    assert "fits with more positives" in row.note


def test_the_designs_limit_is_not_assumed_when_a_pool_is_missing(paper_design):
    row = decode_one(paper_design, [0, np.nan, 0, 1])
    assert (row.candidates, row.unknown_pools) == ("PdhR,DhaR,Mlc", "Pool_1")


def test_a_sample_in_no_pool_is_never_cleared():
    design = Design([[1, 0], [0, 1], [0, 0]])
    assert decode_one(design, [0, 0]).candidates == "S3"
    assert decode_one(design, [1, 0], max_positives=1).masked == "S3"


def test_limits_hold_for_each_batch():
    binary = choose_design(8, max_positives=1, method="binary").design.matrix
    design = Design(np.kron(np.eye(3), binary))
    results = planted(design, 2, 15, 23)  # The last sample of each batch has a pool to itself.
    for limit in 1, None:
        row = decode_one(design, results, max_positives=limit)
        assert (row.status, row.positives) == ("unique", "S3,S16,S24")
    row = decode_one(design, planted(design, 2, 8, 15), max_positives=1)
    assert (row.status, row.positives, row.candidates) == ("inconsistent", "S3", "S9,S16")


def test_a_positive_pool_without_samples_is_a_wrong_pool():
    design = Design([[1, 1, 1, 0]])
    assert decode_one(design, [1, 1, 1, 1]).doubtful_pools == "P4"
    row = decode_one(design, [1, 1, 1, 1], pool_errors=1)
    assert (row.status, row.overruled_pools) == ("corrected", "P4")


def test_a_search_that_is_cut_short_says_so_and_loses_no_sample(monkeypatch):
    design = choose_design(60, max_positives=1, method="binary").design
    results = planted(design, 6, 24)
    exact = decode_one(design, results, max_positives=3)
    monkeypatch.setattr(verdicts, "_SEARCH_STEPS", 100)
    row = decode_one(design, results, max_positives=3)
    assert "cut short" in row.note
    assert "cut short" not in exact.note
    assert set(split_names(row.candidates)) >= set(split_names(exact.candidates)) >= {"S7", "S25"}


def test_an_all_positive_readout_of_a_large_design_needs_no_search(monkeypatch):
    design = choose_design(500, max_positives=3, method="matrix").design
    monkeypatch.setattr(verdicts, "_SEARCH_STEPS", 100)
    row = decode_one(design, np.ones(len(design.pools)), max_positives=3)
    assert (row.status, row.note) == ("inconsistent", "fits with more positives")
    assert len(split_names(row.candidates)) == 500


@pytest.mark.parametrize("dtype", [bool, "boolean", int, float, object])
def test_any_yes_or_no_dtype_and_any_order_of_pools(dtype):
    frame = readouts(GRID, planted(GRID, 4), planted(GRID)).astype(dtype).iloc[:, ::-1]
    table = decode(GRID, frame.set_axis(["a", "b"]))
    assert table[["readout", "status", "positives"]].to_numpy().tolist() == [
        ["a", "unique", "S5"],
        ["b", "negative", ""],
    ]


def test_no_readouts_give_an_empty_table():
    table = decode(GRID, readouts(GRID, planted(GRID)).iloc[:0])
    assert table.empty
    assert list(table.columns[:4]) == ["readout", "status", "positives", "candidates"]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda frame: frame.assign(P9=0), {}, "no pool P9"),
        (lambda frame: frame.drop(columns="P2"), {}, "lack the pool P2"),
        (lambda frame: frame[[*frame, "P3"]], {}, "P3 more than once"),
        (lambda frame: frame.assign(P1=0.5), {}, "pool P1: .*0.5.* is neither yes nor no"),
        (lambda frame: frame.assign(P1="no"), {}, "neither yes nor no"),
        (lambda frame: frame, {"max_positives": 0}, "whole number from 1"),
        (lambda frame: frame, {"pool_errors": 0.5}, "whole number from 0"),
    ],
)
def test_mistakes_are_named(change, options, message):
    with pytest.raises(InputError, match=message):
        decode(GRID, change(readouts(GRID, planted(GRID))), **options)
