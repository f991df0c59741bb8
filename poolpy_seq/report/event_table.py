"""The event table's data, packed for the page's script."""

import base64
import gzip
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from poolpy_core.likelihood.calls import CALLED
from poolpy_core.names import split_names
from poolpy_seq.analysis.stage_outputs import enrichments
from poolpy_seq.report.run_data import Run

MOST_BYTES = 15_000_000
_MOST_ROWS = 200_000


class PackedEvents(NamedTuple):
    #: JSON, gzipped and then in base64, where no name can end the script element that holds it.
    text: str
    rows: int


def pack_events(run: Run, events: pd.DataFrame, plots: Mapping[int, str]) -> PackedEvents:
    """Assigned events first, the strongest first. The last are left out if the page is full."""
    order = np.lexsort(
        (-run.strength, events["status"] == "background", ~events["status"].isin(CALLED))
    )
    rows = min(len(events), _MOST_ROWS)
    while True:
        columns = _columns(run, events.iloc[order[:rows]], plots)
        packed = gzip.compress(json.dumps(columns, separators=(",", ":")).encode(), 4, mtime=0)
        text = base64.b64encode(packed).decode()
        if len(text) <= MOST_BYTES or not rows:
            return PackedEvents(text, rows)
        rows = int(0.9 * rows * MOST_BYTES / len(text))


def _columns(run: Run, events: pd.DataFrame, plots: Mapping[int, str]) -> dict[str, Any]:
    folds = enrichments(events)
    columns: dict[str, Any] = {
        "event": events["event"].tolist(),
        "status": events["status"].tolist(),
        "genes": [", ".join(run.genes_of_events.get(name, ())) for name in events["event"]],
        "noun": run.noun,
        "isLoss": run.is_loss,
        "pools": folds.columns.tolist(),
        "folds": _numbers(
            np.where(folds < 10, folds.round(2 if run.is_loss else 1), folds.round()).ravel()
        ),
        "codes": [
            [sample, np.flatnonzero(code).tolist()]
            for sample, code in zip(run.design.samples, _codes(run, folds.columns), strict=True)
        ],
        "plots": {place: plots[row] for place, row in enumerate(events.index) if row in plots},
    }
    for label in ("samples", "runner_up", "candidates"):
        names = {cell: split_names(cell) for cell in events[label].unique()}
        columns[label] = [names[cell] for cell in events[label]]
    for label in ("probability", "runner_up_probability"):
        # Rounded down, so that nothing reads as surer than it is.
        columns[label] = _numbers(np.floor(events[label].to_numpy(float) * 1000 + 1e-6) / 1000)
    if run.has_places:
        columns |= {label: events[label].tolist() for label in ("chrom", "start", "end", "summit")}
    return columns


def _codes(run: Run, pools: pd.Index) -> np.ndarray:
    return run.design.matrix[:, pd.Index(run.design.pools).get_indexer(pools)]


def _numbers(values: np.ndarray) -> list[float | None]:
    """JSON has no NaN."""
    return np.where(np.isfinite(values), values, np.array(None)).tolist()
