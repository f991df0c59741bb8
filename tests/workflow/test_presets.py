"""The presets for reads, from input to decoded samples. Real reads run `dapseq` and `chipseq`."""

import json

from poolpy_seq.simulation.scoring import score_events
from tests.workflow.running import configure, read_tsv, run, tiny_project


def test_broad_domains_go_whole_to_their_samples(tmp_path):
    tiny_project(tmp_path, broad=True, sites_per_sample=4, depth=60)
    assert "chipseq-broad" in (tmp_path / "config.yaml").read_text()
    run(tmp_path, "decode")
    events, truth = (
        read_tsv(tmp_path / "results/decoded/events.tsv"),
        read_tsv(tmp_path / "truth.tsv"),
    )
    called = events[events.status == "unique"]
    overlaps = called.merge(truth, on="chrom", suffixes=("", "_true")).query(
        "start < end_true and start_true < end"
    )
    assert (overlaps["samples"] == overlaps["sample"]).all()
    assert overlaps.start_true.nunique() > len(truth) / 2
    assert (called.end - called.start).median() > 1500


def test_a_users_preset_on_top_of_cutandtag(tmp_path):
    tiny_project(tmp_path, form="reads", depth=100)
    (tmp_path / "ours.yaml").write_text("assay: cutandtag\ndecode: {method: threshold}\n")
    configure(tmp_path, assay="ours.yaml")
    run(tmp_path, "decode")
    library = json.loads((tmp_path / "results/fragments/P1.json").read_text())
    assert library["duplicates_removed"] is False
    assert library["trimmed"] is not None
    events = read_tsv(tmp_path / "results/decoded/events.tsv")
    score = score_events(events, read_tsv(tmp_path / "truth.tsv"))
    assert min(score.precision, score.recall) > 0.7
