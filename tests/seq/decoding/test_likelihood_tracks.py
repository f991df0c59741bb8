from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from poolpy_seq.decoding import candidates
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.simulation import Settings, Simulation, score_events
from tests.seq.decoding.planted import PAIRS, SIZE, calls_near, experiment, library, ordinary_sites

pytestmark = pytest.mark.xdist_group("track-decoding")

ORDINARY = ordinary_sites(PAIRS)
HARD = [
    ("S1", 110_000, 1500, 0),
    ("S10", 110_000, 300, 0),
    ("S2", 120_000, 4000, 0),
    ("S9", 120_250, 300, 0),
    ("S3", 130_000, 800, 0),
    ("S3", 130_400, 800, 0),
    ("S4", 140_000, 5000, 3000),
    ("S5", 160_000, 90, 0),
]


def called(events):
    return events[events["status"].isin(["unique", "shared"])]


def warnings(decoding):
    failed = decoding.checks[decoding.checks["status"] == "warning"]
    return list(zip(failed["check"], failed["subject"], strict=True))


@pytest.fixture(scope="module")
def hard():
    return experiment(PAIRS, ORDINARY + HARD, everywhere=[(170_000, 900, 0)])


@pytest.fixture(scope="module")
def events(hard):
    return decode_by_likelihood(hard).events


def test_every_ordinary_site_goes_to_its_sample_and_nothing_else_is_called(events):
    for sample, centre, _, _ in ORDINARY:
        assert calls_near(events, centre, 40) == [("unique", sample)]
    assert len(called(events)) == len(ORDINARY) + 7


def test_two_samples_at_one_site(events):
    assert calls_near(events, 110_000) == [("shared", "S1,S10")]


@pytest.mark.parametrize("pair", [("S1", "S8"), ("S2", "S6"), ("S3", "S5")])
def test_summits_tell_apart_three_pairs_that_enrich_the_same_pools(pair):
    crowd = [(pair[0], 110_000, 1500, 0), (pair[1], 110_060, 1500, 0)]
    table = decode_by_likelihood(experiment(PAIRS, ORDINARY + crowd)).assignments
    near = table[table["called"] & table["summit"].between(109_000, 111_000)]
    assert tuple(near["sample"]) == pair
    assert near["event"].nunique() == 1
    assert near["summit"].tolist() == pytest.approx([110_000, 110_060], abs=12)


def test_a_faint_summit_beside_a_tall_one_is_an_event_of_its_own(events):
    assert calls_near(events, 120_000) == [("unique", "S2")]
    assert calls_near(events, 120_250) == [("unique", "S9")]


def test_two_summits_of_one_sample_are_two_events(events):
    assert calls_near(events, 130_000) == calls_near(events, 130_400) == [("unique", "S3")]


def test_a_broad_peak_is_one_call_that_spans_it(events):
    (event,) = called(events)[called(events)["summit"].between(137_000, 143_000)].itertuples()
    assert event.samples == "S4"
    assert abs(event.start - 138_500) < 400
    assert abs(event.end - 141_500) < 400


def test_a_site_too_faint_for_either_pool_alone_is_found(events):
    assert calls_near(events, 160_000) == [("unique", "S5")]


def test_a_region_that_sticks_in_every_pool_goes_to_nobody(events):
    assert calls_near(events, 170_000) == [("nonspecific", "")]


def test_scanning_in_blocks_finds_the_same_calls(hard, events, monkeypatch):
    monkeypatch.setattr(candidates, "_BLOCK_CELLS", 15_000)
    in_blocks = called(decode_by_likelihood(hard).events)
    assert in_blocks["samples"].tolist() == called(events)["samples"].tolist()


