"""Every construction's guarantee: by brute force where small, by the overlap bound where large."""

import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poolpy_core.designs.arithmetic import Field, field_orders
from poolpy_core.designs.bench_limits import within_limits
from poolpy_core.designs.code import Code
from poolpy_core.designs.draws import mixed
from poolpy_core.designs.methods import REGISTRY, chinese_remainder
from poolpy_core.designs.methods.catalogue import catalogue
from poolpy_core.designs.request import Request

ONE_STEP = [name for name, method in REGISTRY.items() if method.kind == "one step"]


def build(method, *request, **settings):
    return within_limits(REGISTRY[method].build, Request(*request, **settings))


@pytest.mark.parametrize("method", ONE_STEP)
@pytest.mark.parametrize("positives", [1, 2, 3, 4])
def test_one_step_methods_separate_at_every_small_size(method, positives, separates):
    for samples in [*range(positives, 22), 26, 27, 28, 33] + [50, 65, 82] * (positives < 4):
        if code := build(method, samples, positives):
            assert len(code.words) == samples
            assert separates(code.matrix(), positives), samples


@pytest.mark.parametrize("method", [*ONE_STEP, "binary", "individual"])
@pytest.mark.parametrize(("samples", "positives"), [(7, 1), (100, 1), (30, 2), (13, 3)])
@pytest.mark.parametrize("errors", [1, 2])
def test_claimed_distances_hold(method, samples, positives, errors, distance):
    code = build(method, samples, positives, errors)
    if method in ("union-free", "cr-special") or (method == "binary" and positives > 1):
        assert code is None or code.distance == 0
    else:
        assert distance(code.matrix(), positives) >= code.distance >= 2 * errors + 1


@settings(max_examples=300)
@given(
    method=st.sampled_from(list(REGISTRY)),
    samples=st.integers(3, 45),
    positives=st.integers(1, 3),
    size=st.none() | st.integers(1, 12),
    weight=st.none() | st.integers(1, 5),
)
def test_limits_are_met_and_the_guarantee_kept(method, samples, positives, size, weight, separates):
    code = build(method, samples, positives, max_pool_size=size, max_pools_per_sample=weight)
    if code is None:
        assert weight or REGISTRY[method].needs
        return
    matrix = code.matrix()
    assert len(matrix) == samples
    assert 1 <= matrix.sum(axis=0).min() <= matrix.sum(axis=0).max() <= (size or samples)
    assert 1 <= matrix.sum(axis=1).min() <= matrix.sum(axis=1).max() <= (weight or math.inf)
    assert not code.distance or separates(matrix, positives)


@pytest.mark.parametrize("samples", [5, 50])
def test_a_random_design_leaves_no_sample_out(samples):
    assert build("random", samples, max_pools_per_sample=1).matrix().any(axis=1).all()


@pytest.mark.parametrize(
    ("method", "samples", "positives", "errors", "most_pools"),
    [
        ("steiner", 48, 2, 0, 16),
        ("steiner", 120, 2, 0, 21),
        ("steiner", 24, 3, 0, 19),
        ("steiner", 48, 3, 0, 25),
        ("steiner", 96, 3, 0, 35),
        ("steiner", 111, 3, 0, 37),
        ("steiner", 350, 3, 0, 49),
        ("steiner", 500, 4, 0, 65),
        ("steiner", 1000, 2, 0, 79),
        ("steiner", 72, 7, 0, 64),
        ("reed-solomon", 385, 3, 0, 49),
        ("reed-solomon", 512, 3, 0, 56),
        ("reed-solomon", 1000, 3, 0, 74),
        ("reed-solomon", 500, 4, 0, 72),
        ("reed-solomon", 512, 4, 1, 80),  # Two layers more than the field has elements.
        ("reed-solomon", 384, 2, 1, 48),  # As P-BEST.
        ("reed-solomon", 4000, 5, 2, 240),
        ("std", 3000, 4, 0, 153),
    ],
)
def test_large_codes_by_the_overlap_bound(method, samples, positives, errors, most_pools, overlap):
    matrix = build(method, samples, positives, errors).matrix()
    shared = overlap(matrix)
    margin = matrix.sum(axis=1).min() - positives * shared
    assert len(matrix) == samples
    assert matrix.shape[1] <= most_pools
    assert min(2 * margin, margin + shared) >= 2 * errors + 1


@pytest.mark.parametrize("stored", catalogue(), ids=lambda code: f"{code.size}-in-{code.pools}")
def test_every_stored_code(stored, overlap):
    matrix = Code(stored.words).matrix()
    assert len(matrix) == stored.size
    assert matrix.shape[1] <= stored.pools
    assert set(matrix.sum(axis=1)) == {stored.weight}
    if stored.kind == "packing":
        assert overlap(matrix) <= stored.strength
        return
    words = (matrix * (np.uint64(1) << np.arange(matrix.shape[1], dtype=np.uint64))).sum(axis=1)
    first, second = np.triu_indices(len(words), 1)
    pairs = words[first] | words[second]
    readouts = [np.zeros(1, np.uint64), words, pairs]
    if stored.strength == 3:
        readouts += [pairs[second < third] | word for third, word in enumerate(words)]
    assert np.diff(np.sort(np.concatenate(readouts))).all()


@pytest.mark.parametrize("size", [None, 3, 10])
def test_constant_weight_is_balanced_and_smallest(size):
    for samples in [*range(7, 140), 462, 1000]:
        matrix = build("constant-weight", samples, max_pool_size=size).matrix()
        pools = matrix.shape[1]
        assert len(np.unique(matrix, axis=0)) == samples
        assert len(set(matrix.sum(axis=1))) == 1
        assert np.ptp(matrix.sum(axis=0)) <= 1
        assert not any(
            math.comb(pools - 1, weight) >= samples
            and samples * weight <= (pools - 1) * (size or samples)
            for weight in range(1, 12)
        )


@pytest.mark.parametrize(("samples", "positives"), [(10, 1), (10, 3), (100, 2), (96, 3)])
def test_backtracking_finds_the_smallest_sum(samples, positives):
    request = Request(samples, positives)
    largest = chinese_remainder.first_primes(request)[-1]
    powers = [power for power in (2, 3, 4, 5, 7, 8, 9, 11, 13, 16, 17, 19) if power <= largest]
    sums = [
        sum(moduli)
        for count in range(1, 9)
        for moduli in combinations(powers, count)
        if math.lcm(*moduli) >= samples**positives
    ]
    assert chinese_remainder.build_backtrack(request).pools == min(sums)


def test_field_orders():
    orders = field_orders()
    assert [next(orders) for _ in range(12)] == [2, 3, 4, 5, 7, 8, 9, 11, 13, 16, 17, 19]


@pytest.mark.parametrize("order", [4, 7, 8, 9, 16, 25, 27, 32, 49, 64, 81])
def test_fields_are_fields(order):
    field = Field(order)
    a, b, c = np.ix_(*[np.arange(order)] * 3)
    add, times = field.add, field.multiply
    assert np.array_equal(times(a, add(b, c)), add(times(a, b), times(a, c)))
    assert np.array_equal(times(a, times(b, c)), times(times(a, b), c))
    assert times(a, b)[1:, 1:].all()


def test_random_numbers_are_splitmix64():
    first_state = np.array([0x9E3779B97F4A7C15], np.uint64)
    assert mixed(first_state)[0] == 0xE220A8397B1DCDAF
