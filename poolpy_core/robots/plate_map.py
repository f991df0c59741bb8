"""Where the user says that samples or pools are: a list of wells, or plates drawn as grids."""

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError, Problems, listing, suggestion
from ..tables import Source, read_grid
from ..tables.plates import parse_well, well_name
from ..tables.well_maps import PLATE_NUMBER, WELL_LABELS, Entry, well_entries
from .labware import Labware, check_label

_MOST_PROBLEMS = 10


class Place(NamedTuple):
    """A well on the plate of this number or name."""

    plate: int | str
    row: int
    column: int


class PlateMap(NamedTuple):
    places: list[Place]
    plate_names: dict[int | str, str]
    """What the user calls the plates, where that is more than a number."""


def read_plate_map(source: Source, names: Sequence[str], kind: str, labware: Labware) -> PlateMap:
    """The place of each name. Other things on the same plates are left alone."""
    grid = read_grid(source, expected=WELL_LABELS)
    wanted = set(names)
    places: dict[str, Place] = {}
    holders: dict[Place, str] = {}
    plate_names: dict[int | str, str] = {}
    problems = Problems()
    for entry in well_entries(grid, kind):
        with problems.gathering():
            place = _place(entry, labware)
            if entry.name in places and entry.name in wanted:
                raise InputError(f"{entry.where}: '{entry.name}' is in two wells. Keep one.")
            places[entry.name] = place
            if entry.plate and not (isinstance(place.plate, int) and entry.plate.isdecimal()):
                plate_names.setdefault(place.plate, entry.plate)
            if holders.setdefault(place, entry.name) != entry.name:
                raise InputError(
                    f"{entry.where}: well {entry.well} already holds '{holders[place]}'. "
                    "Move one, or name each one's plate."
                )
        if len(problems.found) == _MOST_PROBLEMS:
            break
    problems.raise_if_any()
    if missing := [name for name in names if name not in places]:
        raise InputError(
            f"{grid.source}: there is no well for {listing(missing)}. Add every {kind} of the "
            f"design.{suggestion(missing[0], places.keys() - wanted)}"
        )
    if kind == "pool" and (others := [name for name in places if name not in wanted]):
        raise InputError(
            f"{grid.source}: the design has no pool {listing(others)}. List only its pools: "
            "replicates and controls follow the last of them."
        )
    return PlateMap([places[name] for name in names], plate_names)


def _place(entry: Entry, labware: Labware) -> Place:
    row, column = parse_well(entry.well) or (labware.rows, labware.columns)
    if row >= labware.rows or column >= labware.columns:
        raise InputError(
            f"{entry.where}: '{entry.well[:20]}' is not a well of {labware.name}, which has A1 to "
            f"{well_name((labware.rows - 1, labware.columns - 1))}. Correct it, or choose other "
            "labware."
        )
    if number := PLATE_NUMBER.fullmatch(entry.plate or "1"):
        return Place(int(number[1]), row, column)
    check_label(entry.plate, f"{entry.where}: the plate name")
    return Place(entry.plate, row, column)
