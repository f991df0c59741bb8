import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from poolpy_core.designs import batches, choose_design
from poolpy_core.designs.positive_counts import binomial_tail
from poolpy_core.designs.request import parse_share


@given(st.integers(1, 5000), st.floats(1e-7, 0.99), st.integers(0, 60))
def test_tails_are_the_binomials(samples, prevalence, positives):
    expected = binom.sf(positives, samples, prevalence)
    assert binomial_tail(samples, prevalence, positives) == pytest.approx(expected, 1e-8, 1e-200)


@pytest.mark.parametrize(("samples", "prevalence"), [(97, 0.005), (383, 0.01), (1000, 0.002)])
def test_plans_keep_the_familywise_error_with_the_lowest_maximum(samples, prevalence):
    def error(count, positives):
        sizes = [len(range(first, samples, count)) for first in range(count)]
        return 1 - math.prod(binom.cdf(positives, sizes, prevalence))

    for row in choose_design(samples, prevalence=prevalence).plan.itertuples():
        assert row.error == pytest.approx(error(row.batches, row.max_positives), abs=1e-10)
        assert row.error <= 0.01 < error(row.batches, row.max_positives - 1)


def test_no_other_batches_are_cheaper():
    plan = choose_design(200, prevalence=0.005, one_step=True).plan
    for count in range(1, 25):
        sizes = [len(range(first, 200, count)) for first in range(count)]
        most = next(d for d in range(1, 9) if math.prod(binom.cdf(d, sizes, 0.005)) >= 0.99)
        pools = sum(
            sizes.count(size) * choose_design(size, max_positives=most, one_step=True).plan.pools[0]
            for size in set(sizes)
        )
        assert plan.query("cheapest")["pools"].item() <= pools


def test_the_plan_is_carried_through_to_one_design(separates):
    choice = choose_design(97, prevalence=0.005, one_step=True)
    blocks = batches(choice.design)
    assert (choice.batches, choice.max_positives) == (2, 2)
    assert [len(block.samples) for block in blocks] == [49, 48]
    assert len(choice.design.pools) == choice.plan.query("cheapest")["pools"].item()
    assert all(separates(choice.design.matrix[block.samples], 2) for block in blocks)


def test_a_given_maximum_leaves_only_the_batches_to_plan():
    choice = choose_design(96, prevalence=0.005, max_positives=1, method="binary")
    # Eleven batches would do, but batches of 7 need only 3 pools: 42 in all, against 44.
    assert (choice.max_positives, choice.batches) == (1, 14)


def test_it_says_when_testing_singly_is_cheaper():
    common = choose_design(100, prevalence=0.4)
    assert common.method == common.plan.query("cheapest")["method"].item() == "individual"
    assert "singly" in common.reasons[1]
    fairly_common = choose_design(100, prevalence=0.1)
    assert fairly_common.method == "hierarchical"
    assert "In one step, testing each sample singly is cheaper" in fairly_common.reasons[1]


@pytest.mark.parametrize("text", [0.007, "0.007", "0.7%", " 0.7 % ", "0,7%", "7e-3"])
def test_a_prevalence_may_be_a_percentage(text):
    assert parse_share(text) == 0.007
