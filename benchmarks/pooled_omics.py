"""Two real experiments: pooled chemoproteomics (MAPS-iTSA) and pooled Tn-seq (Knockout Sudoku).

python -m benchmarks.pooled_omics DATA [tnseq|proteomics|wrong-designs]

DATA is the folder that holds pooled_omics/.
"""

import resource
import sys
import time
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core import Design, read_design
from poolpy_core.features import decode_table

CELL_LINES, BEST = ("K562", "293T"), 100
COLLECTION = "pooled_omics/knockout_sudoku/condensed_collection_pool_presence_table.csv"
AXES = (
    [*"ABCDEFGH"],
    [str(number) for number in range(1, 13)],
    [f"PR{number:02}" for number in range(1, 10)],
    [f"PC{number:02}" for number in range(1, 11)],
)


def decode_proteins(data, cell_line, design=None, **options):
    folder = data / "pooled_omics/maps_itsa"
    design = design or read_design(folder / "design.csv")
    return decode_table(design, folder / f"PL_{cell_line}_F.csv", assay="intensities", **options)


def textbook_targets(data):
    table = pd.read_csv(data / "pooled_omics/maps_itsa/known_targets.tsv", sep="\t")
    return set(table.itertuples(index=False, name=None))


def count_targets(data, ranked):
    best = ranked.head(BEST)
    return len(set(zip(best["sample"], best["name"], strict=True)) & textbook_targets(data))


def decoy_design(design, seed):
    """As many codes of the same weight, none of which is a real sample's."""
    pools, real = range(len(design.pools)), {tuple(code) for code in design.matrix.tolist()}
    subsets = combinations(pools, design.pools_per_sample[0])
    codes = [code for ones in subsets if (code := tuple(p in ones for p in pools)) not in real]
    chosen = np.random.default_rng(seed).choice(codes, len(design.samples), replace=False)
    return Design(chosen, design.samples, design.pools)


def lasso_scores(table, design, penalty):
    """A non-negative LASSO with an intercept on normalised log2 values, by coordinate descent."""
    table = table.dropna(subset=table.columns[3:])
    logs = np.log2(table.iloc[:, 3:].to_numpy())
    logs -= np.median(logs - logs.mean(axis=1, keepdims=True), axis=0)
    residuals = logs - logs.mean(axis=1, keepdims=True)
    codes = design.matrix - design.matrix.mean(axis=1, keepdims=True)
    scores = np.zeros((len(codes), len(logs)))
    for _ in range(100):
        for score, code in zip(scores, codes, strict=True):
            step = np.maximum((residuals @ code - penalty * len(code)) / (code @ code), -score)
            score += step
            residuals -= np.outer(step, code)
    return table[["Accession", "Gene Symbol"]].assign(
        **dict(zip(design.samples, scores, strict=True))
    )


def ranked(scores):
    scores = scores.rename(columns={"Accession": "feature", "Gene Symbol": "name"})
    pairs = scores.melt(["feature", "name"], var_name="sample")
    return pairs.sort_values("value", ascending=False, kind="stable")


def proteomics(data):
    folder = data / "pooled_omics/maps_itsa"
    design = read_design(folder / "design.csv")
    kinases = {name for f in folder.glob("UniprotID_*") for name in pd.read_csv(f, sep="\t")["ID"]}
    print("cell line\tmethod\ttargets\tstaurosporine's kinases: best 100\town 20\town 40")
    for line in CELL_LINES:
        table = pd.read_csv(folder / f"PL_{line}_F.csv")
        start = time.process_time()
        ours = decode_proteins(data, line).assignments
        seconds = time.process_time() - start
        methods = {
            "poolpy": ours,
            "authors": ranked(pd.read_csv(folder / f"PL_{line}_F_scores.csv", index_col=0)),
            **{f"lasso {x}": ranked(lasso_scores(table, design, x)) for x in (0.003, 0.01, 0.03)},
            "lasso 0.01, 3+ PSMs": ranked(lasso_scores(table[table["# PSMs"] > 2], design, 0.01)),
        }
        for method, pairs in methods.items():
            is_kinase = pairs["feature"].isin(kinases).reset_index(drop=True)
            own = is_kinase[(pairs["sample"] == "Staurosporine").to_numpy()]
            print(
                f"{line}\t{method}\t{count_targets(data, pairs)}\t{own[own.index < BEST].sum()} of "
                f"{(own.index < BEST).sum()}\t{own.head(20).sum()}\t{own.head(40).sum()}"
            )
        called = ours[ours["called"]]
        own = called["feature"][called["sample"] == "Staurosporine"]
        print(
            f"{line}: {len(called)} calls in {seconds:.1f} s, {own.isin(kinases).sum()} kinases "
            f"among staurosporine's {len(own)}"
        )


