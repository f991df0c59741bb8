"""The track decoders on simulated experiments: python -m benchmarks.decoding [PART...]

accuracy     threshold and likelihood side by side, for 10 samples
large        the same for 28 and 96
calibration  the share of right answers in each band of stated probability
scale        time and memory of the statistics against the number of events

The decoder was tuned on seeds below 3000, where these start.
"""

import argparse
import resource
import time

import numpy as np
import pandas as pd

from poolpy_core import Design
from poolpy_core.designs import choose_design
from poolpy_core.likelihood import Signal, decode_counts
from poolpy_core.likelihood.calls import CALLED
from poolpy_seq.simulation import Settings, Simulation, judge_events
from poolpy_seq.simulation.power import decode_events, estimate_power

FIRST_SEED = 3000
BOTH = ["threshold", "likelihood"]
BANDS = [0, 0.5, 0.7, 0.9, 0.99, 1]
TRIPLES_96 = choose_design(
    96, max_positives=1, method="constant-weight", max_pools_per_sample=3
).design


def design(samples: int, **request: object) -> Design:
    return choose_design(samples, for_peaks=True, **request).design


def name_of(one: Design) -> str:
    return f"{len(one.samples)} in {len(one.pools)}"


def accuracy() -> None:
    for one in (design(10), design(10, method="binary")):
        score(one, runs=12)


def large() -> None:
    """MACS3 takes most of the time, so larger designs get fewer runs."""
    for one, runs in ((design(28), 6), (TRIPLES_96, 1), (design(96), 1)):
        score(one, runs=runs)


def score(one: Design, *, runs: int) -> None:
    table = estimate_power({name_of(one): one}, Settings(seed=FIRST_SEED), [400], BOTH, runs)
    print(table.assign(runs=runs).to_string(index=False), flush=True)


def calibration() -> None:
    cases = [(design(10), 80), (design(10, method="binary"), 80), (design(28), 20)]
    print("noise\tdesign\tband\tevents\tstated\tright\tstandard_error")
    for noise in (1, 2):
        named = pd.concat(
            named_events(one, Settings(noise=noise, seed=FIRST_SEED + run))
            for one, runs in cases
            for run in range(runs)
        )
        for name, events in [("all", named), *named.groupby("design")]:
            for band, rows in events.groupby(pd.cut(events["probability"], BANDS), observed=True):
                figures = rows["probability"].mean(), rows["right"].mean(), standard_error(rows)
                cells = (f"{figure:.3f}" for figure in figures)
                print(noise, name, band, len(rows), *cells, sep="\t", flush=True)


def named_events(one: Design, settings: Settings) -> pd.DataFrame:
    simulation = Simulation(one, settings)
    events = decode_events(simulation.experiment(), "likelihood")
    right = judge_events(events, simulation.truth).astype(float)
    return events.assign(right=right, design=name_of(one), seed=settings.seed).dropna(
        subset="right"
    )


def standard_error(rows: pd.DataFrame) -> float:
    """Of the gap between right and stated. The events of one experiment err together."""
    gaps = rows["right"] - rows["probability"]
    by_experiment = (gaps - gaps.mean()).groupby(rows["seed"].to_numpy()).sum()
    return np.sqrt((by_experiment**2).sum()) / len(rows)


def scale() -> None:
    """96 samples in 10 pools. One event in ten has a second sample."""
    pools = TRIPLES_96
    rng = np.random.default_rng(FIRST_SEED)
    gains = pools.matrix * rng.lognormal(0, 0.5, pools.matrix.shape)
    print("events\tcpu_s\twall_s\tpeak_mb\tcalled")
    for events in (25_000, 50_000, 100_000):
        first, second = gains[rng.integers(96, size=(2, events))] * rng.lognormal(
            1.5, 1, (2, events, 1)
        )
        levels = (first + second * (rng.random((events, 1)) < 0.1)) * rng.lognormal(
            0, 0.3, first.shape
        )
        signal = Signal(rng.poisson(60 * (rng.lognormal(0, 0.1, first.shape) + levels)), 60, 0.1)
        cpu, wall = time.process_time(), time.perf_counter()
        calls = decode_counts(pools, signal, searched=20 * events).calls
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        called = calls["status"].isin(CALLED).sum()
        print(f"{events}\t{cpu:.1f}\t{wall:.1f}\t{peak:.0f}\t{called}", flush=True)


def main() -> None:
    # Scale comes first, because a process's peak memory never falls.
    parts = {part.__name__: part for part in (scale, accuracy, large, calibration)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", default=list(parts), metavar="PART")
    for name in parser.parse_args().parts:
        parts[name]()


if __name__ == "__main__":
    main()
