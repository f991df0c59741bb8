"""Plates, tube racks and reservoirs: the built-in table, and a user's additions to it."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..errors import InputError, Problems
from ..names import name_problems
from ..tables import Source, Table, read_table
from .robot_options import MAX_VOLUME_UL
from .units import picolitres

_NOUNS = {
    "plate": "{}-well plate",
    "deep": "{}-well deep plate",
    "tubes": "rack of {} tubes",
    "reservoir": "{}-well reservoir",
}
_NUMERIC_COLUMNS = ("rows", "columns", "max_ul", "dead_ul")
_MAX_ROWS, _MAX_COLUMNS = 32, 48

# Labels that an instrument matches against its own can be neither quoted nor altered.
_INSTRUMENT_LABEL = re.compile(r"[A-Za-z0-9][A-Za-z0-9 _.#()\[\]-]*")


@dataclass(frozen=True)
class Labware:
    """A grid of wells. `capacity` is a well's working volume, and `dead` what cannot be drawn."""

    name: str
    kind: str
    rows: int
    columns: int
    capacity: int
    dead: int
    opentrons: str
    echo: str

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def description(self) -> str:
        return _NOUNS[self.kind].format(self.size)

    def position(self, index: int, fill: str) -> tuple[int, int]:
        """The row and column of the well that is filled after `index` others."""
        if fill == "row":
            return divmod(index, self.columns)
        column, row = divmod(index, self.rows)
        return row, column

    def index(self, row: int, column: int, fill: str) -> int:
        return row * self.columns + column if fill == "row" else column * self.rows + row


def check_label(label: str, what: str, most: int = 32) -> None:
    """Refuse text that would not reach an instrument's software as it is."""
    if len(label) > most or not _INSTRUMENT_LABEL.fullmatch(label):
        raise InputError(
            f"{what} {label[:70]!r} cannot go into a worklist. Start with a letter or digit, and "
            f"use at most {most} plain letters, digits, spaces and _ . - # ( ) [ ]."
        )


def known_labware(own: Source | None = None) -> dict[str, Labware]:
    """The built-in labware by name, with the user's own added or put in its place."""
    return _built_in() | ({} if own is None else _read(own))


@cache
def _built_in() -> dict[str, Labware]:
    return _read(Path(__file__).with_name("labware.csv"))


def _read(source: Source) -> dict[str, Labware]:
    table = read_table(source, expected=("name", *_NUMERIC_COLUMNS))
    names = table.cells[:, table.require("name")].tolist()
    numbers = table.numbers([table.require(label) for label in _NUMERIC_COLUMNS])
    problems = Problems()
    for problem in name_problems(names, "labware"):
        problems.add(f"{table.source}: {problem}")
    found = {}
    for row, name in enumerate(names):
        with problems.gathering():
            found[name] = _from_row(table, row, name, *numbers[row].tolist())
    problems.raise_if_any()
    return found


def _from_row(
    table: Table, row: int, name: str, rows: float, columns: float, most: float, dead: float
) -> Labware:
    place = table.place(row)
    kind = table.texts("kind")[row].casefold() or "plate"
    if kind not in _NOUNS:
        raise InputError(f"{place}: the kind is '{kind}'. Choose from {', '.join(_NOUNS)}.")
    if rows not in range(1, _MAX_ROWS + 1) or columns not in range(1, _MAX_COLUMNS + 1):
        raise InputError(f"{place}: give 1 to {_MAX_ROWS} rows and 1 to {_MAX_COLUMNS} columns.")
    if not 0 <= dead < most <= MAX_VOLUME_UL:
        raise InputError(
            f"{place}: dead_ul must be 0 or more, and max_ul above it and at most "
            f"{MAX_VOLUME_UL:,}."
        )
    opentrons, echo = table.texts("opentrons")[row], table.texts("echo")[row]
    for label in filter(None, (opentrons, echo)):
        check_label(label, f"{place}: the name", most=100)
    return Labware(
        name, kind, int(rows), int(columns), picolitres(most), picolitres(dead), opentrons, echo
    )
