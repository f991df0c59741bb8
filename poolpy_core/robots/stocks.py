"""What the sample sheet says of each stock: how concentrated, how much, and where."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from ..errors import InputError, listing, suggestion
from ..tables import Table, label_key, read_grid
from ..tables.well_maps import drawn_plates, name_labels, well_like_columns, wells_column
from .robot_options import Settings
from .units import PL_PER_UL

_PLACE_LABEL = re.compile(r"well|position|location|^row$|^col(umn)?$")
_AVAILABLE_LABELS = ("available_ul", "volume_ul", "volume (ul)", "volume (µl)", "volume")


@dataclass(frozen=True)
class Stocks:
    """An entry a sample. `available` is in picolitres, and infinite where nobody said."""

    concentration: NDArray[np.float64] | None
    available: NDArray[np.float64]
    sheet_has_wells: bool = False
    sheet_has_concentrations: bool = False
    unused_wells: tuple[str, ...] = ()
    """The sheet's columns that may give wells, but whose labels do not say so."""


def read_stocks(design: Design, settings: Settings) -> Stocks:
    """Samples that are in no pool, such as those cleared in an earlier round, need no values."""
    everyone = np.inf if settings.available_ul is None else float(settings.available_ul)
    available = np.full(len(design.samples), everyone)
    if settings.sample_sheet is None:
        return Stocks(None, np.rint(available * PL_PER_UL))
    grid = read_grid(settings.sample_sheet, name_labels("sample"))
    table, is_drawn = grid.with_header(name_labels("sample")), bool(drawn_plates(grid))
    if is_drawn or len(table.header) == 1:
        return Stocks(None, np.rint(available * PL_PER_UL), sheet_has_wells=is_drawn)
    used = design.pools_per_sample > 0
    samples = list(compress(design.samples, used))
    if (column := table.find(*_AVAILABLE_LABELS)) is not None:
        available[used] = _values(table, column, samples, blank=everyone)
    columns = [column for column, label in enumerate(table.header) if _is_concentration(label)]
    concentration = None
    if columns and settings.equal == "concentration":
        concentration = np.full(len(design.samples), np.inf)
        concentration[used] = _concentrations(table, columns, samples)
    has_wells = wells_column(table) is not None
    return Stocks(
        concentration,
        np.rint(available * PL_PER_UL),
        sheet_has_wells=has_wells,
        sheet_has_concentrations=bool(columns),
        unused_wells=() if has_wells else _possible_wells(table),
    )


def _possible_wells(table: Table) -> tuple[str, ...]:
    names = table.header[table.find(*name_labels("sample")) or 0]
    by_label = [label for label in table.header if _PLACE_LABEL.search(label_key(label))]
    return tuple(x for x in dict.fromkeys([*well_like_columns(table), *by_label]) if x != names)


def _is_concentration(label: str) -> bool:
    key = label_key(label)
    return "unit" not in key and ("concentration" in key or key.removeprefix("stock")[:4] == "conc")


def _concentrations(
    table: Table, columns: list[int], samples: Sequence[str]
) -> NDArray[np.float64]:
    if len(columns) > 1:
        raise InputError(
            f"{table.source}: the columns {listing([table.header[c] for c in columns])} could each "
            "be the concentration. Keep one."
        )
    units = set(table.texts("concentration unit", "concentration units", "unit", "units")) - {""}
    if len(units) > 1:
        raise InputError(
            f"{table.source}: the units differ ({listing(sorted(units))}). "
            "Give every concentration in one unit."
        )
    return _values(table, columns[0], samples, blank=np.nan)


def _values(table: Table, column: int, samples: Sequence[str], blank: float) -> NDArray[np.float64]:
    """A column's positive numbers, in the design's order."""
    ours = table.rows(_rows(table, samples))
    values = ours.numbers([column], blank=blank)[:, 0]
    if bad := np.flatnonzero(~(values > 0))[:5].tolist():
        raise InputError(
            *(f"{ours.place(row, column)}: give '{samples[row]}' a number above 0." for row in bad)
        )
    return values


def _rows(table: Table, samples: Sequence[str]) -> list[int]:
    column = table.find(*name_labels("sample")) or 0
    wanted = set(samples)
    rows: dict[str, int] = {}
    for row, name in enumerate(table.cells[:, column]):
        if rows.setdefault(name, row) != row and name in wanted:
            raise InputError(f"{table.place(row)}: '{name}' is listed twice. Keep one line.")
    if missing := [sample for sample in samples if sample not in rows]:
        raise InputError(
            f"{table.source}: there is no line for {listing(missing)}. Add every sample of the "
            f"design.{suggestion(missing[0], rows.keys() - wanted)}"
        )
    return [rows[sample] for sample in samples]
