from dataclasses import replace

import numpy as np
import pytest

from poolpy_core import Design
from poolpy_core.likelihood.calls import CALLED
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from tests.seq.decoding.planted import PAIRS, calls_near, experiment, library, ordinary_sites

NESTED = Design([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, 0, 1], [0, 1, 1]])
SITES = ordinary_sites(NESTED, each=5)


def with_second_replicate(
    sites, *, strength=1.0, depth=300, spikes=(), first_sites=SITES, design=NESTED
):
    """P1 gets a second library, which holds its share of `sites` and the `spikes`."""
    plain = experiment(design, first_sites)
    members = np.array(design.samples)[design.matrix[:, 0]]
    peaks = [(centre, count * strength, 0) for name, centre, count, _ in sites if name in members]
    again = library(np.random.default_rng(2), [*peaks, *spikes], depth)
    return replace(
        plain,
        libraries={**plain.libraries, "again": again},
        pools={**plain.pools, "P1": ["P1", "again"]},
    )


def called(decoding):
    return decoding.events["samples"][decoding.events["status"].isin(CALLED)].tolist()


def lone_peaks(decoding):
    rows = decoding.checks[decoding.checks["check"] == "lone_peaks"]
    return {row.subject: (row.value, row.status) for row in rows.itertuples()}


@pytest.mark.parametrize("height", [400, 1500, 6000])
def test_a_peak_in_one_replicate_is_no_site_of_the_pools_own_sample(height):
    decoding = decode_by_likelihood(with_second_replicate(SITES, spikes=[(150_000, height, 0)]))
    assert called(decoding) == [site[0] for site in SITES]
    assert lone_peaks(decoding) == {"P1": (0, "ok"), "again": (1, "ok")}
    (event,) = decoding.events[decoding.events["summit"].between(149_900, 150_100)].itertuples()
    assert event.enrichment_P1 > 2


def test_a_peak_in_one_replicate_does_not_turn_a_site_into_another_samples():
    sites = [*SITES, ("S2", 150_000, 600, 0)]
    planted = with_second_replicate(sites, spikes=[(150_000, 1200, 0)], first_sites=sites)
    events = decode_by_likelihood(planted).events
    (event,) = events[events["summit"].between(149_900, 150_100)].itertuples()
    assert (event.status, {event.samples, event.runner_up}) == ("ambiguous", {"S2", "S4"})
    assert event.probability == pytest.approx(0.5, abs=0.02)
    assert {"S2", "S4"} <= set(event.candidates.split(","))


def test_a_sample_missing_from_one_replicate_is_warned_of_and_goes_to_no_other():
    others = [site for site in SITES if site[0] != "S4"]
    decoding = decode_by_likelihood(with_second_replicate(others))
    assert lone_peaks(decoding) == {"P1": (5, "warning"), "again": (0, "ok")}
    for sample, centre, _, _ in SITES:
        ((status, named),) = calls_near(decoding.events, centre)
        assert status == "ambiguous" if sample == "S4" else (status, named) == ("unique", sample)


def test_a_sample_that_is_dead_in_every_second_replicate_keeps_its_sites():
    living = experiment(NESTED, SITES)
    dead = experiment(NESTED, [site for site in SITES if site[0] != "S4"])
    libraries = living.libraries | {f"{pool}b": dead.libraries[pool] for pool in NESTED.pools}
    pools = {pool: [pool, f"{pool}b"] for pool in NESTED.pools}
    decoding = decode_by_likelihood(replace(living, libraries=libraries, pools=pools))
    assert called(decoding) == [site[0] for site in SITES]
    assert lone_peaks(decoding)["P1"] == lone_peaks(decoding)["P2"] == (5, "warning")
    warnings = decoding.checks.query("check == 'lone_peaks' and status == 'warning'")["message"]
    assert warnings.str.contains("ambiguous, unless another pool has one").all()


def test_a_lone_peak_in_a_third_pool_leaves_the_true_sample_as_the_best_guess():
    sites = [*ordinary_sites(PAIRS), ("S10", 150_000, 600, 0)]
    planted = with_second_replicate(
        sites, spikes=[(150_000, 1200, 0)], first_sites=sites, design=PAIRS
    )
    events = decode_by_likelihood(planted).events
    assert calls_near(events, 150_000) == [("ambiguous", "S10")]


@pytest.mark.parametrize(
    ("strength", "depth"), [(0, 300), (0.1, 300), (5, 300), (0.03, 10), (0, 0)]
)
def test_a_failed_weak_strong_or_shallow_replicate_takes_no_call_away(strength, depth):
    decoding = decode_by_likelihood(with_second_replicate(SITES, strength=strength, depth=depth))
    assert called(decoding) == [site[0] for site in SITES]
    assert lone_peaks(decoding) == {"P1": (0, "ok"), "again": (0, "ok")}
