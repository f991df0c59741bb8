import pandas as pd
import pytest

from poolpy_core.tables import table_text, write_table
from poolpy_seq.analysis.assay_comparison import Comparison
from poolpy_seq.analysis.similarity import shared_peaks
from poolpy_seq.analysis.stage_outputs import pooled_peaks, single_peaks

SAMPLES = ["a", "001", "sample"]


def peaks(*rows):
    return pd.DataFrame(rows, columns=["sample", "start", "end"]).assign(chrom="c")


def lines(table):
    return [line.split("\t") for line in table_text(table).splitlines()]


@pytest.mark.parametrize(
    ("start", "end", "shared"), [(150, 250, 1), (151, 251, 0), (100, 300, 1), (100, 301, 0)]
)
def test_peaks_are_shared_at_half_of_each(start, end, shared):
    counts = shared_peaks(peaks(("a", 100, 200)), peaks(("a", start, end)), ["a"], ["a"])
    assert counts.loc["a", "a"] == shared


def test_a_peak_is_shared_once():
    halves = peaks(("a", 0, 50), ("a", 50, 100))
    assert shared_peaks(peaks(("a", 0, 100)), halves, ["a"], ["a"]).loc["a", "a"] == 1


def test_every_table_of_a_small_experiment():
    single = peaks(("a", 0, 100), ("a", 200, 300), ("a", 400, 500), ("a", 600, 700))
    likelihood = peaks(("a", 0, 100), ("a", 900, 1000), ("001", 200, 300))
    threshold = peaks(("a", 0, 100), ("a", 200, 300))
    tables = Comparison(
        SAMPLES,
        {"likelihood": likelihood, "threshold": threshold},
        ["a", "sample"],
        single,
        sites=peaks(("a", 10, 20), ("a", 210, 220), ("a", 800, 810), ("001", 210, 220)),
        published=pd.DataFrame({"published_known": [9]}, index=["a"]),
    ).tables()
    assert lines(tables["similarity"]) == [
        ["sample", "a", "001", "sample"],
        ["a", "0.2", "0.25", "0"],
        ["sample", "0", "0", ""],
    ]
    assert lines(tables["agreement"])[1:] == [
        ["a", "4", "2", "1", "0.25", "0.5"],
        ["sample", "0", "0", "0", "", ""],
    ]
    assert lines(tables["known_sites"]) == [
        ["sample", "known", "recovered_single", "recovered_pooled"],
        ["a", "3", "2", "1"],
        ["001", "1", "", "1"],
        ["sample", "0", "0", "0"],
    ]
    assert lines(tables["published_sites"])[1] == ["a", "3", "2", "1", "2", "9"]
    assert tables["decoders"].iloc[0].to_dict() == {
        **{"sample": "a", "events_likelihood": 2, "events_threshold": 2, "shared": 1},
        **{"recovered_likelihood": 1, "recall_likelihood": 0.25, "precision_likelihood": 0.5},
        **{"recovered_threshold": 2, "recall_threshold": 0.5, "precision_threshold": 1},
    }


def test_only_assigned_events_are_peaks(tmp_path):
    events = pd.DataFrame(
        {"status": ["unique", "shared", "ambiguous"], "samples": ["001", '"a,b",NA', "001"]}
    ).assign(chrom="1", start=0, end=9, summit=4, enrichment_P1=3.0)
    write_table(events, tmp_path / "events.tsv")
    found = pooled_peaks(tmp_path / "events.tsv")
    assert found["sample"].tolist() == ["001", "a,b", "NA"]
    assert set(found["chrom"]) == {"1"}


def test_replicate_single_assays_merge_and_keep_the_strongest_summit(tmp_path):
    files = {
        "c\t0\t100\tx\t0\t.\t3\t1\t1\t50\nc\t150\t200\tx\t0\t.\t3\t1\t1\t5\n": "a",
        "c\t40\t150\tx\t0\t.\t9\t1\t1\t20\n": "a",
        "c\t10\t50\tbroad\t0\t.\t2\t1\t1\n": "b",
        "": "c",
    }
    paths = [tmp_path / str(number) for number in range(len(files))]
    for path, text in zip(paths, files, strict=True):
        path.write_text(text)
    merged = single_peaks([{"target": sample} for sample in files.values()], paths)
    assert merged.to_numpy().tolist() == [
        ["a", "c", 0, 150, 60, 9],
        ["a", "c", 150, 200, 155, 3],
        ["b", "c", 10, 50, 30, 2],
    ]
