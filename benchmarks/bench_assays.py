"""How often simulated thermal shifts, and qPCR plates with a late background, are decoded rightly.

Usage: python benchmarks/bench_assays.py [PLATES]
"""

import logging
import sys
from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from poolpy_core.designs import choose_design
from poolpy_core.names import split_names
from poolpy_core.readouts import Decoding, Readouts, call_pools

DESIGN = choose_design(96, max_positives=2).design
Floats = NDArray[np.float64]
Assay = Callable[[Floats, np.random.Generator], Readouts]


def frame(levels: Floats) -> pd.DataFrame:
    return pd.DataFrame(levels, columns=list(DESIGN.pools))


def thermal_shift(noise: float, controls: int, has_outlier: bool = False) -> Assay:
    """Each hit shifts its pools by 2 to 5 °C, and one in three shifts them down."""

    def measure(hits: Floats, random: np.random.Generator) -> Readouts:
        sizes = random.uniform(2, 5, hits.shape) * random.choice([1, 1, -1], hits.shape)
        tm = 52 + (hits * sizes) @ DESIGN.matrix + random.normal(0, noise, (len(hits), 16))
        tm[np.arange(len(tm)), random.integers(16, size=len(tm))] -= 8 * has_outlier
        blanks = pd.DataFrame(random.normal(52, noise, (len(hits), controls)))
        return call_pools(frame(tm), "shift", negative_controls=blanks, design=DESIGN)

    return measure


def late_background(centre: float, spread: float) -> Assay:
    """Each positive comes 3.5 to 10 cycles ahead of a background that every pool has."""

    def measure(hits: Floats, random: np.random.Generator) -> Readouts:
        amounts = (hits * 2 ** random.uniform(3.5, 10, hits.shape)) @ DESIGN.matrix
        amounts *= 2 ** random.normal(0, 0.25, amounts.shape)
        amounts += 2 ** random.normal(0, spread, amounts.shape)
        return call_pools(frame(centre - np.log2(amounts)), "ct")

    return measure


CASES = {
    "Tm ± 0.15 °C, 3 controls": thermal_shift(0.15, 3),
    "Tm ± 0.15 °C, no controls": thermal_shift(0.15, 0),
    "Tm ± 0.3 °C, 3 controls": thermal_shift(0.3, 3),
    "Tm ± 0.3 °C, no controls": thermal_shift(0.3, 0),
    "Tm ± 0.15 °C, 3 controls, one pool 8 °C low": thermal_shift(0.15, 3, has_outlier=True),
    "Background at Ct 34 ± 0.3": late_background(34, 0.3),
    "Background at Ct 35 ± 0.8": late_background(35, 0.8),
}


def main(plates: int) -> None:
    logging.disable(logging.WARNING)
    print("| Simulation | Right | Open | False call | Hit missed | Wrong, and told as safe |")
    print("| --- " * 6 + "|")
    for name, measure in CASES.items():
        random = np.random.default_rng(0)
        hits = np.zeros((plates, 96))
        for number, row in enumerate(hits):
            row[random.choice(96, number % 3, replace=False)] = 1
        tally: Counter[str] = Counter()
        for planted in hits:
            decoding = Decoding(DESIGN, measure(planted[None], random), max_positives=2)
            [answer] = decoding.summary_parts().answers
            truth = {DESIGN.samples[sample] for sample in np.flatnonzero(planted)}
            called = set(split_names(decoding.table["positives"][0]))
            tally["safe"] += answer.level == "safe" and called != truth
            if called - truth:
                tally["false"] += 1
            elif answer.level in ("open", "contradictory"):
                tally["open"] += 1
            else:
                tally["right" if called == truth else "missed"] += 1
        counts = " | ".join(str(tally[key]) for key in ("right", "open", "false", "missed", "safe"))
        print(f"| {name} | {counts} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
