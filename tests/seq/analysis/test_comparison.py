import pandas as pd
import pytest

from poolpy_core.tables import table_text, write_table
from poolpy_seq.analysis.assay_comparison import Comparison
from poolpy_seq.analysis.similarity import shared_peaks
from poolpy_seq.analysis.stage_outputs import pooled_peaks, single_peaks
from poolpy_seq.analysis.targets import event_summits, target_genes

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


EVENTS = pd.DataFrame(
    {"event": ["E1", "E2", "E3"], "status": ["shared", "ambiguous", "unique"], "samples": "NA"}
).assign(chrom="1", start=[0, 900, 2000], end=[600, 1300, 2900], summit=[300, 1100, 2400])
ASSIGNMENTS = pd.DataFrame(
    [
        ("E1", 150, "001", 9.0, True, ""),
        ("E1", 450, "a,b", 3.0, True, ""),
        ("E1", 440, "NA", 4.0, True, ""),
        ("E1", 300, "unsure", 2.0, False, ""),
        ("E2", 1100, "NA", 2.0, False, ""),
        ("E3", 2400, "001", 50.0, True, "template_carryover"),
    ],
    columns=["event", "summit", "sample", "strength", "called", "flag"],
)


@pytest.mark.parametrize("rows", [0, len(ASSIGNMENTS)])
def test_peaks_are_the_calls_at_their_samples_own_summits(tmp_path, rows):
    write_table(EVENTS, tmp_path / "events.tsv")
    write_table(ASSIGNMENTS[:rows], tmp_path / "assignments.tsv")
    found = pooled_peaks(tmp_path / "events.tsv", tmp_path / "assignments.tsv")
    assert (
        found.to_numpy().tolist()
        == [
            ["001", "1", 0, 600, 150, 9],
            ["a,b", "1", 0, 600, 450, 3],
            ["NA", "1", 0, 600, 440, 4],
        ][:rows]
    )


def test_samples_at_one_event_can_have_different_target_genes():
    genes = pd.DataFrame({"start": [0, 500, 1050, 2000], "end": [100, 800, 1200, 2900]})
    genes = genes.assign(chrom="1", strand=[*"-+++"], gene=[*"wxyz"], gene_id=[*"wxyz"])
    found = target_genes(event_summits(EVENTS, ASSIGNMENTS), genes, 100, {})
    assert found[["event", "samples", "gene", "distance", "flag"]].to_numpy().tolist() == [
        ["E1", '"a,b",NA', "x", -50, ""],
        ["E1", "001", "w", -51, ""],
        ["E2", "NA", "y", 50, ""],
        ["E3", "001", "z", 400, "template_carryover"],
    ]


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
