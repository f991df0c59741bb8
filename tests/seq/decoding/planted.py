"""Tiny experiments with peaks put exactly where a test wants them."""

from itertools import combinations

import numpy as np
import pandas as pd

from poolpy_core import Design
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.narrowpeak import NARROW_PEAK, no_peaks
from poolpy_seq.reads.fragments import Fragments

SIZE = 200_000
PAIRS = Design([[pool in pair for pool in range(5)] for pair in combinations(range(5), 2)])


def library(rng, peaks=(), depth=300, size=SIZE):
    """`peaks` holds (centre, fragments, width of the bound stretch)."""
    points = [rng.integers(400, size - 400, size * depth // 1000)]
    for centre, count, width in peaks:
        points.append(centre + rng.integers(-width // 2, width // 2 + 1, rng.poisson(count)))
    points = np.concatenate(points)
    lengths = rng.integers(120, 280, len(points))
    starts = points - (rng.random(len(points)) * lengths).astype(int)
    return Fragments.collect(starts, starts + lengths)


def ordinary_sites(design, each=3):
    """(sample, centre, fragments, width) in the genome's first half, to learn from."""
    samples = design.samples * each
    return [(name, 2000 + 3000 * number, 600, 0) for number, name in enumerate(samples)]


def experiment(design, sites, *, controls=1, everywhere=(), genome=None, seed=1, **changes):
    rng = np.random.default_rng(seed)
    libraries = {}
    for pool, members in zip(design.pools, design.matrix.T, strict=True):
        own = [site[1:] for site in sites if members[design.samples.index(site[0])]]
        peaks = [(centre, count * rng.lognormal(0, 0.25), width) for centre, count, width in own]
        libraries[pool] = library(rng, [*peaks, *everywhere])
    names = [f"control{number}" for number in range(controls)]
    libraries |= {name: library(rng) for name in names}
    pools = {pool: [pool] for pool in design.pools}
    return Experiment(design, genome or Genome({"chr": SIZE}), libraries, pools, names, **changes)


def peaks(*intervals):
    rows = [("chr", start, end, "", 0, ".", 5.0, 0, 0, 10) for start, end in intervals]
    return pd.DataFrame(rows, columns=list(NARROW_PEAK)) if rows else no_peaks()


def calls_near(events, centre, distance=100):
    near = events[(events["summit"] - centre).abs() <= distance]
    return list(zip(near["status"], near["samples"], strict=True))
