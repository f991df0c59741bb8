"""Pools against recall for peak designs, and how well the check for swapped pools works.

    python -m benchmarks.peak_designs recall [--factors 10 28 96] [--seeds 3] [--only 14x3 10x2]
    python -m benchmarks.peak_designs swaps [--factors 10] [--seeds 21]

Sites are at RegulonDB's positions, and everything else is simulated. Needs POOLPY_TEST_DATA. With
one seed, every design gets the same factors and sites, and each library has the same depth.
"""

import argparse
from dataclasses import replace
from itertools import combinations

import numpy as np

from benchmarks.real_sites import peak_design, simulate
from poolpy_core import Design
from poolpy_core.designs.methods.robust_peaks import spread_code
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.simulation import Score, score_assignments

# The designs to compare with auto's and robust's, as POOLSxPOOLS_A_FACTOR.
ALTERNATIVES = {
    10: ["6x3", "7x2"],
    28: ["10x3", "14x2", "18x3"],
    96: ["18x3", "25x2", "35x3"],
}


def build(factors, name):
    if name in ("auto", "robust"):
        return peak_design(factors, method=name)
    return Design(spread_code(factors, *map(int, name.split("x"))).matrix())


def swap_warning(decoding):
    """The pools that the check names first, or None."""
    rows = decoding.checks.query("check == 'pool_swap' and status != 'ok'")
    return set(rows["subject"].iloc[0].split(" and ")) if len(rows) else None


def score_design(design, seeds):
    """The score of all the experiments together, and the number with a false warning of a swap."""
    score, alarms = Score(), 0
    for seed in seeds:
        simulation = simulate("regulondb", design, seed)
        decoding = decode_by_likelihood(simulation.experiment())
        score += score_assignments(decoding.assignments, simulation.truth)
        alarms += swap_warning(decoding) is not None
    return score, alarms


def measure_recall(factors, seeds, only):
    for name in only or ["auto", "robust", *ALTERNATIVES.get(factors, [])]:
        design = build(factors, name)
        score, alarms = score_design(design, seeds)
        shape = len(design.pools), design.pools_per_sample.max(), design.pool_sizes.max()
        figures = score.recall, score.precision, score.f1, score.crowded_recall
        row = [factors, name, *shape, *(f"{figure:.3f}" for figure in figures)]
        print(*row, f"{alarms}/{len(seeds)}", sep="\t", flush=True)


def measure_swaps(factors, seeds):
    """Decode each experiment twice: as it is, and with the next pair of pools swapped."""
    design = build(factors, "robust")
    pairs = list(combinations(range(len(design.pools)), 2))
    alarms = warned = named = 0
    for seed in seeds:
        experiment = simulate("regulondb", design, seed).experiment()
        alarms += swap_warning(decode_by_likelihood(experiment)) is not None
        one, other = pairs[seed % len(pairs)]
        order = np.arange(len(design.pools))
        order[[one, other]] = other, one
        swapped = Design(design.matrix[:, order], design.samples, design.pools)
        found = swap_warning(decode_by_likelihood(replace(experiment, design=swapped)))
        warned += found is not None
        named += found == {design.pools[one], design.pools[other]}
    print(factors, len(seeds), alarms, warned, named, sep="\t", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("table", choices=["recall", "swaps"])
    parser.add_argument("--factors", type=int, nargs="+")
    parser.add_argument("--seeds", type=int, help="the number of experiments for each row")
    parser.add_argument("--first-seed", type=int, default=5000)
    parser.add_argument("--only", nargs="+", help="auto, robust or POOLSxPOOLS_A_FACTOR")
    arguments = parser.parse_args()
    is_recall = arguments.table == "recall"
    first = arguments.first_seed
    seeds = range(first, first + (arguments.seeds or (3 if is_recall else 21)))
    if is_recall:
        print("factors\tdesign\tpools\tpools a factor\tlargest pool", end="\t")
        print("recall\tprecision\tF1\tcrowded recall\tfalse swap warnings")
        for factors in arguments.factors or ALTERNATIVES:
            measure_recall(factors, seeds, arguments.only)
    else:
        print("factors\texperiments\tfalse alarms\tswaps warned of\tswaps named")
        for factors in arguments.factors or [10]:
            measure_swaps(factors, seeds)
