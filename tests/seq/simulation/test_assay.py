from itertools import combinations

import numpy as np
import pytest

from poolpy_core import Design, InputError
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.coverage import depth_at
from poolpy_seq.simulation import Settings, Simulation

ONE_SAMPLE = Design([[1]])


def small(design, **settings):
    usual = {"sites_per_sample": 10, "depth": 100, "site_model": "sparse"}
    return Simulation(design, Settings(**usual | settings))


def folds(simulation, name, positions=None):
    """Coverage over the library's own median, at the sites unless told otherwise."""
    library = next(one for one in simulation.libraries if one.name == name)
    fragments = simulation.fragments(library)
    everywhere = depth_at(fragments, np.arange(0, simulation.genome.size, 100))
    positions = simulation.sites.centres if positions is None else positions
    return depth_at(fragments, positions) / np.median(everywhere)


def test_a_seed_gives_one_experiment_whatever_is_drawn_first(paper_design):
    first, second, other = small(paper_design), small(paper_design), small(paper_design, seed=1)
    second.fragments(second.libraries[3])
    one, two = (each.fragments(each.libraries[0]) for each in (first, second))
    assert np.array_equal(one.starts, two.starts) and np.array_equal(one.copies, two.copies)
    assert first.truth.equals(second.truth) and not first.truth.equals(other.truth)


def test_depth_counts_duplicates_and_peaks_take_their_share_from_the_background(paper_design):
    simulation = small(paper_design, noise=0)
    libraries = simulation.experiment().libraries
    for fragments in libraries.values():
        assert fragments.copies.sum() == pytest.approx(simulation.genome.size / 10, rel=0.02)
        assert 0.09 < 1 - len(fragments) / fragments.copies.sum() < 0.13
    grid = np.arange(0, simulation.genome.size, 100)
    pool, control = (np.median(depth_at(libraries[n], grid)) for n in ("Pool_3", "control_1"))
    assert pool < 0.85 * control


@pytest.mark.parametrize("broad", [False, True])
def test_the_truth_is_what_a_single_assay_shows(broad):
    simulation = small(ONE_SAMPLE, sites_per_sample=30, noise=0, singles=True, broad=broad)
    ratios = folds(simulation, "single_S1") / simulation.truth["enrichment"]
    assert np.median(ratios) == pytest.approx(1, abs=0.08)


def test_dilution_costs_loose_sites_more_than_tight_ones():
    design = Design(np.ones((8, 1)))
    simulation = small(design, noise=0, depth=400)
    kept = (folds(simulation, "P1") - 1) / (simulation.truth["enrichment"] - 1)
    affinities = simulation.sites.affinities
    assert np.median(kept[affinities < 0.3]) < 0.2
    assert np.median(kept[affinities > 5]) > 0.4


def test_a_pool_without_the_sample_and_a_dead_sample_show_nothing(paper_design):
    simulation = small(paper_design, sites_per_sample=20, dead=("DgoR",), noise=0)
    seen = folds(simulation, "Pool_0")
    is_dead = simulation.truth["sample"] == "DgoR"
    in_pool = paper_design.matrix[simulation.sites.samples, 0]
    assert np.median(seen[in_pool & ~is_dead]) > 4
    assert np.median(seen[~in_pool]) < 1.3 and np.median(seen[is_dead]) < 1.5
    assert (simulation.truth["enrichment"][is_dead] == 1).all()


def log_ratios_between_pools(design, noise):
    ratios = []
    for seed in range(15):
        simulation = small(design, sites_per_sample=4, seed=seed, noise=noise)
        experiment, sites = simulation.experiment(), simulation.sites
        shares = np.array(
            [depth_at(one, sites.centres) / len(one) for one in experiment.libraries.values()]
        )
        control = shares[4:].mean(axis=0)
        for site, sample in enumerate(sites.samples):
            heights = shares[:4, site][design.matrix[sample]] / control[site] - 1
            pairs = combinations(np.maximum(heights, 0.1), 2)
            ratios += [np.log(one / two) for one, two in pairs if max(one, two) > 4]
    return np.sqrt(np.mean(np.square(ratios)))


def test_one_samples_pools_differ_as_widely_as_the_papers(paper_design, real_data):
    rows = (real_data / "paper_pool_signal/summits.tsv").read_text().splitlines()[1:]
    real = []
    for site, *heights in map(str.split, rows):
        code = paper_design.matrix[paper_design.samples.index(site.partition("_")[0])]
        real += [a - b for a, b in combinations(np.log(np.array(heights, float)[code]), 2)]
    expected = np.sqrt(np.mean(np.square(real)))
    assert log_ratios_between_pools(paper_design, noise=1) == pytest.approx(expected, rel=0.2)


def test_noise_widens_the_gains(paper_design):
    quiet, usual, doubled = (log_ratios_between_pools(paper_design, noise) for noise in (0, 1, 2))
    assert 1.3 * quiet < usual and 1.3 * usual < doubled


def test_pools_have_background_that_controls_lack_and_bias_that_they_share():
    design = Design([[1, 1]])
    simulation = Simulation(design, Settings(sites_per_sample=1), Genome({"a": 500_000}))
    grid = np.arange(1000, 499_000, 500)
    logs = {one.name: np.log(folds(simulation, one.name, grid)) for one in simulation.libraries}
    assert np.std(logs["P1"] - logs["P2"]) > 1.5 * np.std(logs["control_1"] - logs["control_2"])
    assert np.corrcoef(logs["control_1"], logs["control_2"])[0, 1] > 0.6


def test_nonspecific_regions_stand_in_every_pool(paper_design):
    simulation = small(paper_design, sites_per_sample=30, noise=0)
    nonspecific = simulation.nonspecific_regions
    for name in paper_design.pools:
        seen = folds(simulation, name, nonspecific["summit"].to_numpy())
        assert np.median(seen / nonspecific["enrichment"]) == pytest.approx(1, abs=0.2)
    seen = folds(simulation, "control_1", nonspecific["summit"].to_numpy())
    assert seen[~nonspecific["in_controls"]].max() < 1.8


def test_libraries_follow_the_settings():
    simulation = small(Design([[1, 0], [0, 1]]), replicates=2, controls=1, singles=True)
    assert [(one.name, one.target) for one in simulation.libraries] == [
        *[("P1_rep1", "P1"), ("P1_rep2", "P1"), ("P2_rep1", "P2"), ("P2_rep2", "P2")],
        *[("control_1", ""), ("single_S1", "S1"), ("single_S2", "S2")],
    ]
    experiment = simulation.experiment()
    assert experiment.pools["P2"] == ["P2_rep1", "P2_rep2"] and experiment.controls == ["control_1"]


def test_no_fragment_crosses_a_contigs_end():
    genome = Genome({f"c{number}": 900 + number for number in range(200)} | {"tiny": 5})
    simulation = Simulation(ONE_SAMPLE, Settings(), genome)
    fragments = simulation.fragments(simulation.libraries[0])
    assert (fragments.ends <= genome.contig_bounds(fragments.starts)[1]).all()
    assert (np.diff(fragments.starts) >= 0).all() and fragments.starts[0] >= 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"dead": ("Metj",)}, "Did you mean 'MetJ'"),
        ({"depth": float("nan")}, "depth is nan"),
        ({"depth": 100_000}, "Lower the depth"),
        ({"sites_per_sample": 10**6}, "fewer sites"),
        ({"dead_share": 60}, "dead share is 60"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_impossible_settings_are_refused(paper_design, settings, message):
    with pytest.raises(InputError, match=message):
        Simulation(paper_design, Settings(**settings))
