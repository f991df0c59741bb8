"""From the cells that a layout points to, to the checked and called results of each pool."""

import logging
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...design import Design
from ...errors import InputError, Problems, listing
from ...tables import label_key
from ..calling.internal_control import (
    failed_wells,
    find_control,
    likely_controls,
    unused_control_warning,
    without_negatives,
)
from ..calling.pool_calls import Controls, Readouts, call_levels, calls_table, check_values
from .cell_values import is_yes_or_no, read_results
from .layout import Layout
from .pool_labels import PoolLabels, without_replicate
from .roles import Role, assign_roles

logger = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class ReadingOptions:
    """The options of `read_readouts` that hold for every round."""

    values: str = "binary"
    threshold: float | None = None
    controls: Collection[str] = ()
    ignore: Collection[str] = ()
    count_from: int | None = None
    empty_is_negative: bool = False
    internal_control: str | None = None
    pool_column: str | None = None
    value_column: str | None = None


def call_layout(
    whole: Layout,
    design: Design,
    labels: PoolLabels,
    options: ReadingOptions,
    first_round: Readouts | None,
) -> Readouts:
    source, control = whole.table.source, options.internal_control
    ignore = [name for name in options.ignore if label_key(name) != label_key(control or "")]
    layout, roles, notes = assign_roles(whole, labels, options.controls, ignore)
    absent = [name for name in options.controls if label_key(name) not in map(label_key, roles)]
    if absent and first_round is None:
        raise InputError(f"{source}: there is no control {listing(absent)}. Check its name.")
    values, threshold = _kind_of_values(layout, options, notes)
    missing = _check_pools(layout, labels, roles, values)
    numbers, cell_notes, warnings = read_results(layout, values, options.empty_is_negative)
    notes += cell_notes
    if layout.values == "ct" and values == "signal":
        warnings.append("A column of Ct values was read as a signal. For qPCR, give --values ct.")
    frame = _frame(
        layout, numbers, labels, merge_repeats=values != "binary" or layout.has_replicates
    )
    warnings += _stray_targets(layout, roles, len(design.pools))
    if control is not None:
        frame = _apply_control(frame, control, layout, roles, values, notes, warnings)
    elif values == "ct" or (values == "binary" and layout.pools_are_rows):
        targets = _with_ignored_targets(whole, frame, labels, roles, values, options)
        for target, failed in likely_controls(_columns(targets, labels, roles, Role.POOL), values):
            warnings.append(unused_control_warning(target, failed, len(design.pools)))
            frame = without_negatives(frame, list(map(labels.find_replicate, frame)), failed)
    pools, negative, positive = (
        _columns(frame, labels, roles, role)
        for role in (Role.POOL, Role.NEGATIVE_CONTROL, Role.POSITIVE_CONTROL)
    )
    if missing:
        pools = pd.concat([pools, pd.DataFrame(np.nan, pools.index, missing)], axis=1)
        warnings.append(
            f"{source} has no result for {listing(missing)}, so these are not measured."
        )
    if skipped := pools.columns.intersection([labels.find(name) for name in ignore]).tolist():
        pools = pools * np.where(pools.columns.isin(skipped), np.nan, 1)
        notes.append(f"Left out, and so not measured: {listing(skipped)}.")
    if pools.columns.has_duplicates:
        most = pools.columns.value_counts().max()
        notes.append(f"Repeated rows or columns were taken as replicates, up to {most} of a pool.")
    if values == "binary" and len(frame.columns) + len(missing) == len(design.pools):
        marks = pools.to_numpy()
        found = Readouts(calls_table(marks == 1, ~np.isnan(marks), pools.index, pools.columns))
    else:
        found = call_levels(
            pools,
            "signal" if values == "binary" else values,
            0.5 if values == "binary" else threshold,
            Controls(negative if negative.size else None, positive if positive.size else None),
            first_round if first_round and first_round.values == values else None,
            design,
        )
    if values == "binary":
        found = replace(found, values="binary", levels=None, cutoffs=None)
    return replace(
        found,
        notes=(*layout.notes, *notes, *found.notes),
        warnings=(*warnings, *found.warnings),
        wells=_wells(layout, labels),
    )


def _kind_of_values(
    layout: Layout, options: ReadingOptions, notes: list[str]
) -> tuple[str, float | None]:
    """The values and the threshold to use, where the file shows the options to be mistaken."""
    source = layout.table.source
    if options.values != "binary" and is_yes_or_no(layout.table, layout.columns):
        notes.append(f"{source} holds only yes and no, and was read as such.")
        return "binary", None
    if (
        options.values == "binary"
        and layout.values
        and not is_yes_or_no(layout.table, layout.columns)
    ):
        notes.append(f"Going by its header, {source} was read as with --values {layout.values}.")
        return layout.values, options.threshold
    check_values(options.values, options.threshold)
    return options.values, options.threshold


