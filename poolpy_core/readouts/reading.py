"""Readouts from a file as people and instruments save it."""

import logging
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from enum import Enum, auto
from itertools import filterfalse
from pathlib import Path

import numpy as np
import pandas as pd

from ..design import Design
from ..errors import InputError, Problems, listing
from ..tables import Source, Upload, label_key, read_grid
from .cell_values import is_yes_or_no, read_values
from .layouts import HEADER_LABELS, Layout, find_layout, is_bio_rad
from .pool_calls import Readouts, call_pools, calls_table, check_values
from .pool_labels import PoolLabels, without_replicate
from .pool_lists import from_positive_pools, read_lists

logger = logging.getLogger(__name__)

_ENDING = r"[\W_]*+(control|ctrl|ctl)?[\W_]*+\d*+"
_NEGATIVE_CONTROL = re.compile(
    r"(ntc|nc|nec|neg(ative)?|blank|water|h2o|buffer|mock|dmso|vehicle|unstim(ulated)?|notemplate)"
    + _ENDING
)
_POSITIVE_CONTROL = re.compile(r"(ptc|pc|pos(itive)?)" + _ENDING)
_OTHER_CONTROL = re.compile(r"(control|ctrl|standard|std|nrt)[\W_]*\d*")


class _Role(Enum):
    POOL = auto()
    NEGATIVE_CONTROL = auto()
    POSITIVE_CONTROL = auto()
    LEFT_OUT = auto()
    UNKNOWN = auto()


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
    layout, roles, notes = _sorted_out(layout, labels, controls, ignore)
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
        for role in (_Role.POOL, _Role.NEGATIVE_CONTROL, _Role.POSITIVE_CONTROL)
    )
    if pools.columns.has_duplicates:
        most = pools.columns.value_counts().max()
        notes.append(f"Repeated pools were taken as replicates, up to {most} of a pool.")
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


def _sorted_out(
    layout: Layout, labels: PoolLabels, controls: Collection[str], ignore: Collection[str]
) -> tuple[Layout, dict[str, _Role], list[str]]:
    """Each label's role, and the layout without what is left out."""
    source = layout.table.source
    control_keys, ignored = ({label_key(name) for name in names} for names in (controls, ignore))
    kinds = dict(zip(layout.labels, layout.kinds or [""] * len(layout.labels), strict=True))
    roles = {
        label: _role(label, kind, labels, control_keys, ignored) for label, kind in kinds.items()
    }

    kept_labels = np.array([roles[label] != _Role.LEFT_OUT for label in layout.labels], np.bool_)
    kept_names = _not_among(layout.names, ignored)
    if layout.targets:
        kept_labels &= _not_among(layout.targets, ignored)
    rows, columns = (
        (kept_labels, kept_names) if layout.pools_are_rows else (kept_names, kept_labels)
    )
    if not rows.any() or not columns.any():
        raise InputError(f"{source}: there are no results below the header. Check the file.")
    layout = layout._replace(
        table=layout.table if rows.all() else layout.table.rows(rows),
        columns=_kept(layout.columns, columns),
        labels=_kept(layout.labels, kept_labels),
        names=_kept(layout.names, kept_names),
        targets=layout.targets and _kept(layout.targets, rows),
        omitted=None if layout.omitted is None else layout.omitted[rows],
    )
    notes = labels.how_read(roles)
    for role in _Role.NEGATIVE_CONTROL, _Role.POSITIVE_CONTROL, _Role.LEFT_OUT:
        if named := [label for label in roles if roles[label] == role]:
            notes.append(f"{role.name.replace('_', ' ').capitalize()}: {listing(named)}.")
    return layout, roles, notes


def _role(
    label: str, kind: str, labels: PoolLabels, controls: set[str], ignored: set[str]
) -> _Role:
    key, kind = label_key(label), label_key(kind)
    if key in ignored:
        return _Role.LEFT_OUT
    if labels.find_replicate(label):
        return _Role.POOL
    key = label_key(without_replicate(label)) if key not in controls else key
    if key in controls or _NEGATIVE_CONTROL.fullmatch(key) or _NEGATIVE_CONTROL.fullmatch(kind):
        return _Role.NEGATIVE_CONTROL
    if _POSITIVE_CONTROL.fullmatch(key) or _POSITIVE_CONTROL.fullmatch(kind):
        return _Role.POSITIVE_CONTROL
    is_control = _OTHER_CONTROL.fullmatch(key) or _OTHER_CONTROL.fullmatch(kind)
    return _Role.LEFT_OUT if is_control else _Role.UNKNOWN


def _not_among(names: list[str], keys: set[str]) -> np.ndarray:
    if not keys:
        return np.ones(len(names), np.bool_)
    return np.array([label_key(name) not in keys for name in names], np.bool_)


def _kept(items: list, which: np.ndarray) -> list:
    return items if which.all() else [items[place] for place in np.flatnonzero(which)]


def _check_pools(layout: Layout, labels: PoolLabels, roles: dict[str, _Role], values: str) -> None:
    source, part = layout.table.source, "row" if layout.pools_are_rows else "column"
    problems = Problems()
    if unknown := [label for label, role in roles.items() if role == _Role.UNKNOWN]:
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
    frame: pd.DataFrame, labels: PoolLabels, roles: dict[str, _Role], role: _Role
) -> pd.DataFrame:
    is_wanted = [roles[label] == role for label in frame.columns]
    wanted = frame if all(is_wanted) else frame.loc[:, is_wanted]
    return wanted.rename(columns=labels.find_replicate) if role == _Role.POOL else wanted