def test_without_a_control_on_many_contigs_and_with_a_blacklist():
    genome = Genome({str(number): 1000 for number in range(SIZE // 1000)})
    sites = [(sample, centre + 500, *rest) for sample, centre, *rest in ORDINARY]
    planted = experiment(
        PAIRS, sites, controls=0, genome=genome, blacklist=Blacklist([2490], [2495])
    )
    calls = called(decode_by_likelihood(planted).events)
    assert list(zip(calls["samples"], calls["chrom"], strict=True)) == [
        (sample, str(centre // 1000)) for sample, centre, _, _ in sites[1:]
    ]
    assert calls["summit"].between(460, 540).all()


def test_libraries_without_peaks_give_no_calls():
    decoding = decode_by_likelihood(experiment(PAIRS, []))
    assert called(decoding.events).empty
    assert warnings(decoding) == [("sample_signal", sample) for sample in PAIRS.samples]


def test_empty_libraries_give_empty_tables():
    plain = experiment(PAIRS, [])
    nothing = Fragments.collect(np.zeros(0, int), np.zeros(0, int))
    decoding = decode_by_likelihood(
        replace(plain, libraries=dict.fromkeys(plain.libraries, nothing))
    )
    assert decoding.events.empty
    assert ("pool_depth", "P1") in warnings(decoding)


def test_replicates_are_summed_and_one_from_another_pool_is_noticed():
    plain = experiment(PAIRS, ORDINARY, seed=3)
    rng = np.random.default_rng(2)
    again = library(rng, [site[1:] for site in ORDINARY if site[0] in ("S1", "S2", "S3", "S4")])
    libraries = {**plain.libraries, "again": again}
    right = replace(plain, libraries=libraries, pools={**plain.pools, "P1": ["P1", "again"]})
    decoding = decode_by_likelihood(right)
    assert called(decoding.events)["samples"].tolist() == [site[0] for site in ORDINARY]
    assert warnings(decoding) == []
    wrong = replace(plain, libraries=libraries, pools={**plain.pools, "P5": ["P5", "again"]})
    assert ("replicates", "P5 and again") in warnings(decode_by_likelihood(wrong))


def test_saturation_by_duplicates_is_reported():
    planted = experiment(PAIRS, [*ORDINARY, ("S1", 150_000, 100_000, 0)])
    assert warnings(decode_by_likelihood(planted)) == [("saturation", "P1"), ("saturation", "P2")]


def test_a_simulated_experiment_is_decoded_precisely():
    simulation = Simulation(PAIRS, Settings(seed=7, sites_per_sample=20, site_model="sparse"))
    score = score_events(decode_by_likelihood(simulation.experiment()).events, simulation.truth)
    assert score.precision >= 0.95
    assert score.f1 >= 0.9


@pytest.mark.parametrize(("depth", "fewest"), [(100, 7), (400, 5), (500, 5), (2000, 2)])
def test_no_peak_of_the_papers_own_pools_goes_to_a_wrong_factor(
    real_data, paper_design, depth, fewest
):
    """The published profiles are coverage over the control, so the background is ours to choose."""
    profiles = pd.read_csv(real_data / "paper_pool_signal" / "profiles.tsv", sep="\t")
    centres = {site: 10_000 * (n + 1) for n, site in enumerate(profiles["site"].unique())}
    places = profiles["site"].map(centres) + profiles["bp_from_summit"]
    rng = np.random.default_rng(0)
    libraries = {"control": library(rng, depth=depth)}
    for pool in paper_design.pools:
        # A coverage of one takes a fragment of 200 bases every 200 bases.
        steps = [
            (place, height / 5, 40) for place, height in zip(places, profiles[pool], strict=True)
        ]
        libraries[pool] = library(rng, steps, depth)
    pools = {pool: [pool] for pool in paper_design.pools}
    real = Experiment(paper_design, Genome({"chr": SIZE}), libraries, pools, ["control"])
    calls = called(decode_by_likelihood(real).events)
    factors = {centre: site.split("_")[0] for site, centre in centres.items()}
    assert calls["samples"].tolist() == calls["summit"].round(-4).map(factors).tolist()
    assert len(calls) >= fewest
