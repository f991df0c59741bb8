"""The track decoders on simulated experiments: python -m benchmarks.decoding [PART...]

accuracy     threshold and likelihood side by side, for 10 samples
large        the same for 28 and 96
calibration  the share of right answers in each band of stated probability
scale        time and memory of the statistics against the number of events

The decoder was tuned on seeds below 2000, where these start.
"""

import argparse
import resource
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from poolpy_core import Design
from poolpy_core.designs import choose_design
from poolpy_core.likelihood import Signal, decode_counts
from poolpy_core.likelihood.calls import CALLED
from poolpy_seq.simulation import Settings, Simulation, judge_events
from poolpy_seq.simulation.power import decode_events, estimate_power

FIRST_SEED = 2000
BOTH = ["threshold", "likelihood"]
BANDS = [0, 0.5, 0.7, 0.9, 0.99, 1]
TRIPLES_96 = choose_design(
    96, max_positives=1, method="constant-weight", max_pools_per_sample=3
).design


def design(samples: int, **request: object) -> Design:
    return choose_design(samples, for_peaks=True, **request).design


def accuracy() -> None:
    for one in (design(10), design(10, method="binary")):
        score(one, BOTH, runs=6)


def large() -> None:
    """MACS3 takes most of the time, so the threshold method gets fewer and smaller experiments."""
    score(design(28), ["likelihood"], runs=5)
    score(design(28), BOTH, runs=1)
    for one in (TRIPLES_96, design(96)):
        score(one, ["likelihood"], runs=1)
        score(one, BOTH, runs=1, sites=5)


def score(one: Design, decoders: list[str], *, runs: int, sites: int = 40) -> None:
    settings = Settings(seed=FIRST_SEED, sites_per_sample=sites)
    named = {f"{len(one.samples)} in {len(one.pools)}": one}
    table = estimate_power(named, settings, [400], decoders, runs).assign(runs=runs, sites=sites)
    print(table.to_string(index=False), flush=True)


def calibration() -> None:
    print("noise\tband\tevents\tstated\tright\tstandard_error")
    cases = [(design(10), 12), (design(10, method="binary"), 12), (design(28), 3)]
    for noise in (1, 2):
        judged = []
        for one, runs in cases:
            for seed in range(FIRST_SEED, FIRST_SEED + runs):
                simulation = Simulation(one, replace(Settings(), noise=noise, seed=seed))
                events = decode_events(simulation.experiment(), "likelihood")
                judged.append(events.assign(right=judge_events(events, simulation.truth)))
        named = pd.concat(judged, ignore_index=True).dropna(subset="right")
        for band, rows in named.groupby(pd.cut(named["probability"], BANDS), observed=True):
            right = rows["right"].astype(float)
            figures = f"{rows['probability'].mean():.3f}\t{right.mean():.3f}\t{right.sem():.3f}"
            print(f"{noise}\t{band}\t{len(rows)}\t{figures}", flush=True)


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
