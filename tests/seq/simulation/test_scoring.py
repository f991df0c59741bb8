import pandas as pd
import pytest

from poolpy_core.tables import write_table
from poolpy_seq.simulation import (
    Score,
    judge_assignments,
    score_assignments,
    score_events,
    score_samples,
)
from poolpy_seq.simulation.demo import compare_with_truth, demo_simulation
from poolpy_seq.simulation.power import decode_assignments
from poolpy_seq.simulation.scoring import event_assignments

TRUTH = pd.DataFrame(
    [
        ("1", 1000, 1014, 1007, "NA", 10),
        ("1", 1014, 1028, 1021, "b,c", 3),
        ("1", 5000, 5014, 5007, "NA", 2),
        ("1", 7000, 7014, 7007, "dead", 1),
        ("2", 2000, 6000, 4000, "NA", 5),
    ],
    columns=["chrom", "start", "end", "summit", "sample", "enrichment"],
)


def events(*rows):
    return pd.DataFrame(rows, columns=["chrom", "summit", "status", "samples"])


@pytest.mark.parametrize(
    ("rows", "right", "wrong", "found"),
    [
        ([], 0, 0, 0),
        ([("1", 850, "unique", "NA")], 1, 0, 1),
        ([("1", 849, "unique", "NA")], 0, 1, 0),
        ([("1", 1164, "unique", "NA")], 0, 1, 0),
        ([("2", 1007, "unique", "NA")], 0, 1, 0),
        ([("1", 1010, "shared", 'NA,"b,c"')], 2, 0, 2),
        ([("1", 1010, "shared", "NA,other")], 1, 1, 1),
        ([("1", 1010, "ambiguous", "other"), ("1", 1010, "background", "")], 0, 0, 0),
        ([("1", 5007, "unique", "NA")], 1, 0, 0),
        ([("1", 7007, "unique", "dead")], 0, 1, 0),
        ([("2", 2100, "unique", "NA"), ("2", 5900, "unique", "NA")], 1, 0, 1),
    ],
)
def test_calls_are_counted_by_site_and_sample(rows, right, wrong, found):
    assert score_events(events(*rows), TRUTH) == Score(right, wrong, 3, found)


def test_figures_follow_from_the_counts():
    score = Score(3, 1, 4, 1) + Score(0, 0, 2, 2)
    assert (score.precision, score.recall, score.f1) == pytest.approx((0.75, 0.5, 0.6))
    assert Score(sites=3).f1 == 0


def test_each_sample_is_judged_at_its_own_summit_and_only_calls_are_scored():
    rows = [(1010, "NA", True), (1200, "b,c", True), (5007, "NA", False), (5007, "other", False)]
    table = pd.DataFrame(rows, columns=["summit", "sample", "called"], index=[7, 7, 8, 8])
    table["chrom"] = "1"
    assert judge_assignments(table, TRUTH).tolist() == [True, False, True, False]
    assert score_samples(table, TRUTH)["b,c"] == Score(wrong=1, sites=1)
    assert score_assignments(table, TRUTH) == Score(1, 1, 3, 1)


def test_crowded_recall_counts_strong_sites_with_two_other_live_samples_within_100_bases():
    rows = [(1000, "a", 10), (1100, "b", 20), (900, "c", 2), (1200, "d", 20), (1250, "dead", 1)]
    truth = pd.DataFrame([*rows, (1210, "d", 20)], columns=["summit", "sample", "enrichment"])
    truth = truth.assign(chrom="1", start=truth["summit"] - 7, end=truth["summit"] + 7)
    score = score_events(events(("1", 1100, "shared", "a,d")), truth)
    assert (score.crowded_sites, score.crowded_found) == (2, 1)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], "found 0 of the 3 planted"),
        (
            [("1", 1010, "shared", "NA,dead")],
            "sites for 1 of the 2 samples that have any. Of 2 calls, 1 named",
        ),
    ],
)
def test_files_are_compared_with_names_kept_as_text(tmp_path, rows, expected):
    write_table(events(*rows), tmp_path / "events.tsv")
    write_table(event_assignments(events(*rows)), tmp_path / "assignments.tsv")
    write_table(TRUTH, tmp_path / "truth.tsv")
    table, sentences = compare_with_truth(tmp_path / "events.tsv", tmp_path / "truth.tsv")
    assert "simulated" in sentences and expected in sentences
    assert table.set_index("sample").loc["NA"].tolist() == [2, len(rows), 0]


def test_the_demo_recovers_most_sites_of_every_factor():
    simulation = demo_simulation()
    assignments = decode_assignments(simulation.experiment(), "likelihood")
    scores = score_samples(assignments, simulation.truth)
    total = sum(scores.values(), Score())
    assert total.sites == 192 and total.found >= 160 and total.precision >= 0.98
    assert all(score.found for score in scores.values())
