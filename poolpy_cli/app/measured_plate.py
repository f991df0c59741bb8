"""An uploaded readout as the plates that it came from, with each pool's value and call."""

import math
from typing import NamedTuple

import pandas as pd

from poolpy_core.readouts import Readouts
from poolpy_core.tables.plates import Position, parse_well

_MOST_READOUTS = 4
_MOST_POOLS = 1_536


class Spot(NamedTuple):
    label: str
    value: str
    call: str


class MeasuredPlate(NamedTuple):
    title: str
    threshold: str
    rows: int
    columns: int
    spots: dict[Position, Spot]
    has_wells: bool
    """Without wells, the pools stand in the design's order."""


def measured_plates(readouts: Readouts) -> list[MeasuredPlate]:
    calls = readouts.calls
    if len(calls) > _MOST_READOUTS or len(calls.columns) > _MOST_POOLS:
        return []
    wells = _wells(readouts)
    in_order = {divmod(number, 12): (pool, pool) for number, pool in enumerate(calls.columns)}
    plates = []
    for row, readout in enumerate(calls.index):
        for plate, contents in (wells or {"": in_order}).items():
            rows, columns = (1 + max(along) for along in zip(*contents, strict=True))
            if wells:
                sizes = (8, 12), (16, 24), (32, max(48, columns))
                rows, columns = next(s for s in sizes if rows <= s[0] and columns <= s[1])
            title = [plate] * (len(wells) > 1) + [str(readout)] * (len(calls) > 1)
            spots = {well: _spot(readouts, row, *content) for well, content in contents.items()}
            threshold = _threshold(readouts, row)
            plates.append(
                MeasuredPlate(", ".join(title), threshold, rows, columns, spots, bool(wells))
            )
    return plates


def _wells(readouts: Readouts) -> dict[str, dict[Position, tuple[str, str | None]]]:
    """Each plate's labels and pools, or nothing unless every one has a well."""
    plates: dict[str, dict[Position, tuple[str, str | None]]] = {}
    for label, pool, plate, well in [] if readouts.wells is None else readouts.wells.to_numpy():
        if (position := parse_well(well)) is None:
            return {}
        plates.setdefault(plate, {})[position] = label, pool
    return plates


def _spot(readouts: Readouts, row: int, label: str, pool: str | None) -> Spot:
    if pool is None:
        return Spot(label, "", "control")
    call = readouts.calls[pool].iloc[row]
    state = "unclear" if pd.isna(call) else "positive" if call else "negative"
    if readouts.levels is None:
        return Spot(label, {"positive": "+", "negative": "-", "unclear": "?"}[state], state)
    return Spot(label, _shown(readouts.levels[pool].iloc[row], readouts.values), state)


def _shown(level: float, values: str) -> str:
    if math.isnan(level):
        return "?"
    if math.isinf(level):
        return "no Ct" if values == "ct" else "over"
    if values == "shift":
        return f"{level:+.2f}"
    return f"{level:.3g}" if abs(level) < 1_000 or abs(level) >= 1e6 else f"{level:.0f}"


def _threshold(readouts: Readouts, row: int) -> str:
    if readouts.cutoffs is None:
        return ""
    cutoffs, values = readouts.cutoffs.iloc[row], readouts.values
    negative, positive = (_shown(cutoffs[side], "signal") for side in ("negative", "positive"))
    if not math.isfinite(cutoffs["positive"]):
        return "No threshold was found, since no pool stands out."
    beyond, short_of = {
        "signal": ("above", "up to"),
        "loss": ("below", "from"),
        "ct": ("before Ct", "from Ct"),
        "shift": ("beyond a shift of ±", "within ±"),
    }[values]
    sentence = f"Threshold: a pool is positive {beyond} {positive}"
    if math.isfinite(cutoffs["negative"]) and negative != positive:
        sentence += f", and negative {short_of} {negative}"
    return sentence.replace("± ", "±") + "."
