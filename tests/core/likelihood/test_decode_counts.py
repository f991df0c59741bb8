from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from poolpy_core import Design, InputError
from poolpy_core.likelihood import Signal, decode_counts
from poolpy_core.likelihood.signal import estimate_noise, poisson_lognormal_logpmf

PAIRS = Design([[pool in pair for pool in range(5)] for pair in combinations(range(5), 2)])


def plant(design, owners, *, strength=8.0, depths=1.0, scatter=0.3, seed=0):
    """Counts, over a background of 50, of events with one owner each."""
    rng = np.random.default_rng(seed)
    gains = design.matrix * rng.lognormal(0, 0.4, design.matrix.shape)
    levels = gains[owners] * strength * rng.lognormal(0, 0.6, (len(owners), 1))
    levels *= rng.lognormal(0, scatter, levels.shape)
    background = np.broadcast_to(50.0 * np.asarray(depths), levels.shape)
    return rng.poisson(background * (rng.lognormal(0, 0.1, levels.shape) + levels)), background


def decode(design, counts, background, **options):
    return decode_counts(design, Signal(counts, background, 0.1), searched=20_000, **options)


def outcome(design, owners, calls):
    """How many calls are right and how many wrong."""
    is_called = calls["status"].isin(["unique", "shared"])
    is_right = calls["samples"] == np.array(design.samples)[owners]
    return (is_called & is_right).sum(), (is_called & ~is_right).sum()


def warnings(decoded, check):
    rows = decoded.checks
    return rows[(rows["check"] == check) & (rows["status"] == "warning")]


@pytest.mark.parametrize("noise", [0.1, 0.6])
@pytest.mark.parametrize("count", [0, 3, 40, 5000])
def test_the_count_model_is_the_poisson_lognormal(count, noise):
    means = (count + 1) * np.array([0.5, 0.8, 1, 1.5, 2.5])
    variance, steps = np.log1p(noise**2), np.linspace(-12, 12, 20_001)[:, None]
    rates = means * np.exp(np.sqrt(variance) * steps - variance / 2)
    exact = np.log((stats.poisson.pmf(count, rates) * stats.norm.pdf(steps)).sum(axis=0))
    ours = poisson_lognormal_logpmf(np.float64(count), means, (noise * means) ** 2)
    assert ours - ours[2] == pytest.approx(exact - exact[2], abs=0.02)


def test_noise_is_recovered():
    rng = np.random.default_rng(0)
    counts = rng.poisson(80 * rng.lognormal(-0.03, 0.246, 4000))
    assert estimate_noise(counts, np.full(4000, 80.0)) == pytest.approx(0.25, rel=0.12)


def test_probabilities_say_how_often_faint_events_are_right(paper_design):
    owners = np.arange(2000) % 10
    calls = decode(paper_design, *plant(paper_design, owners, strength=1.5, scatter=0.5)).calls
    calls["right"] = calls["samples"] == np.array(paper_design.samples)[owners]
    named = calls[calls["samples"] != ""]
    for band in ((0.5, 0.9), (0.9, 1)):
        inside = named[named["probability"].between(*band)]
        assert len(inside) > 200
        assert inside["right"].mean() >= inside["probability"].mean() - 0.05


def test_probabilities_hold_for_events_that_were_picked_from_among_noise():
    owners = np.arange(3000) % 10
    counts, _ = plant(PAIRS, owners, strength=0.5)
    rng = np.random.default_rng(1)
    everywhere = Signal(
        np.vstack([counts, rng.poisson(50 * rng.lognormal(0, 0.1, (40_000, 5)))]), 50, 0.1
    )
    picked = np.flatnonzero((np.maximum(everywhere.deviations, 0) ** 2).sum(axis=1) > 12)
    calls = decode_counts(PAIRS, everywhere[picked], searched=len(everywhere)).calls
    truth = np.append(np.array(PAIRS.samples)[owners], ["nobody"] * 40_000)[picked]
    unsure = calls["samples"].ne("") & calls["probability"].lt(0.9)
    assert unsure.sum() > 300
    right = (calls["samples"] == truth)[unsure].mean()
    assert right == pytest.approx(calls["probability"][unsure].mean(), abs=0.05)


