import numpy as np
import pandas as pd
import pytest

from benchmarks.real_sites import simulate
from poolpy_core import Design, InputError
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.simulation import RealSites, Settings, Simulation
from poolpy_seq.simulation.scoring import samples_meeting

#: Among so many of RegulonDB's factors, the share of sites where 1, 2, and 3 or more of them meet.
REGULONDB_SHARES = {10: (0.84, 0.14, 0.02), 28: (0.72, 0.21, 0.07), 96: (0.41, 0.24, 0.35)}


def alone(samples):
    return Design(np.eye(samples))


def bound_sites(samples, **settings):
    truth = Simulation(alone(samples), Settings(**settings)).truth
    return truth[truth["enrichment"] > 1]


def meeting_shares(truths):
    counts = [np.bincount(samples_meeting(truth).clip(max=3), minlength=4)[1:] for truth in truths]
    return np.mean([one / one.sum() for one in counts], axis=0)


@pytest.mark.parametrize(("samples", "runs"), [(10, 60), (28, 30), (96, 15)])
def test_the_default_is_as_crowded_as_real_factors(samples, runs):
    shares = meeting_shares(bound_sites(samples, seed=seed) for seed in range(runs))
    assert shares == pytest.approx(REGULONDB_SHARES[samples], abs=0.06)


@pytest.mark.usefixtures("real_data")
@pytest.mark.parametrize("samples", [28, 96])
def test_random_sets_of_regulondbs_factors_have_those_shares(samples):
    truths = (simulate("regulondb", alone(samples), seed).truth for seed in range(12))
    assert meeting_shares(truths) == pytest.approx(REGULONDB_SHARES[samples], abs=0.04)


def test_the_default_is_as_uneven_as_a_real_plate():
    """Of 90 Rhodanobacter factors, 58 gave no peak and eight held 94% of the summits."""
    counts = [bound_sites(90, seed=seed)["sample"].value_counts() for seed in range(10)]
    assert {90 - len(one) for one in counts} == {58}
    assert np.mean([one[:8].sum() / one.sum() for one in counts]) == pytest.approx(0.94, abs=0.04)


@pytest.mark.parametrize(
    ("settings", "alive"), [({}, 4), ({"dead_share": 0}, 10), ({"dead": ("S2",)}, 9)]
)
def test_dead_samples_are_drawn_unless_the_user_says_which(settings, alive):
    assert bound_sites(10, **settings)["sample"].nunique() == alive


def test_some_samples_share_half_their_sites_with_a_relative():
    sites = bound_sites(24, dead_share=0, sites_per_sample=200)
    counts = sites["sample"].value_counts()
    abutting = sites.assign(other=sites["sample"].shift())[sites["summit"].diff() == 14]
    pairs = pd.crosstab(abutting["sample"], abutting["other"])
    shares = pairs.add(pairs.T, fill_value=0).max(axis=1) / counts
    shares = shares[counts[counts >= 30].index]
    assert shares.max() > 0.4 and shares.min() < 0.15
    assert sites["summit"].diff().min() == 14  # No motif overwrites another.


def test_the_sparse_model_gives_what_release_0_1_0_gave():
    settings = Settings(seed=3, sites_per_sample=10, depth=20, dead=("S2",), site_model="sparse")
    simulation = Simulation(alone(4), settings)
    fragments = simulation.fragments(simulation.libraries[0])
    assert simulation.truth["summit"].sum() == 3_885_303
    assert (len(fragments), fragments.starts.sum()) == (3558, 335_445_456)


def test_sparse_sites_are_unequal_in_number_and_some_are_shared_or_neighbours(paper_design):
    settings = Settings(sites_per_sample=100, site_model="sparse")
    simulation = Simulation(paper_design, settings, Genome({"a": 10**8}))
    counts, gaps = simulation.truth["sample"].value_counts(), np.diff(simulation.sites.centres)
    assert counts.max() > 5 * counts.min()
    assert 30 < (gaps < 30).sum() < 70 and 55 < ((gaps >= 100) & (gaps < 500)).sum() < 105


def real(*rows):
    return RealSites.place(pd.DataFrame(rows, columns=["name", "chrom", "start", "end"]), "s.bed")


SITES = real(("a", "1", 1000, 1020), ("B", "1", 1010, 1030), ("B", "2", 90_000, 93_000))


@pytest.mark.parametrize(("broad", "widths"), [(False, [14, 14]), (True, [20, 3000])])
def test_a_sample_gets_the_sites_of_its_name(broad, widths):
    design = Design(np.eye(2), ["b", "absent"])
    truth = Simulation(design, Settings(broad=broad), real_sites=SITES).truth
    assert truth[["sample", "chrom", "summit"]].to_numpy().tolist() == [
        ["b", "1", 1020],
        ["b", "2", 91_500],
    ]
    assert (truth["end"] - truth["start"]).tolist() == widths and (truth["enrichment"] > 1).all()


def test_unnamed_samples_stand_for_factors_that_the_seed_draws():
    truths = [Simulation(alone(1), Settings(seed=n), real_sites=SITES).truth for n in range(8)]
    assert {len(truth) for truth in truths} == {1, 2}
    with pytest.raises(InputError, match="sites for 2 factors, which is too few for 3"):
        Simulation(alone(3), Settings(), real_sites=SITES)


def test_shortening_a_genome_keeps_the_distances_within_a_cluster():
    assert SITES.shortened(50_000).table["start"].tolist() == [1000, 1010, 11_030]
    assert SITES.shortened(5_000).table["start"].tolist() == [1000, 1010]


def test_a_factor_whose_sites_were_cut_off_still_counts_as_one():
    sites = real(("a", "1", 1000, 1020), ("b", "1", 9000, 9020)).shortened(5000)
    assert len(Simulation(alone(2), Settings(), real_sites=sites).truth) == 1
