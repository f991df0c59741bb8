import pandas as pd
import pytest

from poolpy_core.tables import write_table
from poolpy_seq.simulation import Score, judge_events, score_events, score_samples
from poolpy_seq.simulation.demo import compare_with_truth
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


def test_an_event_is_right_when_all_its_samples_are():
    table = events(
        ("1", 1010, "shared", "NA,other"),
        ("1", 1010, "background", ""),
        ("1", 1010, "ambiguous", "NA"),
    ).set_axis([7, 8, 9])
    assert judge_events(table, TRUTH).to_dict() == {7: False, 8: None, 9: True}
    assert score_samples(event_assignments(table), TRUTH)["other"] == Score(wrong=1)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], "found 0 of the 3 planted"),
        ([("1", 1010, "shared", "NA,dead")], "sites for 1 of 3 samples. Of 2 calls, 1 named"),
    ],
)
def test_files_are_compared_with_names_kept_as_text(tmp_path, rows, expected):
    write_table(events(*rows), tmp_path / "events.tsv")
    write_table(TRUTH, tmp_path / "truth.tsv")
    table, sentences = compare_with_truth(tmp_path / "events.tsv", tmp_path / "truth.tsv")
    assert "simulated" in sentences and expected in sentences
    assert table.set_index("sample").loc["NA"].tolist() == [2, len(rows), 0]
