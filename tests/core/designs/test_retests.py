"""Mean tests are what the decoder really asks for."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from poolpy_core.designs import choose_design, split_pool
from poolpy_core.designs.bench_limits import within_limits
from poolpy_core.designs.methods import REGISTRY
from poolpy_core.designs.request import Request
from poolpy_core.designs.retest_costs import _RetestCounter, retests, sampled_retests
from poolpy_core.names import split_names
from poolpy_core.readouts import decode


def sets_up_to(samples, most):
    return [list(one) for size in range(most + 1) for one in combinations(range(samples), size)]


def candidates(design, sets, most):
    readouts = pd.DataFrame([design.matrix[one].any(axis=0) for one in sets], columns=design.pools)
    cells = decode(design, readouts, max_positives=most)["candidates"]
    return np.array([len(split_names(cell)) for cell in cells])


def chosen_row(choice):
    return choice.comparison.query("chosen").iloc[0]


@pytest.mark.parametrize("method", ["matrix", "multidim-3", "binary", "random", "union-free"])
@pytest.mark.parametrize(("samples", "most"), [(30, 2), (18, 3)])
def test_exact_means(method, samples, most):
    choice = choose_design(samples, max_positives=most, method=method)
    asked = candidates(choice.design, sets_up_to(samples, most), most)
    row = chosen_row(choice)
    assert row["mean_tests"] == pytest.approx(len(choice.design.pools) + asked.mean())
    assert row["second_round"] == pytest.approx((asked > 0).mean())


def test_exact_means_over_a_prevalence():
    choice = choose_design(20, prevalence=0.02, max_positives=3, method="matrix")
    sets = sets_up_to(20, 3)
    weights = [0.02 ** len(one) * 0.98 ** (20 - len(one)) for one in sets]
    expected = 9 + np.average(candidates(choice.design, sets, 3), weights=weights)
    assert chosen_row(choice)["mean_tests"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("method", "size"), [("matrix", None), ("matrix", 3), ("binary", None), ("multidim-3", None)]
)
def test_the_samplers_count_is_the_decoders(method, size):
    design = choose_design(18, max_positives=3, method=method, max_pool_size=size).design
    counter = _RetestCounter(
        within_limits(REGISTRY[method].build, Request(18, 3, max_pool_size=size)), 3
    )
    sets = sets_up_to(18, 3)
    assert [counter.count(set(one)) for one in sets] == candidates(design, sets, 3).tolist()


@pytest.mark.parametrize("prevalence", [None, 0.01])
def test_sampled_means_lie_within_their_error(prevalence):
    request = Request(60, 3, prevalence=prevalence)
    code = REGISTRY["multidim-3"].build(request)
    exact = retests(code, request)
    drawn = [sampled_retests(code, replace(request, seed=seed), 200, 0) for seed in range(20)]
    scores = [(one.mean - exact.mean) / one.standard_error for one in drawn]
    assert exact.estimate == "exact"
    assert abs(np.mean(scores)) < 0.75
    assert 0.5 < np.std(scores) < 1.6


@pytest.mark.parametrize("method", ["hierarchical", "dorfman"])
def test_adaptive_means_by_playing_every_case(method):
    choice = choose_design(47, max_positives=2, method=method)
    split = split_pool if method == "hierarchical" else lambda pool: [[one] for one in pool]
    first = [np.flatnonzero(column).tolist() for column in choice.design.matrix.T]
    totals, steps = [], []
    for positives in map(set, sets_up_to(47, 2)):
        pools, tests, rounds = first, 0, 0
        while pools:
            tests, rounds = tests + len(pools), rounds + 1
            readout = [pool for pool in pools if len(pool) > 1 and positives & set(pool)]
            pools = [part for pool in readout for part in split(pool)]
        totals.append(tests)
        steps.append(rounds)
    assert chosen_row(choice)["mean_tests"] == pytest.approx(np.mean(totals))
    assert chosen_row(choice)["steps"] == max(steps)


def test_dorfmans_own_figure():
    row = chosen_row(choose_design(1100, prevalence=0.01, method="dorfman"))
    assert row["largest_pool"] == 11
    assert row["mean_tests"] == pytest.approx(1100 * (1 / 11 + 1 - 0.99**11))


@pytest.mark.parametrize(("samples", "prevalence"), [(96, 0.005), (300, 0.01), (200, 0.1)])
def test_no_even_splits_beat_the_hierarchical_ones(samples, prevalence):
    def after(size, parts):
        small, larger = divmod(size, parts)
        return (parts - larger) * best(small) + (larger and larger * best(small + 1))

    @cache
    def best(size):
        positive = 1 - (1 - prevalence) ** size
        return min((n * positive + after(size, n) for n in range(2, size + 1)), default=0)

    optimum = min(pools + after(samples, pools) for pools in range(1, samples + 1))
    row = chosen_row(choose_design(samples, prevalence=prevalence, method="hierarchical"))
    assert math.isclose(row["mean_tests"], optimum, rel_tol=1e-6)
