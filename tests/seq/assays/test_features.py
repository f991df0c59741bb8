import numpy as np
import pandas as pd
import pytest

from benchmarks.count_tables import DESIGN, DIRECTIONS, score_features, simulate_counts
from poolpy_core import Design
from poolpy_core.features import decode_table
from poolpy_core.features.count_baseline import library_sizes
from poolpy_seq.decoding.feature_stage import decode_features


@pytest.mark.parametrize("kind", DIRECTIONS)
@pytest.mark.parametrize(("controls", "precision"), [(2, 0.95), (0, 0.9)])
def test_features_go_to_the_samples_that_changed_them(kind, controls, precision):
    counts, sheet, truth = simulate_counts(kind, DESIGN, 500, controls, seed=1)
    features = decode_features(DESIGN, sheet, counts, direction=DIRECTIONS[kind]).features
    score = score_features(features, truth)
    assert score.precision >= precision and score.recall >= 0.7
    assert features["feature"].tolist() == counts.index.tolist()
    assert set(features["design"]) == {DESIGN.fingerprint}


def test_both_directions_are_decoded_at_once_with_the_strength_of_the_sample_alone():
    rng = np.random.default_rng(0)
    owners, means = np.arange(160) % 10, np.ones((800, 7))
    # Each pool holds four samples, so a 21-fold gain in one of them raises it 6-fold.
    means[:160, :5] += DESIGN.matrix[owners] * np.repeat([5, -0.8], 80)[:, None]
    means *= rng.lognormal(6, 0.5, (800, 1)) * rng.lognormal(0, 0.1, means.shape)
    counts = pd.DataFrame(rng.poisson(means), columns=[*DESIGN.pools, "a", "b"]).rename(index=str)
    decoded = decode_table(DESIGN, counts, assay="counts", direction="both", controls=["a", "b"])
    calls = decoded.assignments.query("called").sort_values("row")
    assert calls["row"].tolist() == list(range(1, 161))
    assert calls["sample"].tolist() == [DESIGN.samples[one] for one in owners]
    assert calls["strength"][:80].median() == pytest.approx(21, rel=0.15)
    assert calls["strength"][80:].median() == pytest.approx(0.2, rel=0.15)


@pytest.mark.parametrize("assay", ["counts", "intensities"])
def test_each_round_has_its_own_baseline(assay):
    """The first round cannot tell S1 from S2, and the rounds' baselines are unrelated."""
    codes = [[1, 1, 0, 0, 1, 1, 0], [1, 1, 0, 0, 0, 1, 1], [0, 0, 1, 1, 1, 0, 1]]
    design, rng = Design(codes), np.random.default_rng(0)
    rounds, owners = np.array([0, 0, 0, 0, 1, 1, 1, 0, 1]), np.arange(60) % 3
    means = rng.lognormal(8, 1, (400, 2))[:, rounds] * rng.lognormal(0, 0.05, (400, 9))
    means[:60, :7] *= 1 + 4 * design.matrix[owners]
    table = pd.DataFrame(means.round(), columns=[*design.pools, "a", "b"])
    roles = ["pool"] * 7 + ["control"] * 2
    sheet = [
        {"name": name, "role": role, "target": name, "batch": "", "round": "2" * number}
        for name, role, number in zip(table, roles, rounds, strict=True)
    ]
    values = table if assay == "counts" else np.log(table)
    decoded = decode_features(design, sheet, values, assay=assay)
    calls = decoded.assignments.query("called").sort_values("row")
    assert calls["sample"].tolist() == [design.samples[one] for one in owners]


def test_losses_are_not_read_as_the_other_samples_gains():
    counts, sheet, truth = simulate_counts("drop-out", DESIGN, 500, 2, seed=1)
    score = score_features(decode_features(DESIGN, sheet, counts).features, truth)
    assert score.right + score.wrong <= 3


