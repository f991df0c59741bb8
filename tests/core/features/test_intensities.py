import numpy as np
import pandas as pd
import pytest

from benchmarks.intensity_tables import DESIGN, simulate_intensities, with_truth
from poolpy_core import Design, InputError
from poolpy_core.features import decode_table
from poolpy_core.features.effects import COMBINATIONS, EffectPrior, combine


def decode(table, design=DESIGN, **options):
    return decode_table(design, table, assay="intensities", **options)


def warnings(decoded):
    rows = decoded.checks.query("status == 'warning' and check != 'sample_signal'")
    return dict(zip(rows["check"], rows["subject"], strict=True))


def assert_found(decoded, truth, recall):
    calls = with_truth(decoded.assignments.query("called"), truth)
    assert calls["truth"].notna().mean() >= 0.95
    assert calls["truth"].notna().sum() >= recall * len(truth)
    assert np.log(calls["strength"] / calls["truth"]).abs().median() < 0.12


@pytest.mark.parametrize(
    ("settings", "recall"),
    [
        ({"effects": "additive"}, 0.6),
        ({"effects": "multiplicative", "direction": "loss", "correlated": 0}, 0.6),
        ({"direction": "both", "correlated": 0.15}, 0.4),
        ({"missing": 0.3, "promiscuous": 0.3}, 0.5),
    ],
    ids=str,
)
def test_samples_and_strengths_are_recovered(settings, recall):
    table, truth = simulate_intensities(DESIGN, 300, 1, changed=0.3, **settings)
    decoded = decode(table.fillna(0), direction=settings.get("direction", "gain"))
    assert_found(decoded, truth, recall)
    fitted = decoded.checks.set_index("check").loc["effects", "subject"]
    assert fitted == settings.get("effects", "saturating")
    assert (
        decoded.features.filter(like="enrichment_").isna().to_numpy().sum()
        >= table.isna().sum().sum()
    )


def test_correlated_noise_and_outliers_alone_give_no_call():
    table, _ = simulate_intensities(DESIGN, 800, 2, changed=0, correlated=0.15, outliers=0.01)
    decoded = decode(table)
    assert not decoded.assignments["called"].any() and not warnings(decoded)


def test_logarithms_replicates_and_an_empty_pool(caplog):
    table, truth = simulate_intensities(DESIGN, 300, 3, changed=0.2, controls=1)
    rng = np.random.default_rng(0)
    table["again"] = 3 * table["P1"] * rng.lognormal(0, 0.03, 300)
    table.loc[table.index[:30], "again"] *= 4
    logs = np.log2(table).assign(P9=np.nan)
    decoded = decode(logs, libraries={"P1": ["P1", "again"]}, controls="control_1")
    assert "read as log2" in caplog.text
    assert_found(decoded, truth, 0.5)
    assert warnings(decoded) == {"pool_depth": "P9", "pool_missing": "P9"}


def test_a_control_tells_a_gain_from_a_loss_in_all_other_pools():
    design = Design([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1], [1, 0, 0, 1, 1, 0]])
    table, truth = simulate_intensities(design, 300, 4, changed=0.15, controls=2)
    assert "opposite_change" in warnings(decode(table, design))
    decoded = decode(table, design, direction="both", controls=["control_1", "control_2"])
    assert_found(decoded, truth, 0.4)


@pytest.mark.parametrize(
    ("order", "check"), [("213456789", "pool_swap"), ("913572468", "design_fit")]
)
def test_wrong_labels_are_reported_and_give_no_wrong_calls(order, check):
    table, truth = simulate_intensities(DESIGN, 300, 5, changed=0.3)
    decoded = decode(table.set_axis([f"P{number}" for number in order], axis=1))
    assert check in warnings(decoded)
    assert with_truth(decoded.assignments.query("called"), truth)["truth"].isna().sum() <= 1


def test_features_that_were_not_measured_get_no_probability():
    table, _ = simulate_intensities(DESIGN, 4, 0, missing=0)
    table.iloc[0], table.iloc[1, 1:] = np.nan, 0
    decoded = decode(table.set_axis(["same"] * 4).assign(gene="A"))
    assert decoded.features["probability"].isna().tolist() == [True, True, False, False]
    assert "features_tested" in warnings(decoded)


@pytest.mark.parametrize(
    ("value", "options", "message"),
    [
        (0, {}, "no feature has different values"),
        (900, {"scale": "log2"}, "too large for log2"),
        (900, {"direction": "up"}, "direction must be one of"),
        (900, {"libraries": {"Q": "P1"}}, "the design has no pool Q"),
    ],
)
def test_bad_input_is_refused(value, options, message):
    with pytest.raises(InputError, match=message):
        decode(pd.DataFrame(value, ["a", "b"], DESIGN.pools), **options)


@pytest.mark.parametrize(
    ("combination", "folds"),
    [("saturating", [2, 3, 3]), ("additive", [2, 2.5, 3]), ("multiplicative", [2, 6, 3])],
)
def test_effects_combine_as_documented_with_the_right_derivatives(combination, folds):
    assert combination in COMBINATIONS
    codes, dilutions = np.array([[[1.0, 1, 0], [0, 1, 1]]]), np.array([1, 2, 1])
    effects = np.log([[2.0, 3]])
    shifts, slopes = combine(combination, codes, effects, dilutions)
    assert np.exp(shifts[0]) == pytest.approx(folds)
    moved = combine(combination, codes, effects + np.array([1e-6, 0]), dilutions)[0]
    assert (moved - shifts)[0] / 1e-6 == pytest.approx(slopes[0, 0], abs=1e-4)


@pytest.mark.parametrize("correlation", [0, 0.999])
def test_the_integral_over_effects_matches_sampling(correlation):
    prior, rng = EffectPrior.spanning(0.1, 1, "gain"), np.random.default_rng(0)
    estimates, covariance = (
        np.array([0.5, 0.3]),
        0.04 * np.array([[1, correlation], [correlation, 1]]),
    )
    draws = rng.choice(prior.means, (200_000, 2)) * rng.normal(1, 0.3, (200_000, 2)) - estimates
    distances = (draws @ np.linalg.inv(covariance) * draws).sum(axis=1)
    sampled = np.exp(-distances / 2).mean() / (2 * np.pi * np.sqrt(np.linalg.det(covariance)))
    found = prior.condition(estimates[None], covariance[None]).log_densities[0]
    assert found == pytest.approx(np.log(sampled), abs=0.35)
