import numpy as np
import pandas as pd
import pytest

from poolpy_core import Design
from poolpy_core.designs import choose_design
from poolpy_core.designs.follow_up import OpenEvents

DESIGN = choose_design(28, for_peaks=True).design


def assignments(*events):
    """Each event is a mapping from samples to their probabilities."""
    rows = [(n, sample, p, p > 0.9) for n, one in enumerate(events) for sample, p in one.items()]
    return pd.DataFrame(rows, columns=["event", "sample", "probability", "called"])


def pools_of(proposal, sample):
    return set(np.flatnonzero(proposal.matrix[proposal.samples.index(sample)]))


def test_one_pool_separates_the_two_samples_between_which_events_are_undecided():
    found = OpenEvents.estimate(DESIGN, assignments(*[{"S1": 0.5, "S2": 0.5}] * 50))
    proposal = found.propose(1, 2)
    assert pools_of(proposal, "S1") != pools_of(proposal, "S2")
    assert found.explain(proposal)["reason"].tolist()[:3] == ["hidden", "hidden", "silent"]


def test_a_sample_whose_pools_are_filled_by_a_dominant_one_is_pooled_away_from_it(paper_design):
    """In the paper's design, PdhR's one pool is among MetJ's three."""
    events = [{"MetJ": 1.0}] * 200 + [{"PdhR": 1.0}] * 20
    found = OpenEvents.estimate(paper_design, assignments(*events))
    proposal = found.propose(2, 2)
    assert pools_of(proposal, "PdhR") - pools_of(proposal, "MetJ")
    reasons = found.explain(proposal).set_index("sample")["reason"]
    assert reasons[["PdhR", "MetJ"]].tolist() == ["hidden", "diluted"]


def test_silent_samples_get_smaller_pools_and_a_settled_one_gives_way():
    events = [{f"S{number}": 1.0} for number in range(1, 23) for _ in range(2)]
    proposal = OpenEvents.estimate(DESIGN, assignments(*events)).propose(2, 2)
    assert proposal.pools_per_sample[22:].all() and proposal.pools_per_sample[:22].mean() < 0.25
    assert proposal.pool_sizes.max() < DESIGN.pool_sizes.min()


@pytest.mark.parametrize("pools", [1, 5, 40])
def test_a_proposal_keeps_every_row_and_has_no_empty_oversized_or_mixed_pool(pools):
    groups = np.arange(28) % 2
    proposal = OpenEvents.estimate(DESIGN, assignments()).propose(pools, 3, groups)
    assert proposal.samples == DESIGN.samples and proposal.pools[-1] == f"R3_P{pools}"
    assert proposal.pool_sizes.min() > 0 and proposal.pool_sizes.max() <= DESIGN.pool_sizes.max()
    assert all(len(set(groups[members])) == 1 for members in proposal.matrix.T)


def test_among_thousands_of_samples_the_undecided_ones_are_taken():
    design = Design(np.random.default_rng(0).random((3000, 300)) < 0.01)
    events = [{"S2999": 0.5, "S3000": 0.5}] * 30 + [{f"S{n}": 1.0} for n in range(1, 2900)]
    proposal = OpenEvents.estimate(design, assignments(*events)).propose(4, 2)
    assert pools_of(proposal, "S2999") != pools_of(proposal, "S3000")