def test_an_event_that_two_explanations_fit_names_both():
    owners = np.arange(200) % 10
    counts, background = plant(PAIRS, owners)
    counts[0] = [900, 900, 50, 50, 50]
    counts[1] = [300, 300, 300, 300, 50]
    calls = decode(PAIRS, counts, background).calls
    assert calls.loc[0, ["status", "samples"]].tolist() == ["unique", "S1"]
    assert calls.loc[1, "status"] == "ambiguous"
    assert calls.loc[1, "runner_up_probability"] > 0.1
    assert set(calls.loc[1, "candidates"].split(",")) <= {"S1", "S2", "S3", "S5", "S6", "S8"}


def test_a_pattern_that_is_nobodys_code_is_inconsistent():
    counts, background = plant(PAIRS, np.arange(200) % 10)
    counts[0] = [50, 50, 9000, 50, 50]
    assert decode(PAIRS, counts, background).calls.loc[0, "status"] == "inconsistent"


def test_pools_of_very_unequal_depth(paper_design):
    owners = np.arange(300) % 10
    decoded = decode(paper_design, *plant(paper_design, owners, depths=[0.3, 1, 1, 6]))
    right, wrong = outcome(paper_design, owners, decoded.calls)
    assert (right > 270, wrong <= 3) == (True, True)
    assert set(decoded.checks["status"]) == {"ok"}


def test_a_dead_sample_gets_no_events_and_a_warning(paper_design):
    owners = np.array([0, 1, 3, 4, 5, 6, 7, 8, 9] * 30)
    decoded = decode(paper_design, *plant(paper_design, owners))
    assert warnings(decoded, "sample_signal")["subject"].tolist() == ["RutR"]
    assert warnings(decoded, "sample_identity").empty
    assert outcome(paper_design, owners, decoded.calls)[0] >= 255


@pytest.mark.parametrize("fault", ["pool_depth", "pool_signal"])
def test_a_shallow_or_failed_pool_is_left_out_and_no_call_is_wrong(paper_design, fault):
    owners = np.arange(300) % 10
    depths = [1, 1, 1, 0.01 if fault == "pool_depth" else 1]
    counts, background = plant(paper_design, owners, depths=depths)
    if fault == "pool_signal":
        counts[:, 3] = np.random.default_rng(0).poisson(50, 300)
    decoded = decode(paper_design, counts, background)
    assert warnings(decoded, fault)["subject"].tolist() == ["Pool_3"]
    assert warnings(decoded, "samples_told_apart")["subject"].tolist() == [
        "PdhR",
        "TorR, RutR",
        "DhaR, Mlc",
        "GlpR, MetJ",
        "IclR, UxuR",
    ]
    right, wrong = outcome(paper_design, owners, decoded.calls)
    assert (right >= 27, wrong) == (True, 0)
    twins = decoded.calls.loc[2]
    assert [twins["status"], twins["samples"], twins["runner_up"]] == ["ambiguous", "TorR", "RutR"]


def test_pools_that_are_silent_because_only_one_sample_binds_are_kept(paper_design):
    owners = np.full(200, 5)
    decoded = decode(paper_design, *plant(paper_design, owners))
    assert outcome(paper_design, owners, decoded.calls) == (200, 0)
    assert warnings(decoded, "pool_signal")["subject"].tolist() == ["Pool_0", "Pool_3"]


def test_swapped_labels_are_named_and_stop_the_calls_they_would_falsify(paper_design):
    owners = np.arange(300) % 10
    counts, background = plant(paper_design, owners)
    decoded = decode(paper_design, counts[:, [2, 1, 0, 3]], background)
    assert "Pool_0 and Pool_2" in warnings(decoded, "pool_swap")["message"].item()
    assert outcome(paper_design, owners, decoded.calls)[1] <= 1


def test_a_complex_that_looks_like_a_swap_holds_calls_back_until_the_labels_are_checked():
    design = Design([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1]])
    owners = np.array([0, 1, 2] * 40)
    counts, background = plant(design, owners, strength=30)
    # At half of its sites, the second sample binds with the third.
    counts[1::6, 2] = counts[1::6, 1]
    held = decode(design, counts, background)
    assert "set decode.labels_checked" in warnings(held, "pool_swap")["message"].item()
    assert set(held.calls["status"][owners == 0]) == {"ambiguous"}

    freed = decode(design, counts, background, labels_checked=True)
    assert "labels to be right" in warnings(freed, "pool_swap")["message"].item()
    assert freed.calls[owners == 0].value_counts(["status", "samples"]).to_dict() == {
        ("unique", "S1"): 40
    }


