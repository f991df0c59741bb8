"""How well tables of counts are decoded, on simulated RNA-seq, drop-out screens and barcodes."""

from itertools import combinations

import numpy as np
import pandas as pd

from poolpy_core import Design
from poolpy_core.likelihood.calls import CALLED
from poolpy_core.names import split_names
from poolpy_seq.decoding.feature_stage import decode_features
from poolpy_seq.simulation import Score

DESIGN = Design([[pool in pair for pool in range(5)] for pair in combinations(range(5), 2)])
DIRECTIONS = {"expression": "gain", "drop-out": "loss", "barcodes": "gain"}


def simulate_counts(kind, design, features, controls, seed):
    """Counts, their sheet, and the true pairs of feature and sample."""
    rng = np.random.default_rng(seed)
    samples, pools = design.matrix.shape
    shares = design.matrix / design.pool_sizes * rng.lognormal(0, 0.3, design.matrix.shape)
    changed = rng.random(features) < (1 if kind == "barcodes" else 0.15)
    owns = np.zeros((features, samples), dtype=bool)
    for rows in (changed, changed & (rng.random(features) < 0.1)):
        owns[rows, rng.integers(samples, size=rows.sum())] = True
    if kind == "expression":  # Equal parts of each sample's RNA, with genes induced 5 to 100-fold.
        means = rng.lognormal(4.5, 1.6, (features, 1))
        pooled = means * (1 + (owns * np.exp(rng.uniform(1.6, 4.6, owns.shape))) @ shares)
    elif kind == "drop-out":  # Each compound in a pool kills its strains, less so when diluted.
        means = rng.lognormal(6, 0.7, (features, 1))
        pooled = means * np.exp(-(owns * rng.uniform(3, 15, owns.shape)) @ shares)
    else:  # A barcode is absent but for a trace of cross-talk.
        levels = rng.lognormal(6.5, 1.2, (features, 1))
        means = 3e-4 * levels
        pooled = means + levels * (owns @ shares)
    expected = np.hstack([pooled, np.repeat(means, controls, axis=1)])
    scatter = rng.lognormal(np.log(0.15), 0.4, (features, 1))
    expected *= rng.lognormal(0, scatter, expected.shape) * rng.lognormal(0, 0.3, pools + controls)
    names = [*design.pools, *(f"control_{number + 1}" for number in range(controls))]
    index = pd.Index([f"feature_{number + 1}" for number in range(features)], name="feature")
    sheet = [{"name": pool, "role": "pool", "target": pool, "batch": ""} for pool in design.pools]
    sheet += [
        {"name": name, "role": "control", "target": "", "batch": ""} for name in names[pools:]
    ]
    truth = {(index[row], design.samples[sample]) for row, sample in np.argwhere(owns)}
    return pd.DataFrame(rng.poisson(expected), index=index, columns=names), sheet, truth


def score_features(features, truth):
    called = features[features["status"].isin(CALLED)]
    calls = {
        (row.feature, name) for row in called.itertuples() for name in split_names(row.samples)
    }
    return Score(len(calls & truth), len(calls - truth), len(truth), len(calls & truth))


def main():
    print("table\tcontrols\tcalls\tprecision\trecall")
    for kind, direction in DIRECTIONS.items():
        for controls in (3, 1, 0):
            score = Score()
            for seed in range(101, 104):
                counts, sheet, truth = simulate_counts(kind, DESIGN, 2000, controls, seed)
                decoded = decode_features(DESIGN, sheet, counts, direction=direction)
                score += score_features(decoded.features, truth)
            calls = score.right + score.wrong
            print(f"{kind}\t{controls}\t{calls}\t{score.precision:.3f}\t{score.recall:.3f}")


if __name__ == "__main__":
    main()
