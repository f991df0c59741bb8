from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from poolpy_core import Design, InputError
from poolpy_core.designs import choose_design
from poolpy_core.likelihood import Signal, decode_counts
from poolpy_core.likelihood.count_model import CountModel, CountParameters
from poolpy_core.likelihood.evidence import Contamination, Evidence, LevelGrid
from poolpy_core.likelihood.posterior import Posterior
from poolpy_core.likelihood.prior import SetPrior
from poolpy_core.likelihood.search import Sets
from poolpy_core.likelihood.summit_offsets import SummitOffsets
from tests.core.likelihood.test_decode_counts import PAIRS


def crowded(design, sizes, strength=8.0):
    """Counts over a background of 50, and the set of samples at each event."""
    rng = np.random.default_rng(0)
    gains = design.matrix * rng.lognormal(0, 0.3, design.matrix.shape)
    truth = [rng.choice(len(gains), size, replace=False) for size in sizes]
    levels = np.array(
        [rng.lognormal(np.log(strength), 0.7, len(one)) @ gains[one] for one in truth]
    )
    levels *= rng.lognormal(0, 0.15, levels.shape)
    counts = rng.poisson(50 * (rng.lognormal(0, 0.1, levels.shape) + levels))
    return Signal(counts, 50, 0.1), [{design.samples[n] for n in one} for one in truth]


def called(decoded):
    table = decoded.assignments[decoded.assignments["called"]]
    return [set(table["sample"][table["row"] == row]) for row in decoded.calls.index]


def count_model(design, signal):
    grid = LevelGrid.spanning(signal, loss=False)
    evidence = Evidence(signal, grid, Contamination.fit(signal, loss=False))
    return CountModel(evidence, CountParameters.initial(design.matrix, grid.strengths))


def test_the_sets_of_each_size_share_that_sizes_prior_weight():
    prior = SetPrior(np.array([0.6, 0.2, 0.1, 0.06, 0.04]), np.array([900, 70, 20, 5, 1.0]), 1)
    for size in range(1, 5):
        weights = prior.log_weights(np.array(list(combinations(range(5), size))))
        assert np.exp(weights).sum() == pytest.approx(prior.sizes[size])


def test_the_search_gives_the_probabilities_of_listing_every_set():
    signal, _ = crowded(PAIRS, [1, 2, 3, 4] * 10)
    model = count_model(PAIRS, signal)
    prior = SetPrior.from_counts(np.full(11, 8.0), np.array([20, 10, 6, 3, 1.0]), 0, 1000)
    every = []
    for size in range(6):
        members = np.array(list(combinations(range(11), size)), int)
        events = np.repeat(np.arange(40), len(members))
        fitted = model.fit(Sets.unfitted(events, np.tile(members, (40, 1))))
        every.append(model.fit(fitted))
    listed, searched = (
        one.marginals().set_index(["event", "source"])["probability"]
        for one in (
            Posterior.of(every, prior, model.inconsistent()),
            Posterior.infer(model, prior, model.inconsistent()),
        )
    )
    errors = listed.sub(searched, fill_value=0).abs()
    # With most of five pools enriched, hundreds of sets share the posterior.
    assert errors.mean() < 0.03
    calls = searched[searched > 0.9].drop(10, level="source").index  # 10 is nonspecific.
    assert len(calls) >= 10
    assert errors[calls].max() < 0.03


@pytest.mark.parametrize(
    ("members", "tolerance"), [([0, 7], 0.01), ([0, 1], 0.3), ([0, 1, 5], 0.5)]
)
def test_the_marginal_likelihood_is_the_sum_over_all_strengths(members, tolerance):
    levels = np.array([9, 4, 20])[: len(members)] @ PAIRS.matrix[members]
    model = count_model(PAIRS, Signal([50 * (1 + levels)], 50, 0.1))
    strengths = np.array(list(product(np.exp(model.grid.log_strengths), repeat=len(members))))
    totals = strengths @ model.parameters.factors[members]
    steps = model.grid.steps(totals + 1e-30)
    by_pool = model.evidence.table[0, np.arange(5), model.parameters.scatters[0], steps]
    exact = special.logsumexp(np.where(totals > 0, by_pool, model.stray).sum(axis=1))
    fitted = model.fit(Sets.unfitted(np.zeros(1, int), np.array([members])))
    assert fitted.log_likelihoods[0] == pytest.approx(exact - np.log(len(totals)), abs=tolerance)


