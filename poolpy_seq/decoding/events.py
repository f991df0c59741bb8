"""The tables that either decoder returns."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from poolpy_core import Design
from poolpy_core.likelihood.calls import CALLED, Call
from poolpy_core.likelihood.checks import Findings, run_checks
from poolpy_core.likelihood.signal import Floats
from poolpy_core.names import split_names
from poolpy_seq.decoding.experiment import Experiment, count_between
from poolpy_seq.decoding.library_checks import library_checks

PLACE_COLUMNS = ["event", "chrom", "start", "end", "summit"]
ASSIGNMENT_COLUMNS = ["event", "chrom", "summit", "sample", "probability", "strength", "called"]


@dataclass(frozen=True)
class Decoding:
    events: pd.DataFrame
    #: Each library's fragments, by their midpoints, in each event.
    signal: pd.DataFrame
    checks: pd.DataFrame
    #: A row for each event and sample that may be there, with the sample's own summit.
    assignments: pd.DataFrame

    @classmethod
    def assemble(
        cls,
        experiment: Experiment,
        found: pd.DataFrame,
        enrichment: Floats,
        findings: Findings,
        assignments: pd.DataFrame | None = None,
    ) -> "Decoding":
        """`found` holds each event's call, and its `start`, `end` and `summit` on the axis.

        `assignments` names events by their `row` in `found`, and has each sample's `offset` from
        the event's summit. Without it they are taken from the calls, and have no probability.
        """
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
        if assignments is None:
            assignments = _assignments_of_calls(experiment.design, found, enrichment)
        own = places.iloc[assignments["row"]].set_axis(assignments.index)
        own["summit"] = (own["summit"] + assignments["offset"]).clip(own["start"], own["end"] - 1)
        assignments = pd.concat([own, assignments], axis=1)[ASSIGNMENT_COLUMNS]
        called = assignments["sample"][assignments["called"]]
        checks = [
            *run_checks(experiment.design, findings, called),
            *library_checks(experiment, starts, ends, counts),
        ]
        signal = pd.concat([places.drop(columns="summit"), counts], axis=1)
        return cls(pd.concat(parts, axis=1), signal, pd.DataFrame(checks), assignments)

    def numbered_after(self, earlier: int) -> "Decoding":
        names = _event_names(earlier, len(self.events))
        signal = self.signal.copy()
        signal.isetitem(0, names)  # By position: a library may be named "event" too.
        renamed = self.assignments["event"].map(dict(zip(self.events["event"], names, strict=True)))
        assignments = self.assignments.assign(event=renamed)
        return replace(
            self, events=self.events.assign(event=names), signal=signal, assignments=assignments
        )


def _assignments_of_calls(design: Design, found: pd.DataFrame, enrichment: Floats) -> pd.DataFrame:
    """A sample's strength is the mean enrichment of its pools."""
    names = found["samples"][found["status"].isin(CALLED)].map(split_names).explode()
    rows, codes = names.index, design.matrix[pd.Index(design.samples).get_indexer(names)]
    strengths = (enrichment[rows] * codes).sum(axis=1) / codes.sum(axis=1)
    table = pd.DataFrame({"row": rows, "sample": names.to_numpy(), "strength": strengths})
    return table.assign(probability=np.nan, called=True, offset=0)


def _event_names(earlier: int, count: int) -> list[str]:
    return [f"E{earlier + number + 1}" for number in range(count)]
