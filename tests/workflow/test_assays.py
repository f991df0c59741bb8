"""Each small example, from `poolpy init` to decoded samples."""

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

from benchmarks.count_tables import score_features, simulate_counts
from poolpy_cli.main import main
from poolpy_core import Design, InputError
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.coverage import write_bigwig
from poolpy_seq.project.loading import load_project
from poolpy_seq.simulation import Settings, Simulation, score_events
from poolpy_seq.simulation.project_folder import write_project
from tests.docs.outputs_page import not_written, undocumented
from tests.workflow.running import TWO_OF_THREE, configure, read_tsv, run


def example(folder, name):
    assert CliRunner().invoke(main, ["init", str(folder), "--example", name]).exit_code == 0
    configure(folder, analysis={"multiqc": False, "motifs": "none"})
    return folder


def assert_mostly_found(score):
    assert score.precision >= 0.9 and score.recall >= 0.7, score


def test_counts(tmp_path):
    run(example(tmp_path, "counts"))
    truth = set(read_tsv(tmp_path / "truth.tsv").itertuples(index=False, name=None))
    assert_mostly_found(score_features(read_tsv(tmp_path / "results/decoded/features.tsv"), truth))
    assert undocumented(tmp_path / "results") == []


def test_intensities(tmp_path):
    run(example(tmp_path, "intensities"))
    truth = read_tsv(tmp_path / "truth.tsv")
    assignments = read_tsv(tmp_path / "results/decoded/assignments.tsv")
    calls = assignments[assignments["called"]]
    right = calls.merge(truth, on=["feature", "sample"])
    assert len(right) >= 0.95 * len(calls) and len(right) >= 0.6 * len(truth)
    assert (tmp_path / "results/report.html").exists()
    assert undocumented(tmp_path / "results") == []


def test_regions(tmp_path):
    run(example(tmp_path, "regions"), "decode")
    features = read_tsv(tmp_path / "results/decoded/features.tsv")
    events = features.assign(summit=features["start"] + 100)
    assert_mostly_found(score_events(events, read_tsv(tmp_path / "truth.tsv")))
    assignments = read_tsv(tmp_path / "results/decoded/assignments.tsv")
    assert assignments["start"].tolist() == features["start"][assignments["row"] - 1].tolist()
    signal = read_tsv(tmp_path / "results/decoded/signal.tsv")
    assert signal["feature"].equals(features["feature"]) and signal["control_1"].sum() > 0
    results = tmp_path / "results"
    assert undocumented(results) == not_written(results, "decoded-tables") == []


def test_tracks_as_bedgraph_and_bigwig(tmp_path):
    bedgraph = example(tmp_path, "tracks") / "data/P1.bedGraph"
    _, starts, ends, values = pd.read_csv(bedgraph, sep="\t", header=None, skiprows=1).T.to_numpy()
    genome = Genome({"sim1": ends[-1]})
    write_bigwig(tmp_path / "data/P1.bw", genome, starts.astype(int), ends.astype(int), values)
    sheet = tmp_path / "libraries.tsv"
    sheet.write_text(sheet.read_text().replace("P1.bedGraph", "P1.bw"))
    run(tmp_path, "decode")
    events = read_tsv(tmp_path / "results/decoded/events.tsv")
    assert_mostly_found(score_events(events, read_tsv(tmp_path / "truth.tsv")))


def test_batches(tmp_path):
    run(example(tmp_path, "batches"), "decode")
    events = read_tsv(tmp_path / "results/decoded/events.tsv")
    truth = read_tsv(tmp_path / "truth.tsv")
    for batch, samples in (("may", [*"ABCDEF"]), ("june", [*"GHIJKL"])):
        own = events[events["batch"] == batch]
        assert_mostly_found(score_events(own, truth[truth["sample"].isin(samples)]))
    assert events["event"].is_unique
    assert (tmp_path / "results/decoded/peaks/L.narrowPeak").exists()


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"counts": {"table": "truth.tsv"}}, "'counts.table' would not be used"),
        ({"decode": {"method": "threshold"}}, "by likelihood only"),
    ],
)
def test_a_setting_that_would_go_unused_is_refused(tmp_path, monkeypatch, section, message):
    monkeypatch.chdir(example(tmp_path, "regions"))
    with pytest.raises(InputError, match=message):
        load_project(yaml.safe_load((tmp_path / "config.yaml").read_text()) | section)


@pytest.mark.slow
def test_a_reference_of_20000_contigs(tmp_path):
    lengths = {f"scaffold_{n}": 2500 if n % 200 == 0 else 150 + n % 300 for n in range(20_000)}
    settings = Settings(site_model="sparse", depth=40, sites_per_sample=10, noise=0.3, controls=1)
    simulation = Simulation(Design(TWO_OF_THREE), settings, Genome(lengths))
    write_project(tmp_path, simulation, dict.fromkeys(simulation.libraries, "fragments"))
    run(tmp_path, "decode")
    events = read_tsv(tmp_path / "results/decoded/events.tsv")
    truth = simulation.truth
    # Any two of these samples light all three pools, so recall cannot count the sites they share.
    abuts = truth["start"] == truth["end"].shift()
    truth.loc[abuts | abuts.shift(-1, fill_value=False), "enrichment"] = 2
    assert_mostly_found(score_events(events, truth))
    assert (events["end"] <= events["chrom"].map(lengths)).all()


def test_checked_labels_free_the_calls_that_a_likely_swap_held_back(tmp_path):
    example(tmp_path, "counts")
    rows = ["sample,P1,P2,P3,P4", "A,1,1,0,0", "B,0,1,0,1", "C,0,0,1,1", "D,1,0,0,1"]
    (tmp_path / "design.csv").write_text("\n".join(rows))
    # A went into P3 in place of P2. The labels are right, and so B and C are as they seem.
    pooled = Design([[1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 1], [1, 0, 0, 1]])
    counts, _, _ = simulate_counts("expression", pooled, 800, 2, seed=1)
    counts.to_csv(tmp_path / "counts.tsv", sep="\t")
    called = []
    for is_checked in (False, True):
        configure(tmp_path, decode={"labels_checked": is_checked})
        assert "seem to be swapped" in run(tmp_path, "decode")
        features = read_tsv(tmp_path / "results/decoded/features.tsv")
        called.append(set(features["samples"][features["status"] == "unique"]))
    assert called[0] == {"D"} and called[1] >= {"B", "C", "D"}