@pytest.mark.parametrize("sign", [1, -1])
def test_sizes_hold_when_half_of_the_features_change(sign):
    rng = np.random.default_rng(0)
    means = np.tile(rng.lognormal(7, 1, (600, 1)), 2) * [3, 1]
    means[:300, 0] *= 10.0**sign
    sizes = library_sizes(rng.poisson(means * rng.lognormal(0, 0.1, means.shape)), [1], sign)
    assert sizes[0] / sizes[1] == pytest.approx(3, rel=0.05)


def test_a_pool_without_reads_is_left_out_and_not_read_as_a_loss(caplog):
    counts, sheet, truth = simulate_counts("drop-out", DESIGN, 500, 2, seed=2)
    decoded = decode_features(DESIGN, sheet, counts.assign(P2=0), direction="loss")
    assert score_features(decoded.features, truth).precision >= 0.9
    check = decoded.checks.set_index(["check", "subject"]).loc["pool_depth", "P2"]
    assert check["status"] == "warning" and check["message"] in caplog.messages


@pytest.mark.parametrize("value", [0, 50])
@pytest.mark.parametrize("direction", ["gain", "loss"])
def test_a_table_without_any_change_calls_nothing(value, direction):
    counts, sheet, _ = simulate_counts("expression", DESIGN, 1, 1, seed=0)
    features = decode_features(DESIGN, sheet, counts * 0 + value, direction=direction).features
    assert not features["status"].isin(["unique", "shared"]).any()


def test_each_batch_is_held_against_its_own_controls():
    """The batches' baselines are unrelated, so borrowed controls would make every gene change."""
    second = Design(DESIGN.matrix, [f"T{n}" for n in range(10)], [f"Q{n}" for n in range(5)])
    tables, sheet, truth = [], [], set()
    for seed, design in enumerate([DESIGN, second]):
        counts, rows, true = simulate_counts("expression", design, 300, 2, seed)
        tables.append(counts.add_prefix(f"{seed}_"))
        sheet += [row | {"name": f"{seed}_{row['name']}", "batch": f"b{seed}"} for row in rows]
        truth |= true
    joined = Design(
        np.kron(np.eye(2), DESIGN.matrix),
        DESIGN.samples + second.samples,
        DESIGN.pools + second.pools,
    )
    decoded = decode_features(joined, sheet, pd.concat(tables, axis=1))
    features = decoded.features
    score = score_features(features, truth)
    assert score.precision >= 0.95 and score.recall >= 0.7
    rows = features.iloc[decoded.assignments["row"] - 1]
    for column in ("feature", "batch"):
        assert rows[column].tolist() == decoded.assignments[column].tolist()
    assert features.groupby("batch")["enrichment_Q0"].count().to_dict() == {"b0": 0, "b1": 300}


@pytest.mark.parametrize(
    ("direction", "outlier"), [("gain", 10), ("gain", 50), ("loss", 0.1), ("loss", 0.001)]
)
def test_an_outlier_in_one_replicate_neither_makes_a_call_nor_changes_one(direction, outlier):
    design = Design([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, 0, 1], [0, 1, 1]])
    rng, owners = np.random.default_rng(0), np.arange(120) % 6
    levels = np.ones((600, 4))
    levels[:120, :3] += design.matrix[owners] * rng.lognormal(1.7, 0.5, (120, 1))
    levels **= 1 if direction == "gain" else -1
    means = np.repeat(levels, 2, axis=1) * rng.lognormal(6, 0.5, (600, 1))
    # Five features that no sample changes, and five of the sample that is in P2 alone.
    means[[*range(200, 205), *range(1, 30, 6)], 0] *= outlier
    sheet = [
        {
            "name": f"{pool}{copy}",
            "role": "pool" if pool else "control",
            "target": pool,
            "batch": "",
        }
        for pool in [*design.pools, ""]
        for copy in "ab"
    ]
    counts = pd.DataFrame(
        rng.poisson(means * rng.lognormal(0, 0.1, means.shape)),
        columns=[row["name"] for row in sheet],
    )
    features = decode_features(design, sheet, counts, direction=direction).features
    calls = features["samples"][features["status"].isin(["unique", "shared"])]
    assert len(calls) >= 100
    assert calls.tolist() == [design.samples[row % 6] if row < 120 else None for row in calls.index]
