"""Readouts from a file as people and instruments save it."""

import logging
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import filterfalse
from pathlib import Path

import numpy as np
import pandas as pd

from ...design import Design
from ...errors import InputError, Problems, listing
from ...tables import Source, Upload, label_key, read_grid
from ..calling.pool_calls import Readouts, call_pools, calls_table, check_values
from .cell_values import is_yes_or_no, read_values
from .layouts import HEADER_LABELS, Layout, find_layout, is_bio_rad
from .pool_labels import PoolLabels, without_replicate
from .pool_lists import from_positive_pools, read_lists
from .roles import Role, sort_out

logger = logging.getLogger(__name__)


def read_readouts(
    source: Source | Sequence[str],
    design: Design,
    *,
    values: str = "binary",
    threshold: float | None = None,
    controls: Collection[str] = (),
    ignore: Collection[str] = (),
    count_from: int | None = None,
    empty_is_negative: bool = False,
    first_round: Readouts | None = None,
) -> Readouts:
    """Read a file of readouts for a design, or take a list of its positive pools.

    `controls` names negative controls, and `ignore` the rows, columns or targets to leave out.
    """
    check_values(values, threshold)
    labels = PoolLabels(design.pools, count_from)
    if not isinstance(source, str | Path | Upload):
        return from_positive_pools(source, labels)
    grid = read_grid(source, [*HEADER_LABELS, *filterfalse(str.isdecimal, design.pools)])
    layout = find_layout(grid, labels, values)
    if layout is None:
        return read_lists(grid, labels)
    layout, roles, notes = sort_out(layout, labels, controls, ignore)
    absent = [name for name in controls if label_key(name) not in map(label_key, roles)]
    if absent and first_round is None:
        raise InputError(f"{grid.source}: there is no control {listing(absent)}. Check its name.")
    if values != "binary" and is_yes_or_no(layout.table, layout.columns):
        values, threshold = "binary", None
        notes.append(f"{grid.source} holds only yes and no, and was read as such.")
    _check_pools(layout, labels, roles, values)
    numbers = read_values(
        layout.table,
        layout.columns,
        values,
        empty_is_negative=empty_is_negative,
        is_bio_rad=is_bio_rad(layout.table),
    )
    if gaps := np.count_nonzero(np.isnan(numbers)):
        notes.append(
            f"Cells that are empty or NA count as not measured: {gaps:,}. If an empty cell means "
            "negative, add --empty-is-negative."
        )
    frame = _frame(
        layout, numbers, labels, merge_repeats=values != "binary" or layout.has_replicates
    )
    pools, negative, positive = (
        _columns(frame, labels, roles, role)
        for role in (Role.POOL, Role.NEGATIVE_CONTROL, Role.POSITIVE_CONTROL)
    )
    if skipped := pools.columns.intersection([labels.find(name) for name in ignore]).tolist():
        pools = pools * np.where(pools.columns.isin(skipped), np.nan, 1)
        notes.append(f"Left out, and so not measured: {listing(skipped)}.")
    if pools.columns.has_duplicates:
        most = pools.columns.value_counts().max()
        notes.append(f"Repeated rows or columns were taken as replicates, up to {most} of a pool.")
    if values == "binary" and len(frame.columns) == len(design.pools):
        marks = pools.to_numpy()
        found = Readouts(calls_table(marks == 1, ~np.isnan(marks), pools.index, pools.columns))
    else:
        found = call_pools(
            pools,
            "signal" if values == "binary" else values,
            threshold=0.5 if values == "binary" else threshold,
            negative_controls=negative if negative.size else None,
            positive_controls=positive if positive.size else None,
            first_round=first_round if first_round and first_round.values == values else None,
        )
    if values == "binary":
        found = Readouts(found.calls, notes=found.notes)
    return replace(found, notes=(*layout.notes, *notes, *found.notes))


def _check_pools(layout: Layout, labels: PoolLabels, roles: dict[str, Role], values: str) -> None:
    source, part = layout.table.source, "row" if layout.pools_are_rows else "column"
    problems = Problems()
    if unknown := [label for label, role in roles.items() if role == Role.UNKNOWN]:
        problems.add(
            f"{source}: {labels.unknown(unknown)} Rename the {part}, or name it with --control "
            "or --ignore."
        )
    found = {labels.find_replicate(label) for label in layout.labels}
    if missing := [pool for pool in labels.pools if pool not in found]:
        problems.add(
            f"{source}: there is no {part} for the pool {listing(missing)}. Add one, and leave "
            "it empty if the pool was not measured."
        )
    targets = layout.targets or [""] * len(layout.labels)
    uses = Counter(zip(map(labels.find, layout.labels), targets, strict=True))
    doubled = list(dict.fromkeys(pool for (pool, _), n in uses.items() if pool and n > 1))
    if doubled and values == "binary" and not layout.has_replicates:
        problems.add(
            f"{source}: the pool {listing(doubled)} has more than one {part}. Keep one, or mark "
            f"replicates as '{doubled[0]} rep1' and '{doubled[0]} rep2'."
        )
    problems.raise_if_any()


def _frame(
    layout: Layout, numbers: np.ndarray, labels: PoolLabels, merge_repeats: bool
) -> pd.DataFrame:
    """A row a readout, and a column for each label and each of its replicates."""
    if layout.omitted is not None:
        numbers[layout.omitted] = np.nan
    if layout.targets:
        cells = pd.DataFrame(
            {"name": layout.targets, "label": layout.labels, "value": numbers[:, 0]}
        )
        cells["repeat"] = cells.groupby(["name", "label"]).cumcount()
        table = cells.pivot(index="name", columns=["label", "repeat"], values="value")
        return table.droplevel(1, axis=1).reindex(cells["name"].unique())
    names = layout.names
    if merge_repeats:
        names = [without_replicate(n) or "1" if "rep" in n.casefold() else n for n in names]
    frame = pd.DataFrame(
        numbers.T if layout.pools_are_rows else numbers, names, layout.labels, copy=False
    )
    if not frame.index.has_duplicates:
        return frame
    repeated = listing(frame.index[frame.index.duplicated()].unique().tolist())
    if not merge_repeats:
        logger.warning("%s: more than one readout is named %s.", layout.table.source, repeated)
        return frame
    repeat = frame.groupby(level=0).cumcount().to_numpy()
    order = frame.index.unique()
    return pd.concat([frame[repeat == n].reindex(order) for n in range(repeat.max() + 1)], axis=1)


def _columns(
    frame: pd.DataFrame, labels: PoolLabels, roles: dict[str, Role], role: Role
) -> pd.DataFrame:
    is_wanted = [roles[label] == role for label in frame.columns]
    wanted = frame if all(is_wanted) else frame.loc[:, is_wanted]
    return wanted.rename(columns=labels.find_replicate) if role == Role.POOL else wanted
