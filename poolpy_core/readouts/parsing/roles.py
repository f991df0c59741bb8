"""Which rows or columns of a readout file are pools, which are controls, and which to leave out."""

import re
from collections.abc import Collection
from enum import Enum, auto

import numpy as np

from ...errors import InputError, listing
from ...tables import label_key
from .layout import Layout, kept
from .pool_labels import PoolLabels, without_replicate

_ENDING = r"[\W_]*+(control|ctrl|ctl)?[\W_]*+\d*+"
_NEGATIVE_CONTROL = re.compile(
    r"(ntc|nc|nec|neg(ative)?|blank|blk|water|d?d?h2o|buffer|mock|(dmso)?vehicle|dmso|medium|media"
    r"|unstim(ulated)?|notemplate|noligand|apo|reference)" + _ENDING
)
_POSITIVE_CONTROL = re.compile(r"(ptc|pc|pos(itive)?)" + _ENDING)
_OTHER_CONTROL = re.compile(r"(control|ctrl|standard|std|nrt|npc|noproteincontrol|empty)[\W_]*\d*")


class Role(Enum):
    POOL = auto()
    NEGATIVE_CONTROL = auto()
    POSITIVE_CONTROL = auto()
    LEFT_OUT = auto()
    UNKNOWN = auto()


def assign_roles(
    layout: Layout, labels: PoolLabels, controls: Collection[str], ignore: Collection[str]
) -> tuple[Layout, dict[str, Role], list[str]]:
    """Each label's role, and the layout without what is left out."""
    source = layout.table.source
    control_keys, ignored = ({label_key(name) for name in names} for names in (controls, ignore))
    kinds = dict(zip(layout.labels, layout.kinds or [""] * len(layout.labels), strict=True))
    roles = {
        label: _role(label, kind, labels, control_keys, ignored) for label, kind in kinds.items()
    }
    if layout.is_mapped:
        strangers = [x for x, role in roles.items() if role == Role.UNKNOWN]
        roles |= {label: Role.LEFT_OUT for label in strangers if not labels.resembles(label)}

    kept_labels = np.array([roles[label] != Role.LEFT_OUT for label in layout.labels], np.bool_)
    kept_names = _not_among(layout.names, ignored)
    if layout.targets:
        kept_labels &= _not_among(layout.targets, ignored)
    rows, columns = (
        (kept_labels, kept_names) if layout.pools_are_rows else (kept_names, kept_labels)
    )
    if not rows.any() or not columns.any():
        raise InputError(f"{source}: there are no results below the header. Check the file.")
    if layout.pools_are_rows:
        layout = layout.rows(rows)._replace(names=kept(layout.names, columns))
    else:
        table = layout.table if rows.all() else layout.table.rows(rows)
        layout = layout._replace(
            table=table, labels=kept(layout.labels, columns), names=kept(layout.names, rows)
        )
    layout = layout._replace(columns=kept(layout.columns, columns))
    notes = labels.how_read(roles)
    for role in Role.NEGATIVE_CONTROL, Role.POSITIVE_CONTROL, Role.LEFT_OUT:
        if named := [label for label in roles if roles[label] == role]:
            notes.append(f"{role.name.replace('_', ' ').capitalize()}: {listing(named)}.")
    return layout, roles, notes


def is_control(label: str) -> bool:
    key = label_key(without_replicate(label))
    return bool(_NEGATIVE_CONTROL.fullmatch(key) or _POSITIVE_CONTROL.fullmatch(key))


def _role(label: str, kind: str, labels: PoolLabels, controls: set[str], ignored: set[str]) -> Role:
    key, kind = label_key(label), label_key(kind)
    if labels.find_replicate(label):
        return Role.POOL
    if key in ignored:
        return Role.LEFT_OUT
    key = label_key(without_replicate(label)) if key not in controls else key
    if key in controls or _NEGATIVE_CONTROL.fullmatch(key) or _NEGATIVE_CONTROL.fullmatch(kind):
        return Role.NEGATIVE_CONTROL
    if _POSITIVE_CONTROL.fullmatch(key) or _POSITIVE_CONTROL.fullmatch(kind):
        return Role.POSITIVE_CONTROL
    is_other = _OTHER_CONTROL.fullmatch(key) or _OTHER_CONTROL.fullmatch(kind)
    return Role.LEFT_OUT if is_other else Role.UNKNOWN


def _not_among(names: list[str], keys: set[str]) -> np.ndarray:
    if not keys:
        return np.ones(len(names), np.bool_)
    return np.array([label_key(name) not in keys for name in names], np.bool_)