def rutr_with_a_weak_pool(design, share):
    """TorR has no events, and RutR's have only this share of their level in Pool_3."""
    owners = np.array([0, 1, 3, 4, 5, 6, 7, 8, 9] * 30)
    counts, background = plant(design, owners, strength=30)
    rutr = owners == 1
    counts[rutr, 3] += np.random.default_rng(0).poisson(counts[rutr, 2] * share)
    decoded = decode(design, counts, background)
    return decoded.calls[rutr], warnings(decoded, "sample_identity")


@pytest.mark.parametrize(("share", "doubted"), [(1 / 3, []), (1 / 10, ["RutR"])])
def test_a_sample_that_is_weak_in_one_pool_keeps_its_events(paper_design, share, doubted):
    calls, doubts = rutr_with_a_weak_pool(paper_design, share)
    assert calls["samples"][calls["status"] == "unique"].tolist() == ["RutR"] * 30
    assert doubts["subject"].tolist() == doubted


def test_a_pool_so_weak_that_it_may_be_carry_over_leaves_both_samples_open(paper_design):
    """TorR would give the very same counts if a hundredth of Pool_2 had got into Pool_3."""
    calls, doubts = rutr_with_a_weak_pool(paper_design, 1 / 100)
    assert set(calls["status"]) == {"ambiguous"}
    assert set(calls["candidates"]) == {"TorR,RutR"}
    assert "fit RutR may be those of TorR" in doubts["message"].item()


@pytest.mark.parametrize(("gain_spread", "is_doubted"), [(0.4, False), (1.5, True)])
def test_a_sample_left_out_of_a_pool_is_warned_of(paper_design, gain_spread, is_doubted):
    """Its events do go to the wrong sample: a dead RutR would give the same counts."""
    owners = np.arange(400) % 10
    rng = np.random.default_rng(0)
    gains = paper_design.matrix * rng.lognormal(0, gain_spread, paper_design.matrix.shape)
    gains[2, 3] = 0  # RutR now spells TorR.
    levels = gains[owners] * rng.lognormal(2.5, 0.6, (400, 1)) * rng.lognormal(0, 0.3, (400, 4))
    decoded = decode(paper_design, rng.poisson(50 * (1 + levels)), 50)
    silence = warnings(decoded, "sample_signal").set_index("subject").loc["RutR", "message"]
    assert silence.endswith("pass for PdhR (without Pool_2) or TorR (without Pool_3).")
    assert ("TorR" in set(warnings(decoded, "sample_identity")["subject"])) == is_doubted


def test_two_samples_that_always_bind_together_are_warned_of(paper_design):
    """Their events do go to RutR: if both were dead, RutR could give the same counts."""
    owners = np.arange(300) % 10
    together, _ = plant(paper_design, np.ones_like(owners), seed=1)
    counts, background = plant(paper_design, owners)
    counts[owners == 0] += together[owners == 0] - 50
    keep = ~np.isin(owners, [1, 2])
    decoded = decode(paper_design, counts[keep].clip(min=0), background[keep])
    assert decoded.calls["samples"][owners[keep] == 0].mode().item() == "RutR"
    silence = warnings(decoded, "sample_signal").set_index("subject")["message"]
    assert "RutR (with TorR)" in silence["PdhR"]
    assert "RutR (with PdhR)" in silence["TorR"]


def test_index_hopping_into_every_pool_costs_few_calls(paper_design):
    owners = np.arange(300) % 10
    counts, background = plant(paper_design, owners, strength=100)
    counts += np.random.default_rng(0).poisson(
        0.005 * counts.sum(axis=1, keepdims=True), counts.shape
    )
    right, wrong = outcome(paper_design, owners, decode(paper_design, counts, background).calls)
    assert (right >= 285, wrong) == (True, 0)


def test_loss_of_signal():
    owners = np.arange(200) % 10
    rng = np.random.default_rng(0)
    counts = rng.poisson(np.vstack([2000 - 1000 * PAIRS.matrix[owners], np.full((200, 5), 2000)]))
    calls = decode_counts(PAIRS, Signal(counts, 2000, 0.03), direction="loss").calls
    assert outcome(PAIRS, owners, calls[:200]) == (200, 0)
    assert set(calls["status"][200:]) == {"background"}


@pytest.mark.parametrize("counts", [np.ones((3, 4)), np.full((3, 5), np.nan), -np.ones((3, 5))])
def test_bad_counts_are_refused(counts):
    with pytest.raises(InputError):
        decode_counts(PAIRS, Signal(counts, 1, 0.1))
