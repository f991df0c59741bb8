from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poolpy_core import Design, read_design
from poolpy_core.designs import batches, check_table, choose_design, describe, guarantee
from poolpy_core.designs.proofs import Effort, prove
from poolpy_core.names import join_names
from poolpy_core.readouts import decode


@st.composite
def designs(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    shape = draw(st.integers(2, 9)), draw(st.integers(3, 24))
    return Design(rng.random(shape) < draw(st.sampled_from([0.2, 0.35, 0.5])))


def hides(matrix, others):
    return any(
        not (word & ~matrix[list(cover)].any(axis=0)).any()
        for sample, word in enumerate(matrix)
        for cover in combinations(set(range(len(matrix))) - {sample}, min(others, len(matrix) - 1))
    )


@settings(max_examples=300)
@given(design=designs())
def test_guarantees_are_those_of_brute_force(design, separates, distance):
    found, matrix = guarantee(design), design.matrix
    counts = range(1, len(matrix) + 1)
    assert found.exact
    assert found.max_positives == sum(separates(matrix, count) for count in counts)
    assert found.self_checking == sum(not hides(matrix, count) for count in counts)
    for count in range(1, min(found.max_positives, 3) + 1):
        truly = (distance(matrix, count) - 1) // 2
        assert 0 <= found.errors_tolerated(count) <= truly
        assert count > 1 or found.errors_tolerated(count) == truly
    assert found.errors_tolerated(found.max_positives + 1) == -1
    if found.max_positives < len(matrix):
        one, other = (np.isin(design.samples, names) for names in found.confusable)
        assert (one != other).any()
        assert max(one.sum(), other.sum()) == found.max_positives + 1
        assert np.array_equal(matrix[one].any(axis=0), matrix[other].any(axis=0))


@given(design=designs(), steps=st.integers(0, 30))
def test_a_proof_cut_short_claims_no_more(design, steps, distance):
    proof = prove(design.matrix, Effort(products=1e9, steps=steps, sets=0))
    for count, claimed in enumerate(proof.distances[:3], start=1):
        assert claimed <= distance(design.matrix, count)


@pytest.mark.parametrize(
    ("samples", "positives", "errors", "method"),
    [
        (500, 1, 0, "binary"),
        (96, 1, 2, "auto"),
        (96, 2, 1, "auto"),
        (1000, 2, 0, "auto"),
        (192, 3, 0, "auto"),
        (243, 2, 0, "cr-special"),
        (64, 3, 0, "cr-special"),
        (200, 3, 1, "cr-backtrack"),
        (2000, 5, 0, "auto"),
    ],
)
def test_what_was_asked_for_is_read_back_from_the_matrix(samples, positives, errors, method):
    request = {"max_positives": positives, "pool_errors": errors, "method": method}
    design = choose_design(samples, one_step=True, **request).design
    assert guarantee(design).errors_tolerated(positives) >= errors


@pytest.mark.parametrize(("positives", "errors"), [(1, 2), (2, 1), (3, 1)])
def test_the_decoder_gets_the_truth_despite_the_wrong_pools(positives, errors):
    design = choose_design(96, max_positives=positives, pool_errors=errors).design
    rng = np.random.default_rng(0)
    truths = [
        np.sort(rng.choice(96, rng.integers(positives + 1), replace=False)) for _ in range(200)
    ]
    readouts = np.array([design.matrix[truth].any(axis=0) for truth in truths])
    for readout in readouts:
        readout[rng.choice(len(readout), errors, replace=False)] ^= True
    table = pd.DataFrame(readouts, columns=design.pools)
    decoded = decode(design, table, max_positives=positives, pool_errors=errors)
    names = np.array(design.samples)
    assert decoded["positives"].tolist() == [join_names(names[truth]) for truth in truths]


def test_batches_are_found_in_any_order_and_the_weakest_counts():
    strong = choose_design(20, max_positives=2, method="steiner").design.matrix
    weak = choose_design(9, max_positives=1, method="matrix").design.matrix
    matrix = np.zeros((29, strong.shape[1] + 6), bool)
    matrix[:20, :-6], matrix[20:, -6:] = strong, weak
    rng = np.random.default_rng(0)
    design = Design(rng.permutation(rng.permutation(matrix), axis=1))
    assert sorted(len(batch.samples) for batch in batches(design)) == [9, 20]
    assert guarantee(design).max_positives == 1


def test_flaws_are_named():
    design = Design([[1, 1, 0], [1, 1, 0], [0, 0, 0]], samples="abc")
    text = " ".join(describe(design))
    assert guarantee(design).max_positives == 0
    assert "never tested: c." in text
    assert "empty: P3." in text
    assert "a = b" in text


def test_pbest(real_data):
    (path,) = (real_data / "pooled_testing/pbest").glob("*atrix*.csv")
    row = check_table(read_design(path)).iloc[0]
    assert row[["samples", "pools", "max_positives", "errors_tolerated"]].tolist() == [
        384,
        48,
        2,
        1,
    ]