def _stray_targets(layout: Layout, roles: dict[str, Role], pools: int) -> list[str]:
    rows = set(zip(layout.targets or (), layout.labels, strict=False))
    counts = Counter(target for target, label in rows if roles[label] == Role.POOL)
    stray = sorted(repr(target) for target, count in counts.items() if 2 * count < pools)
    warning = f"Most pools have no row for the target {listing(stray)}. Check its spelling."
    return [warning] if stray else []


def _apply_control(
    frame: pd.DataFrame,
    name: str,
    layout: Layout,
    roles: dict[str, Role],
    values: str,
    notes: list[str],
    warnings: list[str],
) -> pd.DataFrame:
    """The other targets, without the pools' wells in which the internal control failed."""
    source = layout.table.source
    if values not in ("ct", "binary"):
        raise InputError("--internal-control is for Ct values, or for yes and no. Leave it out.")
    dyes = dict(zip(layout.targets or (), layout.table.texts("reporter", "fluor"), strict=False))
    target = find_control(name, frame.index, dyes, source)
    is_pool = np.array([roles[label] == Role.POOL for label in frame.columns])
    failed = is_pool.copy()
    failed[is_pool] = failed_wells(frame.loc[target, is_pool], values)
    if (failed == is_pool).all():
        raise InputError(
            f"{source}: the plate is invalid, because the internal control '{target}' failed in "
            "every pool. No sample can be called positive or negative. Check the reagents and the "
            "extraction, and run the plate again."
        )
    if failed.any():
        warnings.append(
            f"The internal control '{target}' failed or came late in "
            f"{listing(frame.columns[failed].unique().tolist())}. Such a well counts as not "
            "measured."
        )
    else:
        notes.append(f"The internal control '{target}' worked in every pool.")
    return frame.drop(index=target) * np.where(failed, np.nan, 1)


def _with_ignored_targets(
    whole: Layout,
    frame: pd.DataFrame,
    labels: PoolLabels,
    roles: dict[str, Role],
    values: str,
    options: ReadingOptions,
) -> pd.DataFrame:
    ignored = set(map(label_key, options.ignore))
    if ignored and not ignored.isdisjoint(map(label_key, whole.targets or whole.names)):
        # What is ignored need not be readable.
        with suppress(InputError):
            strangers = [label for label in roles if roles[label] == Role.LEFT_OUT]
            layout, *_ = assign_roles(whole, labels, options.controls, strangers)
            numbers, *_ = read_results(layout, values, options.empty_is_negative)
            frame = _frame(layout, numbers, labels, merge_repeats=True)
    return frame


def _wells(layout: Layout, labels: PoolLabels) -> pd.DataFrame | None:
    if layout.wells is None:
        return None
    places = dict.fromkeys(zip(layout.labels, layout.wells, strict=True))
    rows = [(label, labels.find_replicate(label), *place) for label, place in places]
    return pd.DataFrame(rows, columns=["label", "pool", "plate", "well"], dtype=object)


def _check_pools(
    layout: Layout, labels: PoolLabels, roles: dict[str, Role], values: str
) -> list[str]:
    """Refuse labels that do not fit the design. Return the pools whose mapped wells are absent."""
    source, part = layout.table.source, "row" if layout.pools_are_rows else "column"
    problems = Problems()
    if unknown := [label for label, role in roles.items() if role == Role.UNKNOWN]:
        problems.add(
            f"{source}: {labels.unknown(unknown)} Rename the {part}, or name it with --control "
            "or --ignore."
        )
    found = {labels.find_replicate(label) for label in layout.labels}
    missing = [pool for pool in labels.pools if pool not in found]
    # An export may leave out the wells that were omitted, but hardly half the plate.
    if layout.is_mapped and 2 * len(missing) >= len(labels.pools):
        problems.add(
            f"{source}: there is no result for the wells of {listing(missing)}. Check that --wells "
            "describes this plate."
        )
    elif missing and not layout.is_mapped:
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
    return missing


def _frame(
    layout: Layout, numbers: np.ndarray, labels: PoolLabels, merge_repeats: bool
) -> pd.DataFrame:
    """A row a readout, and a column for each label and each of its replicates."""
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
