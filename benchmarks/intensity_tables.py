"""How well tables of intensities are decoded, and whether the probabilities are calibrated."""

from itertools import combinations

import numpy as np
import pandas as pd

from poolpy_core import Design
from poolpy_core.features import decode_table

#: The affine plane of order three: 12 samples in 9 pools, and two samples share at most one pool.
DESIGN = Design(
    [
        [pool in line for pool in range(9)]
        for line in combinations(range(9), 3)
        if sum(line) % 3 == 0 and sum(point // 3 for point in line) % 3 == 0
    ]
)
SCENARIOS = {
    "saturating": {},
    "additive": {"effects": "additive"},
    "multiplicative": {"effects": "multiplicative"},
    "loss": {"direction": "loss"},
    "both": {"direction": "both"},
    "30% missing": {"missing": 0.3},
    "one sample changes 30%": {"promiscuous": 0.3},
    "strong correlation": {"correlated": 0.15},
    "3% outliers": {"outliers": 0.03},
    "no change": {"changed": 0},
}


def simulate_intensities(
    design,
    features,
    seed,
    *,
    direction="gain",
    effects="saturating",
    changed=0.05,
    promiscuous=0.0,
    correlated=0.04,
    missing=0.03,
    outliers=0.003,
    controls=0,
):
    """Intensities, and the fold change of each true pair of feature and sample.

    Samples change a pool 1.2 to 3-fold. Unlike in the decoder's model, a feature's noise is
    log-normal, the correlated errors are independent of it, and low values go missing most.
    """
    rng = np.random.default_rng(seed)
    samples, pools = design.matrix.shape
    owns = np.zeros((features, samples), dtype=bool)
    rows = rng.random(features) < changed
    for some in (rows, rows & (rng.random(features) < 0.25)):
        owns[some, rng.integers(samples, size=some.sum())] = True
    owns[:, 0] |= rng.random(features) < promiscuous
    signs = {"gain": 1, "loss": -1, "both": rng.choice([-1, 1], (features, 1))}[direction]
    sizes = owns * np.exp(rng.uniform(np.log(0.18), np.log(1.1), owns.shape))
    folds = np.exp(signs * sizes)
    active = owns.any(axis=0) | (np.arange(samples) == 0)
    alone = (
        sizes[:, active, None] * design.matrix[active] * rng.lognormal(0, 0.1, (features, 1, pools))
    )
    if effects == "additive":
        size = np.median(design.pool_sizes)
        shifts = np.log1p(np.expm1(alone).sum(axis=1) * size / design.pool_sizes)
        folds = 1 + size * (folds - 1)
    else:
        shifts = signs * (alone.max(axis=1) if effects == "saturating" else alone.sum(axis=1))

    shape = features, pools + controls
    levels = rng.normal(16, 1.8, (features, 1))
    noise = np.sqrt(0.03**2 + 0.04**2 * np.exp(16 - levels)) * rng.lognormal(0, 0.35, (features, 1))
    logs = levels + np.pad(shifts, ((0, 0), (0, controls))) + rng.normal(0, 0.3, shape[1])
    logs += noise * rng.lognormal(0, 0.2, shape[1]) * rng.normal(size=shape)
    logs += rng.normal(0, correlated, (features, 2)) @ rng.normal(0, 0.7, (2, shape[1]))
    logs += (rng.random(shape) < outliers) * rng.normal(0, 0.8, shape)
    logs[rng.random(shape) < 2 * missing / (1 + np.exp((logs - 16) / 2))] = np.nan
    names = [*design.pools, *(f"control_{number + 1}" for number in range(controls))]
    index = pd.Index([f"protein_{number + 1}" for number in range(features)], name="feature")
    truth = {(index[row], design.samples[one]): folds[row, one] for row, one in np.argwhere(owns)}
    return pd.DataFrame(np.exp(logs), index, names), truth


def with_truth(assignments, truth):
    """The assignments with `truth`, the true fold change, which is NaN for a wrong one."""
    pairs = zip(assignments["feature"], assignments["sample"], strict=True)
    return assignments.assign(truth=[truth.get(pair, np.nan) for pair in pairs])


def main():
    print("scenario\tcalls\twrong\texpected wrong\trecall\tstrength / truth\teffects fitted")
    listed = []
    for name, settings in SCENARIOS.items():
        found, planted, fitted = [], 0, set()
        for seed in range(101, 104):
            table, truth = simulate_intensities(DESIGN, 2000, seed, **settings)
            direction = settings.get("direction", "gain")
            decoded = decode_table(DESIGN, table, assay="intensities", direction=direction)
            found.append(with_truth(decoded.assignments, truth))
            planted += len(truth)
            fitted |= set(decoded.checks.query("check == 'effects'")["subject"])
        listed += found
        calls = pd.concat(found).query("called")
        wrong, expected = calls["truth"].isna().sum(), (1 - calls["probability"]).sum()
        recall, ratio = (len(calls) - wrong) / max(planted, 1), calls["strength"] / calls["truth"]
        print(
            f"{name}\t{len(calls)}\t{wrong}\t{expected:.1f}\t{recall:.2f}\t{ratio.median():.2f}\t"
            + ", ".join(sorted(fitted))
        )
    pairs = pd.concat(listed).assign(right=lambda table: table["truth"].notna())
    bins = pd.cut(pairs["probability"], [0, 0.2, 0.5, 0.8, 0.9, 0.99, 1])
    print(pairs.groupby(bins)[["probability", "right"]].mean().assign(pairs=bins.value_counts()))


if __name__ == "__main__":
    main()
