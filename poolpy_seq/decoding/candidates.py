"""Candidate events for the likelihood decoder: where they are, and what each pool holds there."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from poolpy_core.likelihood import Signal
from poolpy_core.likelihood.signal import Floats
from poolpy_core.likelihood.summit_offsets import SummitOffsets
from poolpy_seq.decoding.background import Background
from poolpy_seq.decoding.bins import BINS_PER_WINDOW
from poolpy_seq.decoding.experiment import Experiment, count_in_bins
from poolpy_seq.decoding.landscape import Landscape
from poolpy_seq.decoding.peak_shape import PeakShape
from poolpy_seq.decoding.summits import find_summits
from poolpy_seq.engine.progress import Progress
from poolpy_seq.genome.contigs import Positions

# The genome is scanned in blocks of about this many bins times pools, which bounds the memory.
_BLOCK_CELLS = 8_000_000
_MARGIN_WINDOWS = 200


@dataclass(frozen=True)
class Candidates:
    #: `start`, `end` and `summit` on the genome's axis, the event's `cluster` of summits, whether
    #: it `is_narrow` (has one summit), and the stretch `counted_start` to `counted_end`.
    places: pd.DataFrame
    signal: Signal
    summits: SummitOffsets
    shape: PeakShape
    #: Among how many independent places they were picked.
    searched: float


def find_candidates(experiment: Experiment) -> Candidates:
    shape = PeakShape.measure(experiment)
    windows = -(-experiment.genome.size // shape.window)
    blocks = -(-windows * BINS_PER_WINDOW * len(experiment.design.pools) // _BLOCK_CELLS)
    edges = np.linspace(0, windows, blocks + 1).astype(np.int64)
    places, signals = [], []
    progress = Progress("Looking for events")
    for first, last in pairwise(edges):
        padded = max(first - _MARGIN_WINDOWS, 0), min(last + _MARGIN_WINDOWS, windows)
        found, signal, summits = _scan(experiment, shape, *padded)
        keep = found["summit"].between(first * shape.window, last * shape.window, inclusive="left")
        keep &= experiment.blacklist.allows(found["start"].to_numpy(), found["end"].to_numpy())
        places.append(found[keep])
        progress.reach(int(min(last * shape.window, experiment.genome.size)), "bases")
        parts = signal.counts, signal.background, signal.noise, signal.unit
        signals.append(np.stack([*parts, summits.offsets, summits.errors])[:, keep])
    *counts, offsets, errors = np.hstack(signals)
    table = pd.concat(places, ignore_index=True)
    return Candidates(table, Signal(*counts), SummitOffsets(offsets, errors), shape, windows)


def _scan(
    experiment: Experiment, shape: PeakShape, first_window: int, last_window: int
) -> tuple[pd.DataFrame, Signal, SummitOffsets]:
    origin, bins = first_window * shape.window, (last_window - first_window) * BINS_PER_WINDOW
    counts = np.column_stack(
        [count_in_bins(pool, origin, shape.step, bins) for pool in experiment.pool_midpoints]
    )
    background = Background.estimate(experiment, shape, origin, counts)
    summits = find_summits(counts, background, shape)
    landscape = Landscape(counts, background, summits)

    clusters = landscape.clusters((np.array(experiment.breaks) - origin) / shape.step - 0.5)
    firsts = landscape.first_summits_of_events(clusters)
    lasts = np.append(firsts[1:], len(clusters))[: len(firsts)] - 1
    heights = summits.sizes.sum(axis=1)
    tallest = [
        first + heights[first : last + 1].argmax()
        for first, last in zip(firsts, lasts, strict=True)
    ]

    def on_axis(positions: Floats) -> Positions:
        bases = np.rint(origin + (positions + 0.5) * shape.step).astype(np.int64)
        return bases.clip(0, experiment.genome.size - 1)

    peaks = on_axis(summits.positions[tallest])
    starts, ends = landscape.extents(experiment.fragment_length)
    contig_starts, contig_ends = experiment.genome.contig_bounds(peaks)
    places = {
        "start": np.clip(on_axis(starts[firsts]), contig_starts, peaks),
        "end": np.clip(on_axis(ends[lasts]), peaks + 1, contig_ends),
        "summit": peaks,
        "is_narrow": firsts == lasts,
        "cluster": np.maximum(on_axis(summits.positions[clusters[firsts]]), contig_starts),
        "counted_start": origin + shape.step * landscape.lows[firsts],
        "counted_end": origin + shape.step * landscape.highs[lasts],
    }
    return pd.DataFrame(places), *landscape.measure(firsts, lasts)
