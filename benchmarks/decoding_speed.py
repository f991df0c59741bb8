"""Time and memory of decode_counts against the number of events.

python -m benchmarks.decoding_speed [EVENTS...]
"""

import argparse
import resource
import time

import numpy as np

from poolpy_core.designs import choose_design
from poolpy_core.likelihood import Signal, decode_counts
from poolpy_core.likelihood.calls import CALLED


def scale(sizes: list[int]) -> None:
    """96 samples in 10 pools. One event in ten has a second sample."""
    pools = choose_design(
        96, max_positives=1, method="constant-weight", max_pools_per_sample=3
    ).design
    rng = np.random.default_rng(5000)
    gains = pools.matrix * rng.lognormal(0, 0.5, pools.matrix.shape)
    print("events\tcpu_s\twall_s\tpeak_mb\tcalled")
    for events in sorted(sizes):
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("events", type=int, nargs="*", default=[25_000, 50_000, 100_000])
    scale(parser.parse_args().events)
