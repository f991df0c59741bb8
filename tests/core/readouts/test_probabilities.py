"""Probabilities and prevalence, against sums over every set and closed forms."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from poolpy_core import Design, InputError
from poolpy_core.readouts import Decoding

RATES = {"sensitivity": 0.9, "specificity": 0.97}


def decoding(design, *rows):
    return Decoding(design, pd.DataFrame(np.array(rows, float), columns=list(design.pools)))


def random_case(samples, pools, seed):
    random = np.random.default_rng(seed)
    design = Design(random.random((samples, pools)) < 0.3)
    results = (random.random(pools) < 0.6).astype(float)
    results[0] = np.nan
    return design, results


def every_set(design, results):
    sets = np.array(list(product([0.0, 1.0], repeat=len(design.samples))))
    reads_yes = np.where(sets @ design.matrix, RATES["sensitivity"], 1 - RATES["specificity"])
    return sets, np.nanprod(results * reads_yes + (1 - results) * (1 - reads_yes), axis=1)


@pytest.mark.parametrize(("samples", "tolerance"), [(8, 1e-4), (16, 0.02)])
@pytest.mark.parametrize("seed", range(3))
def test_probabilities_equal_the_sum_over_every_set(samples, tolerance, seed):
    design, results = random_case(samples, 8, seed)
    sets, likelihoods = every_set(design, results)
    weights = likelihoods * (0.1 / 0.9) ** sets.sum(axis=1)
    found = decoding(design, results).probabilities(prevalence=0.1, **RATES)
    assert found.probability.is_monotonic_decreasing
    by_sample = found.set_index("sample").probability[list(design.samples)]
    assert by_sample.to_numpy() == pytest.approx(weights @ sets / weights.sum(), abs=tolerance)


def test_a_positive_pool_of_many_raises_all_its_samples_alike():
    found = decoding(Design(np.ones((200, 1))), [1]).probabilities(
        prevalence=0.01, sensitivity=1, specificity=1
    )
    assert found.probability.to_numpy() == pytest.approx(0.01 / (1 - 0.99**200), abs=0.003)


def test_prevalence_from_single_tests_is_jeffreys_interval():
    row = decoding(Design(np.eye(50)), [1] * 4 + [0] * 46).prevalence().iloc[0]
    expected = [0.08, *stats.beta(4.5, 46.5).interval(0.95)]
    assert row.iloc[1:].tolist() == pytest.approx(expected, abs=2e-4)


def test_prevalence_from_separate_pools_is_the_textbook_estimate():
    design = Design(np.eye(20).repeat(10, axis=0))
    table = decoding(design, [1] * 6 + [0] * 14, [0] * 20, [1] * 20, [np.nan] * 20).prevalence()
    assert table.prevalence.tolist() == pytest.approx(
        [1 - (14 / 20) ** 0.1, 0, 1, np.nan], abs=2e-4, nan_ok=True
    )
    assert (table.prevalence_low[1], table.prevalence_high[2]) == (0, 1)
    corrected = decoding(design, [1] * 6 + [0] * 14).prevalence(**RATES).prevalence[0]
    assert corrected == pytest.approx(1 - ((0.9 - 0.3) / 0.87) ** 0.1, abs=2e-4)


@pytest.mark.parametrize("seed", range(3))
def test_prevalence_from_overlapping_pools_equals_the_sum_over_every_set(seed):
    design, results = random_case(14, 12, seed)
    sets, likelihoods = every_set(design, results)
    by_size = np.bincount(sets.sum(axis=1).astype(int), likelihoods)
    grid, sizes = np.linspace(0, 1, 20_001)[1:-1, None], np.arange(15)
    mass = ((grid ** (sizes - 0.5) * (1 - grid) ** (13.5 - sizes)) @ by_size).cumsum()
    interval = grid[mass.searchsorted(np.array([0.025, 0.975]) * mass[-1]), 0]
    row = decoding(design, results).prevalence(**RATES).iloc[0]
    assert [row.prevalence_low, row.prevalence_high] == pytest.approx(interval, abs=0.02)


@pytest.mark.parametrize(
    "rates",
    [
        {"prevalence": 0.1, "sensitivity": 95, "specificity": 0.9},
        {"prevalence": 0.1, "sensitivity": 0.3, "specificity": 0.4},
        {"prevalence": 0, **RATES},
        {"prevalence": np.nan, **RATES},
    ],
)
def test_impossible_rates_are_refused(rates):
    with pytest.raises(InputError, match="fraction"):
        decoding(Design([[1]]), [1]).probabilities(**rates)
