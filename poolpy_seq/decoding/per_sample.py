"""Each sample's own results: its peaks and its reconstructed track."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from poolpy_core import Design
from poolpy_core.likelihood.calls import CALLED
from poolpy_core.names import split_names
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.genome.coverage import depth_at, write_bigwig
from poolpy_seq.peaks.narrowpeak import write_peaks

_TRACK_STEP = 10
_SMALLEST_DOUBT = 1e-10


def write_sample_files(
    experiment: Experiment,
    events: pd.DataFrame,
    peak_files: Mapping[str, str | Path],
    track_files: Mapping[str, str | Path],
) -> None:
    """Write both files for every sample, with its called events and no doubtful ones."""
    design = experiment.design
    calls = _calls(events)
    pools = _telling_pools(design, calls)
    enrichment = calls[[f"enrichment_{pool}" for pool in design.pools]].to_numpy(float)
    peaks = calls.assign(
        name=calls["event"],
        score=(1000 * calls["probability"].fillna(1)).round().astype(int),
        strand=".",
        fold=(enrichment * pools).sum(axis=1) / pools.sum(axis=1),
        p=-1,
        q=np.log10(1 / (1 - calls["probability"]).clip(lower=_SMALLEST_DOUBT)).fillna(-1),
        peak=calls["summit"] - calls["start"],
    )
    steps = _profiles(experiment, calls, pools)
    for sample in design.samples:
        is_own = (calls["sample"] == sample).to_numpy()
        write_peaks(peaks[is_own], peak_files[sample])
        _write_track(steps[is_own[steps["call"]]], experiment.genome, track_files[sample])


def _calls(events: pd.DataFrame) -> pd.DataFrame:
    """A row for each sample of each called event."""
    called = events[events["status"].isin(CALLED)]
    named = called.assign(sample=[split_names(cell) for cell in called["samples"]])
    return named.explode("sample", ignore_index=True)


def _telling_pools(design: Design, calls: pd.DataFrame) -> NDArray[np.bool_]:
    """For each call, its sample's pools, less those of a partner unless that leaves none."""
    own = design.matrix[pd.Index(design.samples).get_indexer(calls["sample"])]
    events = pd.factorize(calls["event"])[0]
    holders = np.zeros((len(calls), len(design.pools)), np.int8)
    np.add.at(holders, events, own)
    private = own & (holders[events] == 1)
    return np.where(private.any(axis=1, keepdims=True), private, own)


def _profiles(
    experiment: Experiment, calls: pd.DataFrame, pools: NDArray[np.bool_]
) -> pd.DataFrame:
    """Each call cut into steps, with the coverage of its pools over their background."""
    offsets = experiment.genome.offsets(calls["chrom"])
    firsts, lasts = (offsets + calls[column].to_numpy(np.int64) for column in ("start", "end"))
    lengths = -((firsts - lasts) // _TRACK_STEP)
    call = np.repeat(np.arange(len(calls)), lengths)
    within = np.arange(len(call)) - (np.cumsum(lengths) - lengths)[call]
    starts = firsts[call] + _TRACK_STEP * within
    ends = np.minimum(starts + _TRACK_STEP, lasts[call])

    depth = np.zeros(len(call))
    for number, pool in enumerate(experiment.design.pools):
        steps = np.flatnonzero(pools[call, number])
        for name in experiment.pools[pool]:
            depth[steps] += depth_at(experiment.libraries[name], (starts + ends)[steps] // 2)
    background = pools @ experiment.pool_rates * experiment.fragment_length
    fold = (depth + 1) / (background[call] + 1)
    return pd.DataFrame({"call": call, "start": starts, "end": ends, "fold": fold})


def _write_track(steps: pd.DataFrame, genome: Genome, path: str | Path) -> None:
    """Between a sample's events its track is one: no enrichment."""
    steps = steps.sort_values("start", kind="stable")
    starts: Positions = np.append(-1, steps["start"])
    ends: Positions = np.append(0, steps["end"])
    edges = np.unique(np.concatenate([genome.bounds, starts[1:], ends]))
    latest = np.searchsorted(starts, edges[:-1], side="right") - 1
    folds = np.where(edges[:-1] < ends[latest], np.append(1, steps["fold"])[latest], 1)
    write_bigwig(path, genome, edges[:-1], edges[1:], folds)