def wrong_designs(data):
    """Every call under a decoy design is false."""
    design = read_design(data / "pooled_omics/maps_itsa/design.csv")
    wrong = {f"decoy {seed}": decoy_design(design, seed) for seed in range(3)}
    for one, other in ((2, 3), (0, 3)):
        order = [{one: other, other: one}.get(pool, pool) for pool in range(len(design.pools))]
        wrong[f"P{one} and P{other} swapped"] = Design(
            design.matrix[:, order], design.samples, design.pools
        )
    print("cell line\tdesign\tcalls\tcalls with labels_checked\twarnings")
    for line, (name, one) in product(CELL_LINES, wrong.items()):
        held, free = (decode_proteins(data, line, one, labels_checked=x) for x in (False, True))
        found = held.checks.query("status == 'warning' and check in ['pool_swap', 'design_fit']")
        calls = [decoded.assignments["called"].sum() for decoded in (held, free)]
        print(line, name, *calls, "; ".join(found["check"] + " " + found["subject"]), sep="\t")


def collection_design(plates=87):
    """A well is named as 82_C07, with plates numbered by their place in the grid."""
    pools = [pool for axis in AXES for pool in axis]
    wells = {
        f"{plate + 1}_{row}{int(column):02}": (
            row,
            column,
            AXES[2][plate // 10],
            AXES[3][plate % 10],
        )
        for plate, row, column in product(range(plates), *AXES[:2])
    }
    return Design([[pool in own for pool in pools] for own in wells.values()], wells, pools)


def clear_insertions(counts):
    """The wells of insertions with 100 reads or more, of which one pool has 90% on each axis."""
    is_clear = counts.sum(axis=1) >= 100
    for axis in AXES:
        is_clear &= counts[axis].max(axis=1) > 0.9 * counts[axis].sum(axis=1)
    row, column, plate_row, plate_column = (counts[is_clear][axis].idxmax(axis=1) for axis in AXES)
    plates = (plate_row.str[2:].astype(int) - 1) * 10 + plate_column.str[2:].astype(int)
    return plates.astype(str) + "_" + row + column.str.zfill(2)


def read_collection(data):
    """As its authors do, join coordinates within 4 bp. The one with most reads names them."""
    counts = pd.read_csv(data / COLLECTION, index_col=0)
    groups = (np.diff(counts.index, prepend=0) > 4).cumsum()
    names = counts.sum(axis=1).groupby(groups).idxmax().rename("feature")
    return counts.groupby(groups).sum().set_index(names)


def decode_collection(counts):
    return decode_table(collection_design(), counts, assay="counts").features.set_index(
        counts.index
    )


def share_right(features, wells):
    own = features.loc[wells.index]
    return ((own["status"] == "unique") & (own["samples"] == wells)).mean()


def peak_gigabytes():
    """Of this process so far. Linux counts kilobytes and macOS bytes."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e6)


def tnseq(data):
    counts, start = read_collection(data), time.process_time()
    features = decode_collection(counts)
    seconds = time.process_time() - start
    wells = clear_insertions(counts)
    print(
        f"{len(features)} insertions in {seconds:.0f} s of CPU time and {peak_gigabytes():.2f} GB"
    )
    print(f"right of {len(wells)} clear insertions: {share_right(features, wells):.1%}")
    shares = [counts[axis].div(counts[axis].sum(axis=1), axis=0) for axis in AXES]
    is_split = np.any([(one > 0.25).sum(axis=1) > 1 for one in shares], axis=0)
    split = features[is_split & (counts.sum(axis=1) >= 400)]
    print("all:", features["status"].value_counts().to_dict())
    print("400 reads and two strong pools on an axis:", split["status"].value_counts().to_dict())
    print(features.loc[5018837, ["status", "samples", "probability", "candidates"]].to_dict())


if __name__ == "__main__":
    parts = {"tnseq": tnseq, "proteomics": proteomics, "wrong-designs": wrong_designs}
    for part in sys.argv[2:] or parts:
        parts[part](Path(sys.argv[1]))
