"""From a first round's results to a proposal, and on to both rounds decoded together."""

import shutil

import numpy as np

from poolpy_core import read_design
from poolpy_seq.bundle import ROOT
from tests.docs.outputs_page import not_written, undocumented
from tests.workflow.running import configure, read_tsv, run


def measure_second_round(folder, design):
    """Counts in which a tenth of the features are five times higher, in the controls too."""
    rng = np.random.default_rng(0)
    counts, truth = read_tsv(folder / "counts.tsv"), read_tsv(folder / "truth.tsv")
    level = (counts["control_1"] + counts["control_2"]) / 2 * np.where(counts.index % 10, 1, 5)
    rows = []
    for pool, members in zip(design.pools, design.matrix.T, strict=True):
        induced = truth["feature"][truth["sample"].isin(np.array(design.samples)[members])]
        counts[pool] = rng.poisson(level * np.where(counts["feature"].isin(induced), 6, 1))
        rows.append(f"{pool}\tpool\t{pool}\t")
    for name in ("control_3", "control_4"):
        counts[name] = rng.poisson(level)
        rows.append(f"{name}\tcontrol\t\t2")
    counts.to_csv(folder / "counts.tsv", sep="\t", index=False)
    header, *first = (folder / "libraries.tsv").read_text().splitlines()
    (folder / "libraries.tsv").write_text("\n".join([f"{header}\tround", *first, *rows]))


def calls(folder):
    table = read_tsv(folder / "results/decoded/assignments.tsv")
    return set(table.loc[table["called"], ["feature", "sample"]].itertuples(index=False, name=None))


def test_a_proposed_round_is_decoded_with_the_first_against_its_own_controls(tmp_path):
    shutil.copytree(ROOT / "resources/examples/counts", tmp_path, dirs_exist_ok=True)
    configure(
        tmp_path, design={"file": "design.csv", "next_round": 3}, robot={"formats": ["biomek"]}
    )
    run(tmp_path)
    results, first = tmp_path / "results", calls(tmp_path)
    proposal = read_design(shutil.copy(results / "design/next_round.csv", tmp_path / "second.csv"))
    (pools,) = (results / "robot/next_round/biomek").glob("*pools.tsv")
    assert read_tsv(pools)["pool"].tolist() == ["R2_P1", "R2_P2", "R2_P3"]
    assert undocumented(results) == []
    assert not_written(results, "later-rounds") == ["design/all_rounds.csv"]
    record = [results / "design/design.csv", *(results / "robot/biomek").iterdir()]
    before = [path.stat().st_mtime_ns for path in record]

    measure_second_round(tmp_path, proposal)
    configure(tmp_path, design={"file": "design.csv", "rounds": ["second.csv"]})
    run(tmp_path)
    truth = set(read_tsv(tmp_path / "truth.tsv").itertuples(index=False, name=None))
    assert "enrichment_R2_P3" in read_tsv(results / "decoded/features.tsv")
    assert len(calls(tmp_path) & truth) >= len(first & truth)
    assert len(calls(tmp_path) - truth) <= len(first - truth) + 1
    assert [path.stat().st_mtime_ns for path in record] == before
    assert undocumented(results) == []
