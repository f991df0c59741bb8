"""Small made-up runs for the report's tests."""

import pandas as pd

from poolpy_core import Design
from poolpy_core.errors import Problems
from poolpy_core.names import join_names, split_names
from poolpy_seq.project.config import check_config
from poolpy_seq.report.run_data import Run

CODES = [[1, 1, 0], [1, 0, 1], [0, 1, 1]]
DESIGN = Design(CODES, "abc")


def events_of(*calls, design=DESIGN):
    """An event for each (status, samples...), each stronger than the one before."""
    rows = [
        [
            *(f"E{number}", "chr1", 1000 * number, 1000 * number + 300, 1000 * number + 150),
            *(status, join_names(samples), 0.95, "background", 0.04),
            join_names(samples if status == "ambiguous" else ()),
            *(1 + number * design.matrix[[*map(design.samples.index, samples)]].any(axis=0)),
        ]
        for number, (status, *samples) in enumerate(calls, start=1)
    ]
    columns = ["event", "chrom", "start", "end", "summit", "status", "samples", "probability"]
    columns += ["runner_up", "runner_up_probability", "candidates"]
    return pd.DataFrame(rows, columns=[*columns, *(f"enrichment_{pool}" for pool in design.pools)])


def assignments_of(events):
    """A row for each sample that an event names, which is called unless the event is ambiguous."""
    rows = events.assign(sample=[*map(split_names, events["samples"])], row=events.index + 1)
    rows = rows.assign(called=rows["status"] != "ambiguous", strength=rows["row"] + 1.0)
    rows = rows.explode("sample").dropna(subset="sample")
    key = ["event", "summit"] if "summit" in events else ["row"]
    return rows[[*key, "sample", "probability", "strength", "called"]].reset_index(drop=True)


def run_of(events=None, design=DESIGN, settings=None, **parts):
    given = {"design": {"samples": len(design.samples)}, **(settings or {})}
    config = check_config(given, "config", Problems()).settings
    if events is not None:
        parts.setdefault("assignments", assignments_of(events))
    return Run(design, config, events=events, **parts)
