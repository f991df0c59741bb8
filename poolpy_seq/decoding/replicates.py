"""Each replicate's own count at each candidate event."""

import numpy as np

from poolpy_core.likelihood.lone_peaks import Replicates
from poolpy_seq.decoding.candidates import Candidates
from poolpy_seq.decoding.experiment import Experiment, count_between


def count_replicates(experiment: Experiment, candidates: Candidates) -> dict[str, Replicates]:
    """For each pool that has several libraries."""
    starts, ends = candidates.places[["counted_start", "counted_end"]].to_numpy().T
    found = {}
    for pool, names in experiment.pools.items():
        if len(names) > 1:
            counts, rates = np.empty((len(starts), len(names))), np.empty(len(names))
            for column, name in enumerate(names):
                midpoints = experiment.midpoints([name])
                counts[:, column] = count_between(midpoints, starts, ends)
                rates[column] = experiment.background_rate(midpoints)
            found[pool] = Replicates(names, counts, rates)
    return found
