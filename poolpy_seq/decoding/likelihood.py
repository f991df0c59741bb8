"""Decoding tracks by likelihood: find candidates, weigh them, and report each peak once."""

import numpy as np
import pandas as pd

from poolpy_core.likelihood.calls import CALLED
from poolpy_core.likelihood.replicates import decode_replicated
from poolpy_core.likelihood.silent_samples import without_sample_checks
from poolpy_core.names import join_names, split_names
from poolpy_seq.decoding.candidates import find_candidates
from poolpy_seq.decoding.events import Decoding
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.decoding.replicates import count_replicates


def decode_by_likelihood(
    experiment: Experiment, *, min_probability: float = 0.9, labels_checked: bool = False
) -> Decoding:
    candidates = find_candidates(experiment)
    signal = candidates.signal
    decoded = decode_replicated(
        experiment.design,
        signal,
        count_replicates(experiment, candidates),
        min_probability=min_probability,
        searched=candidates.searched,
        depths=experiment.pool_rates,
        labels_checked=labels_checked,
    )
    found = pd.concat([candidates.places, decoded.calls], axis=1)
    found["height"] = ((signal.counts - signal.background) / signal.unit).max(axis=1)
    found = _once_per_hill(found)
    # Samples are counted again, now that repeats are gone.
    checks = without_sample_checks(decoded.checks)
    return Decoding.assemble(experiment, found, signal.enrichment[found.index], checks)


def _once_per_hill(found: pd.DataFrame) -> pd.DataFrame:
    """Where one stretch of high ground names a sample several times, its tallest call takes it."""
    starts, ends, statuses, samples = (
        found[column].tolist() for column in ("start", "end", "status", "samples")
    )
    keep = np.ones(len(found), dtype=bool)
    crowded = found[found["hill"].duplicated(keep=False) & (found["samples"] != "")]
    # A summit with further candidates may owe its height to them, and so is a worse one to report.
    ranked = crowded.assign(called=crowded["status"].isin(CALLED), pure=crowded["candidates"] == "")
    ranked = ranked.sort_values(["called", "pure", "height"], ascending=False)
    takers: dict[tuple[int, str], int] = {}
    for row, hill in ranked["hill"].items():
        names = split_names(samples[row])
        for taker in (takers[hill, name] for name in names if (hill, name) in takers):
            starts[taker], ends[taker] = (
                min(starts[taker], starts[row]),
                max(ends[taker], ends[row]),
            )
        left = [name for name in names if (hill, name) not in takers]
        keep[row] = bool(left)
        if statuses[row] in CALLED:
            takers.update({(hill, name): row for name in left})
            samples[row], statuses[row] = join_names(left), "shared" if len(left) > 1 else "unique"
    return found.assign(start=starts, end=ends, status=statuses, samples=samples)[keep]