def test_summits_that_agree_favour_one_site_and_others_favour_two():
    summits = SummitOffsets(np.array([[0, 0, 0.8, 0.8]]), np.full((1, 4), 0.05), 0.05)
    pairings = np.array([[[1, 1, 0, 0], [0, 0, 1, 1]], [[1, 0, 1, 0], [0, 1, 0, 1]]], float)
    scores, sites = summits.score(np.zeros(2, int), pairings)
    assert sites[0] == pytest.approx([0, 0.8], abs=0.02)
    assert scores[0] > 3
    # The wrong pairing is left with little more than the case of unrelated summits.
    assert scores[1] == pytest.approx(np.log(0.02), abs=0.1)


def test_up_to_five_samples_at_an_event_are_called():
    design = choose_design(96, method="steiner", max_positives=2, max_pools_per_sample=3).design
    sizes = np.array([1] * 300 + [2, 3, 4, 5] * 25)
    signal, truth = crowded(design, sizes)
    decoded = decode_counts(design, signal, searched=20_000)
    found = called(decoded)
    right = np.array([len(one & true) for one, true in zip(found, truth, strict=True)])
    assert right.sum() >= 0.99 * sum(map(len, found))
    for size in range(1, 6):
        assert right[sizes == size].mean() >= 0.85 * size
    many = decoded.calls[[len(one) > 1 for one in found]]
    assert set(many["status"]) == {"shared"}
    assert [set(cell.split(",")) for cell in many["samples"]] == [s for s in found if len(s) > 1]


def test_a_certain_sample_is_called_when_its_partners_are_not():
    design = Design([[pool in pair for pool in range(7)] for pair in combinations(range(7), 2)])
    signal, _ = crowded(design, [1] * 200 + [2] * 40 + [3] * 20)
    signal.counts[0] = [5000, 5000, 400, 400, 400, 400, 50]
    table = decode_counts(design, signal, searched=20_000).assignments.query("row == 0")
    assert table["sample"][table["called"]].tolist() == ["S1"]
    assert (table["probability"] > 0.1).sum() > 3


def test_strength_is_the_fold_change_without_dilution():
    folds = np.repeat([21, 41, 81], 10)
    # Each pool holds four samples.
    counts = 1000 * (1 + (folds[:, None] - 1) / 4 * np.tile(PAIRS.matrix, (3, 1)))
    table = decode_counts(PAIRS, Signal(counts, 1000, 0.05), searched=1000).assignments
    assert table["strength"].to_numpy() == pytest.approx(folds, rel=0.15)


def test_gains_and_losses_in_one_table_and_at_one_event():
    rng = np.random.default_rng(0)
    folds = np.repeat([3, 0.3, 1], 100)[:, None] ** np.tile(PAIRS.matrix, (30, 1))
    folds[-1] = [3, 3, 1, 0.3, 0.3]
    signal = Signal(stats.poisson.rvs(2000 * folds, random_state=rng), 2000, 0.03)
    decoded = decode_counts(PAIRS, signal, direction="both")
    assert called(decoded) == [{s} for s in PAIRS.samples] * 20 + [set()] * 99 + [{"S1", "S10"}]
    strengths = decoded.assignments.query("called")["strength"].to_numpy()
    assert (strengths[:100] > 3).all()
    assert strengths[100:200] == pytest.approx(0.3, rel=0.2)


def test_ten_thousand_samples():
    wells = np.array(list(product(range(10), repeat=4))) + 10 * np.arange(4)
    design = Design((wells[..., None] == np.arange(40)).any(axis=1))
    signal, truth = crowded(design, [1] * 60)
    found = called(decode_counts(design, signal, searched=1000))
    assert all(one <= true for one, true in zip(found, truth, strict=True))
    assert sum(map(len, found)) >= 57


def test_labelled_columns_are_matched_to_the_pools_by_name():
    depths = pd.Series([1, 2, 3, 4, 5], PAIRS.pools)
    signal, truth = crowded(PAIRS, [1] * 50, strength=30)
    counts = pd.DataFrame(signal.counts, columns=PAIRS.pools) * depths
    shuffled = Signal(counts[["P3", "P1", "P5", "P2", "P4"]], 50 * depths[::-1], 0.1)
    assert called(decode_counts(PAIRS, shuffled, depths=depths[::-1])) == truth
    assert called(decode_counts(PAIRS, replace(shuffled[:40], noise=0.12))) == truth[:40]


@pytest.mark.parametrize(
    ("columns", "background"),
    [
        (["P1", "P2", "P3", "P4", "P9"], 50),
        (["P1", "P1", "P3", "P4", "P5"], 50),
        (PAIRS.pools, pd.Series(50, list("abcde"))),
        (None, pd.Series(50, PAIRS.pools[::-1])),
    ],
)
def test_labels_that_cannot_be_matched_are_refused(columns, background):
    with pytest.raises(InputError, match="labelled"):
        decode_counts(
            PAIRS, Signal(pd.DataFrame(np.ones((3, 5)), columns=columns), background, 0.1)
        )
