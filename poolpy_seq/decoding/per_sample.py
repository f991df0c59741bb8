"""Each sample's own results, from its assignments: its peaks and its reconstructed track."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_seq.decoding.events import Decoding
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.genome.coverage import depth_at, write_bigwig
from poolpy_seq.peaks.narrowpeak import write_peaks

_TRACK_STEP = 10
_MIN_ERROR_PROBABILITY = 1e-10
_MIN_EXCESS = 0.01


def write_sample_files(
    experiment: Experiment,
    decoding: Decoding,
    peak_files: Mapping[str, str | Path],
    track_files: Mapping[str, str | Path],
) -> None:
    """Write both files for every sample, with its calls and no uncertain assignments."""
    rows = decoding.assignments
    rows = rows[rows["event"].isin(rows["event"][rows["called"]])].reset_index(drop=True)
    rows = rows.join(decoding.events.set_index("event")[["start", "end"]], on="event")
    errors = (1 - rows["probability"]).clip(lower=_MIN_ERROR_PROBABILITY)
    peaks = rows.assign(
        name=rows["event"],
        score=(1000 * rows["probability"].fillna(1)).round().astype(int),
        strand=".",
        fold=rows["strength"],
        p=-1,
        q=np.log10(1 / errors).fillna(-1),
        peak=rows["summit"] - rows["start"],
    )
    steps = _profiles(experiment, rows)
    for sample in experiment.design.samples:
        is_own = (rows["called"] & (rows["sample"] == sample)).to_numpy(bool)
        write_peaks(peaks[is_own], peak_files[sample])
        _write_track(steps[is_own[steps["row"]]], experiment.genome, track_files[sample])


def _profiles(experiment: Experiment, rows: pd.DataFrame) -> pd.DataFrame:
    """Each assignment cut into steps, with the sample's coverage over its pools' background.

    The samples of an event that are in one pool divide its excess coverage, by their strengths and
    their distances from their own summits. A pool counts as much as it is the sample's own.
    """
    design, length = experiment.design, experiment.fragment_length
    offsets = experiment.genome.offsets(rows["chrom"])
    firsts, lasts, summits = (
        offsets + rows[column].to_numpy(np.int64) for column in ("start", "end", "summit")
    )
    sizes = -((firsts - lasts) // _TRACK_STEP)
    row = np.repeat(np.arange(len(rows)), sizes)
    first_steps = pd.Series(np.cumsum(sizes) - sizes)
    within = np.arange(len(row)) - first_steps.to_numpy(np.int64)[row]
    starts = firsts[row] + _TRACK_STEP * within
    ends = np.minimum(starts + _TRACK_STEP, lasts[row])
    middles = (starts + ends) // 2
    # The same number for all the samples at one step of one event.
    place = first_steps.groupby(rows["event"]).transform("first").to_numpy(np.int64)[row] + within

    heights = (rows["strength"] - 1).clip(lower=_MIN_EXCESS) * rows["probability"].fillna(1)
    claims = heights.to_numpy(float)[row] / (1 + (2 * (middles - summits[row]) / length) ** 2) ** 2
    codes = design.matrix[pd.Index(design.samples).get_indexer(rows["sample"])]
    backgrounds = experiment.copy_number.at(summits)[:, : len(design.pools)]
    backgrounds *= experiment.pool_rates * length
    excess, background = np.zeros(len(row)), np.zeros(len(row))
    for number, pool in enumerate(design.pools):
        steps = np.flatnonzero(codes[row, number])
        libraries = (experiment.libraries[name] for name in experiment.pools[pool])
        depth = sum(depth_at(library, middles[steps]) for library in libraries)
        shares = claims[steps] / np.bincount(place[steps], claims[steps])[place[steps]]
        expected = backgrounds[row[steps], number]
        excess[steps] += shares**2 * (depth - expected)
        background[steps] += shares * expected
    folds = 1 + excess / (background + 1)
    return pd.DataFrame({"row": row, "start": starts, "end": ends, "fold": folds})


def _write_track(steps: pd.DataFrame, genome: Genome, path: str | Path) -> None:
    """Between a sample's events its track is one: no enrichment."""
    steps = steps.sort_values("start", kind="stable")
    starts: Positions = np.append(-1, steps["start"])
    ends: Positions = np.append(0, steps["end"])
    edges = np.unique(np.concatenate([genome.bounds, starts[1:], ends]))
    latest = np.searchsorted(starts, edges[:-1], side="right") - 1
    folds = np.where(edges[:-1] < ends[latest], np.append(1, steps["fold"])[latest], 1)
    write_bigwig(path, genome, edges[:-1], edges[1:], folds)
