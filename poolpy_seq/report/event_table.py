"""The event table's data, packed for the page's script."""

import base64
import gzip
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from poolpy_core.names import split_names
from poolpy_seq.analysis.stage_outputs import enrichments
from poolpy_seq.report.run_data import MIN_FOLD, Run

MAX_BYTES = 15_000_000
_MAX_ROWS = 200_000
# Most features of a table assay are unchanged, and they get only a small share of the page.
_MAX_BACKGROUND_CELLS = 400_000


class PackedEvents(NamedTuple):
    #: JSON, gzipped and then in base64, so that no name can end the script element that holds it.
    text: str
    rows: int


def pack_events(run: Run, events: pd.DataFrame, plots: Mapping[int, str]) -> PackedEvents:
    """Assigned events first, and the strongest first. The last are left out if the page is full."""
    is_called = events.index.isin(run.calls.index)
    is_background = events["status"] == "background"
    order = np.lexsort((-run.strength, is_background, ~is_called))
    pools = len(run.design.pools)
    wanted = int((~is_background).sum()) + _MAX_BACKGROUND_CELLS // pools
    rows = min(len(events), wanted, _MAX_ROWS, MAX_BYTES // pools)
    while True:
        columns = _columns(run, events.iloc[order[:rows]], plots)
        packed = gzip.compress(json.dumps(columns, separators=(",", ":")).encode(), 4, mtime=0)
        text = base64.b64encode(packed).decode()
        if len(text) <= MAX_BYTES or not rows:
            return PackedEvents(text, rows)
        rows = int(0.9 * rows * MAX_BYTES / len(text))


def _columns(run: Run, events: pd.DataFrame, plots: Mapping[int, str]) -> dict[str, Any]:
    folds = enrichments(events)[list(run.design.pools)].to_numpy()
    if "name" in events:
        genes = events["name"].tolist()
    else:
        genes = [", ".join(run.genes_of_events.get(name, ())) for name in events["event"]]
    columns: dict[str, Any] = {
        "event": events["event"].tolist(),
        "status": events["status"].tolist(),
        "genes": genes,
        "noun": run.noun,
        "direction": run.direction,
        "minFold": MIN_FOLD,
        "pools": run.design.pools,
        "folds": _folds(folds.ravel(), 1 if run.has_places else 2),
        "codes": [
            [sample, np.flatnonzero(code).tolist()]
            for sample, code in zip(run.design.samples, run.design.matrix, strict=True)
        ],
        "assignments": _assignments(run, events.index),
        "plots": {place: plots[row] for place, row in enumerate(events.index) if row in plots},
    }
    for label in ("runner_up", "candidates"):
        names = {cell: split_names(cell) for cell in events[label].unique()}
        columns[label] = [names[cell] for cell in events[label]]
    for label in ("probability", "runner_up_probability"):
        columns[label] = _probabilities(events[label])
    places = [label for label in ("chrom", "start", "end", "summit", "batch") if label in events]
    return columns | {label: events[label].tolist() for label in places}


def _assignments(run: Run, rows: pd.Index) -> dict[str, Any]:
    """The assignments of these events, each with its event's `row` in the packed table."""
    table = run.candidates[run.candidates.index.isin(rows)]
    table = table.assign(row=rows.get_indexer(table.index))
    table = table.sort_values(["row", "probability"], ascending=[True, False])
    columns = {
        "probability": _probabilities(table["probability"]),
        "strength": _folds(table["strength"].to_numpy(float), 2),
    }
    labels = ("row", "sample", "called", "flag", "summit")
    return columns | {label: table[label].tolist() for label in labels if label in table}


def _folds(values: np.ndarray, decimals: int) -> list[float | None]:
    return _numbers(np.where(values < 10, values.round(decimals), values.round()))


def _probabilities(values: pd.Series) -> list[float | None]:
    """Rounded down, so that nothing looks more certain than it is."""
    return _numbers(np.floor(values.to_numpy(float) * 1000 + 1e-6) / 1000)


def _numbers(values: np.ndarray) -> list[float | None]:
    """JSON has no NaN."""
    return np.where(np.isfinite(values), values, np.array(None)).tolist()
