"""The tables that either decoder returns."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from poolpy_core.likelihood.calls import CALLED, Call
from poolpy_core.likelihood.checks import Check
from poolpy_core.likelihood.signal import Floats
from poolpy_core.likelihood.silent_samples import sample_checks
from poolpy_seq.decoding.experiment import Experiment, count_between
from poolpy_seq.decoding.library_checks import library_checks

PLACE_COLUMNS = ["event", "chrom", "start", "end", "summit"]


@dataclass(frozen=True)
class Decoding:
    events: pd.DataFrame
    #: Each library's fragments, by their midpoints, in each event.
    signal: pd.DataFrame
    checks: pd.DataFrame

    @classmethod
    def assemble(
        cls,
        experiment: Experiment,
        found: pd.DataFrame,
        enrichment: Floats,
        pool_checks: Iterable[Check],
    ) -> "Decoding":
        """`found` holds each event's call, and its `start`, `end` and `summit` on the axis."""
        found = found.reset_index(drop=True)
        starts, ends = found["start"].to_numpy(np.int64), found["end"].to_numpy(np.int64)
        places = experiment.genome.intervals(starts, ends)
        places["summit"] = found["summit"] - starts + places["start"]
        places["event"] = _event_names(0, len(places))
        places = places[PLACE_COLUMNS]

        labels = [f"enrichment_{pool}" for pool in experiment.design.pools]
        parts = [places, found[list(Call._fields)], pd.DataFrame(enrichment, columns=labels)]
        counts = pd.DataFrame(
            {
                name: count_between(experiment.midpoints([name]), starts, ends)
                for name in experiment.libraries
            }
        )
        is_called = found["status"].isin(CALLED).to_numpy()
        checks = [
            *pool_checks,
            *sample_checks(experiment.design, found["samples"][is_called]),
            *library_checks(experiment, starts, ends, counts),
        ]
        signal = pd.concat([places.drop(columns="summit"), counts], axis=1)
        return cls(pd.concat(parts, axis=1), signal, pd.DataFrame(checks))

    def numbered_after(self, earlier: int) -> "Decoding":
        names = _event_names(earlier, len(self.events))
        signal = self.signal.copy()
        signal.isetitem(0, names)  # By position: a library may be named "event" too.
        return Decoding(self.events.assign(event=names), signal, self.checks)


def _event_names(earlier: int, count: int) -> list[str]:
    return [f"E{earlier + number + 1}" for number in range(count)]
