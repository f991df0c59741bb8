from itertools import combinations

import pandas as pd
import pytest

from poolpy_core import Design
from poolpy_seq.report.verdict import assess
from poolpy_seq.report.wording import percent
from tests.seq.report.runs import DESIGN, events_of, run_of

ALL_THREE = events_of(*[("unique", "a")] * 5, ("shared", "b", "c"), ("background",))


def table(**columns):
    return pd.DataFrame({name: [value] for name, value in columns.items()})


def agreement(shared, single, pooled):
    counts = table(sample="a", shared=shared, single_peaks=single, pooled_peaks=pooled)
    return counts.assign(recall=shared / single, precision=shared / pooled)


def label_check(*statuses, matches=9):
    """The swaps are P1 with P2, P1 with P3, and P2 with P3."""
    swaps = pd.DataFrame([*combinations(DESIGN.pools, 2)], columns=["pool_1", "pool_2"])
    return {
        "labels": swaps.assign(status=statuses, log10_bayes_factor=3.0, samples="b,c"),
        "label_evidence": table(sample="b", source="known motif", matches=matches, expected=2.0),
    }


CONFIRMED = label_check("excluded", "excluded", "excluded")


def test_a_clean_run_worked():
    verdict = assess(run_of(ALL_THREE, agreement=agreement(9, 10, 10), **CONFIRMED))
    assert (verdict.level, verdict.headline) == ("good", "The experiment worked")
    assert "6 events were assigned to 3 of 3 samples" in verdict.summary
    assert "confirm 90%" in verdict.summary
    assert not verdict.warnings
    assert not verdict.limitations


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"checks": table(check="pool_swap", status="warning", message="Swapped?")}, "Swapped?"),
        ({"stats": [{"warnings": ["P1 hardly aligns."]}]}, "hardly aligns"),
        ({"sheet": [{"role": "pool"}]}, "no control"),
        ({"agreement": agreement(4, 5, 10)}, "half of the events assigned to a (40%)"),
        ({"similarity": pd.DataFrame({"a": [0.1], "b": [0.6]}, index=["a"])}, "decoded for b"),
        ({"motifs": table(sample="a", match=0.3)}, "differs from the single assay's for a"),
        ({"known_sites": table(sample="a", known=9, recovered_pooled=0)}, "none of the known"),
        ({"settings": {"decode": {"method": "threshold"}}}, "wrong sample without warning"),
    ],
)
def test_a_run_whose_calls_may_be_wrong_is_never_said_to_have_worked(parts, words):
    verdict = assess(run_of(ALL_THREE, **parts))
    assert (verdict.level, verdict.headline) == (
        "caution",
        "Check 1 thing before using the results",
    )
    assert words in verdict.warnings[0]


def test_one_event_that_misses_the_known_sites_is_no_warning():
    known = table(sample="b", known=9, recovered_pooled=0)
    assert not assess(run_of(ALL_THREE, known_sites=known)).warnings


@pytest.mark.parametrize(
    "parts",
    [
        {},
        label_check("open", "open", "open"),
        {"known_sites": table(sample="a", known=3, recovered_pooled=1)},
    ],
)
def test_the_headline_says_when_nothing_could_confirm_the_labels(parts):
    verdict = assess(run_of(ALL_THREE, **parts))
    assert verdict.headline == "The experiment worked, but nothing could confirm the labels"
    assert "`reference.known_motifs`" in verdict.summary


def test_a_swap_that_is_still_open_is_named_if_it_would_change_a_call():
    parts = label_check("open", "excluded", "excluded")
    verdict = assess(run_of(ALL_THREE, **parts))
    assert "only partly confirmed" in verdict.headline
    assert "but not P1 with P2." in verdict.summary
    only_a = events_of(("unique", "a"))  # It is in both P1 and P2.
    assert "confirms the pools' labels" in assess(run_of(only_a, **parts)).summary


@pytest.mark.parametrize("events", [ALL_THREE, events_of(("ambiguous", "a", "b"))])
def test_a_swap_is_the_headline_even_if_every_call_was_held_back(events):
    verdict = assess(run_of(events, **label_check("excluded", "suspected", "open")))
    assert (verdict.level, verdict.headline) == ("bad", "Pools P1 and P3 seem to be swapped")
    assert "known of b, c far better (known motif;" in verdict.summary


def test_many_events_without_the_known_motif_are_a_warning():
    events = events_of(*[("unique", "b")] * 20)
    assert not assess(run_of(events, **CONFIRMED)).warnings
    (warning,) = assess(run_of(events, **label_check(*["excluded"] * 3, matches=2))).warnings
    assert "not enriched at the events of b" in warning


def test_a_check_that_fails_for_many_samples_is_one_warning():
    checks = pd.DataFrame({"check": "x", "status": "warning", "message": [*"abcdefg"]})
    (warning,) = assess(run_of(ALL_THREE, checks=checks)).warnings
    assert "has 6 more" in warning


def test_a_silent_sample_whose_other_pools_spell_a_busy_one_is_a_warning():
    nested = Design([[1, 0], [0, 1], [1, 1]], "abc", ["P1", "P2"])
    c_is_silent = events_of(("unique", "a"), ("unique", "b"), design=nested)
    (warning,) = assess(run_of(c_is_silent, nested)).warnings
    assert "c would be mistaken for a (without P2) or b (without P1)" in warning


def test_a_silent_sample_that_spells_a_busy_one_with_a_partner_is_a_warning():
    nested = Design([[1, 0], [0, 1], [1, 1]], "abc", ["P1", "P2"])
    a_is_silent = events_of(("unique", "b"), ("unique", "c"), design=nested)
    (warning,) = assess(run_of(a_is_silent, nested)).warnings
    assert "mistaken for a third sample (c)" in warning


def test_a_silent_sample_is_no_warning_where_no_code_is_part_of_another():
    assert not assess(run_of(events_of(("unique", "a"), ("unique", "b")))).warnings


def test_what_is_only_missing_is_told_apart_from_what_may_be_wrong():
    events = events_of(("unique", "a"), ("unique", "b"), *[("ambiguous", "a", "c")] * 5)
    silent = table(check="sample_signal", status="warning", message="c has no events.")
    verdict = assess(run_of(events, checks=silent, agreement=agreement(1, 10, 1), **CONFIRMED))
    assert verdict.headline == "The experiment worked for 2 of 3 samples"
    no_events, low_recall, doubtful = verdict.limitations
    assert "assigned to c." in no_events
    assert "a (10%)" in low_recall
    assert "5 events (71%)" in doubtful


@pytest.mark.parametrize(
    ("calls", "level", "words"),
    [
        ([("unique", "a")], "caution", "Only 1 of 3 samples"),
        ([("ambiguous", "a", "b")], "bad", "signal at 1 event, but it fits no single sample"),
        ([("background",)], "bad", "No pool differs"),
        ([], "bad", "No pool differs"),
    ],
)
def test_a_run_that_found_little_says_so(calls, level, words):
    verdict = assess(run_of(events_of(*calls)))
    assert verdict.level == level
    assert words in verdict.headline + verdict.summary


def test_a_share_is_never_rounded_to_all_or_nothing():
    assert [*map(percent, (0, 0.001, 0.999, 1))] == ["0%", "<1%", ">99%", "100%"]
