import pandas as pd
import pytest

from poolpy_core import Design
from poolpy_seq.report.verdict import judge
from poolpy_seq.report.wording import percent
from tests.seq.report.runs import events_of, run_of

ALL_THREE = events_of(*[("unique", "a")] * 5, ("shared", "b", "c"), ("background",))


def table(**columns):
    return pd.DataFrame({name: [value] for name, value in columns.items()})


def agreement(shared, single, pooled):
    counts = table(sample="a", shared=shared, single_peaks=single, pooled_peaks=pooled)
    return counts.assign(recall=shared / single, precision=shared / pooled)


def test_a_clean_run_worked():
    verdict = judge(run_of(ALL_THREE, agreement=agreement(9, 10, 10)))
    assert (verdict.level, verdict.headline) == ("good", "The experiment worked")
    assert "6 events went to 3 of 3 samples" in verdict.summary
    assert "confirm 90%" in verdict.summary
    assert not verdict.worries
    assert not verdict.limits


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"checks": table(check="pool_swap", status="warning", message="Swapped?")}, "Swapped?"),
        ({"stats": [{"warnings": ["P1 hardly aligns."]}]}, "hardly aligns"),
        ({"sheet": [{"role": "pool"}]}, "no control"),
        ({"agreement": agreement(4, 5, 10)}, "under half of the events given to a (40%)"),
        ({"similarity": pd.DataFrame({"a": [0.1], "b": [0.6]}, index=["a"])}, "decoded for b"),
        ({"motifs": table(sample="a", match=0.3)}, "differs from the single assay's for a"),
        ({"known_sites": table(sample="a", known=9, recovered_pooled=0)}, "none of the known"),
        ({"settings": {"decode": {"method": "threshold"}}}, "wrong sample without a sign"),
    ],
)
def test_a_run_whose_calls_may_be_wrong_is_never_said_to_have_worked(parts, words):
    verdict = judge(run_of(ALL_THREE, **parts))
    assert (verdict.level, verdict.headline) == (
        "caution",
        "Check 1 thing before using the results",
    )
    assert words in verdict.worries[0]


def test_one_event_that_misses_the_known_sites_is_no_worry():
    known = table(sample="b", known=9, recovered_pooled=0)
    assert not judge(run_of(ALL_THREE, known_sites=known)).worries


def test_results_that_nothing_else_confirms_are_said_to_be_so():
    assert "swapped labels" in judge(run_of(ALL_THREE)).limits[0]
    known = table(sample="a", known=3, recovered_pooled=2)
    assert not judge(run_of(ALL_THREE, known_sites=known)).limits


def test_a_silent_sample_whose_other_pools_spell_a_busy_one_is_a_worry():
    nested = Design([[1, 0], [0, 1], [1, 1]], "abc", ["P1", "P2"])
    c_is_silent = events_of(("unique", "a"), ("unique", "b"), design=nested)
    (worry,) = judge(run_of(c_is_silent, nested)).worries
    assert "c would pass for a (without P2) or b (without P1)" in worry


def test_a_silent_sample_that_spells_a_busy_one_with_a_partner_is_a_worry():
    nested = Design([[1, 0], [0, 1], [1, 1]], "abc", ["P1", "P2"])
    a_is_silent = events_of(("unique", "b"), ("unique", "c"), design=nested)
    (worry,) = judge(run_of(a_is_silent, nested)).worries
    assert "pass for a third sample (c)" in worry


def test_a_silent_sample_is_no_worry_where_no_code_is_part_of_another():
    assert not judge(run_of(events_of(("unique", "a"), ("unique", "b")))).worries


def test_what_is_only_missing_is_told_apart_from_what_may_be_wrong():
    events = events_of(("unique", "a"), ("unique", "b"), *[("ambiguous", "a", "c")] * 5)
    silent = table(check="sample_signal", status="warning", message="c has no events.")
    verdict = judge(run_of(events, checks=silent, agreement=agreement(1, 10, 1)))
    assert verdict.headline == "The experiment worked for 2 of 3 samples"
    no_events, low_recall, doubtful = verdict.limits
    assert "went to c." in no_events
    assert "a (10%)" in low_recall
    assert "5 events (71%)" in doubtful


@pytest.mark.parametrize(
    ("calls", "level", "words"),
    [
        ([("unique", "a")], "caution", "Only 1 of 3 samples"),
        ([("ambiguous", "a", "b")], "bad", "signal at 1 event, but it fits no one sample"),
        ([("background",)], "bad", "No pool stands"),
        ([], "bad", "No pool stands"),
    ],
)
def test_a_run_that_found_little_says_so(calls, level, words):
    verdict = judge(run_of(events_of(*calls)))
    assert verdict.level == level
    assert words in verdict.headline + verdict.summary


def test_a_share_is_never_rounded_to_all_or_nothing():
    assert [*map(percent, (0, 0.001, 0.999, 1))] == ["0%", "<1%", ">99%", "100%"]
