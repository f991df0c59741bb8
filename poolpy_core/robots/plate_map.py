"""Where the user says that samples or pools are: a list of wells, or plates drawn as grids."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..errors import InputError, Problems, listing, suggestion
from ..tables import Grid, Source, Table, label_key, read_grid
from .labware import ROW_LETTERS, Labware, check_label

_WELL_LABELS = ("well", "position", "well position", "well id", "source well")
_PLATE_LABELS = ("plate", "rack", "plate name", "plate id", "source plate", "plate barcode")
_WELL = re.compile(r"([A-Z]{1,2}) ?0*([1-9][0-9]?)")
_BARE_NUMBER = re.compile(r"[1-9][0-9]{0,3}")
_PLATE_NUMBER = re.compile(rf"(?:plate[ _]?)?({_BARE_NUMBER.pattern})", re.IGNORECASE)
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


class _Entry(NamedTuple):
    name: str
    plate: str
    well: str
    where: str


def name_labels(kind: str) -> tuple[str, ...]:
    """The headers that a column of names goes by."""
    return (kind, f"{kind} name", f"{kind} id", f"{kind}s", "name", "id")


def lists_wells(table: Table) -> bool:
    """Whether a sheet says where its samples are. A `position` may as well be a freezer's."""
    cells = table.texts(*_WELL_LABELS)
    is_well = any(_WELL.fullmatch(cell.upper()) for cell in cells)
    return is_well or any(table.texts("well"))


def read_plate_map(source: Source, names: Sequence[str], kind: str, labware: Labware) -> PlateMap:
    """The place of each name. Other things on the same plates are left alone."""
    grid = read_grid(source, expected=_WELL_LABELS)
    entries = list(_drawn(grid)) or list(_listed(grid, kind))
    wanted = set(names)
    places: dict[str, Place] = {}
    holders: dict[Place, str] = {}
    plate_names: dict[int | str, str] = {}
    problems = Problems()
    for entry in entries:
        with problems.gathering():
            place = _place(entry, labware)
            if entry.name in places and entry.name in wanted:
                raise InputError(f"{entry.where}: '{entry.name}' is in two wells. Keep one.")
            places[entry.name] = place
            if entry.plate and not _BARE_NUMBER.fullmatch(entry.plate):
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


def _listed(grid: Grid, kind: str) -> Iterator[_Entry]:
    table = grid.with_header((*name_labels(kind), *_WELL_LABELS))
    name, well = table.require(*name_labels(kind)), table.require(*_WELL_LABELS)
    plates = _plate_column(table)
    for row, cells in enumerate(table.cells):
        if not (cells[name] and cells[well]):
            continue
        if plates and not plates[row]:
            raise InputError(f"{table.place(row)}: the plate is empty. Give it on every line.")
        yield _Entry(cells[name], plates[row] if plates else "", cells[well], table.place(row))


def _plate_column(table: Table) -> list[str]:
    """The plate of every row, or nothing if no row names one."""
    plates = table.texts(*_PLATE_LABELS)
    if any(plates):
        return plates
    for label in table.header:
        if re.search("plate|rack", label_key(label)) and len(set(table.texts(label)) - {""}) > 1:
            raise InputError(f"{table.source}: if '{label}' names the plates, rename it 'plate'.")
    return []


def _drawn(grid: Grid) -> Iterator[_Entry]:
    """The cells of grids that have column numbers above and row letters down the side."""
    numbers: Sequence[str] = ()
    plate, title, grids = "", "", 0
    for line, (first, *rest) in zip(grid.lines, grid.cells, strict=True):
        where = f"{grid.source}, line {line}"
        if numbers and first.upper() in ROW_LETTERS:
            for number, name in zip(numbers, rest, strict=True):
                if name and number:
                    yield _Entry(name, plate, first + number, where)
        elif _are_column_numbers(rest):
            grids += 1
            numbers, title, plate = rest, "", _plate_title(first, title) or str(grids)
        elif not any(rest):
            title = first
        elif not numbers and set(map(label_key, _WELL_LABELS)) & set(
            map(label_key, (first, *rest))
        ):
            return


def _are_column_numbers(cells: Sequence[str]) -> bool:
    filled = [cell.lstrip("0") for cell in cells if cell]
    return len(filled) > 1 and filled == [str(number + 1) for number in range(len(filled))]


def _plate_title(corner: str, line_above: str) -> str:
    """A grid's plate is named in its corner, or by a line such as `Plate 2` above it."""
    if label_key(corner) not in ("", "row", "rows", "well", "<>"):
        return corner
    return line_above if _PLATE_NUMBER.fullmatch(line_above) else ""


def _place(entry: _Entry, labware: Labware) -> Place:
    match = _WELL.fullmatch(entry.well.upper())
    letters = ROW_LETTERS[: labware.rows]
    if not match or match[1] not in letters or int(match[2]) > labware.columns:
        raise InputError(
            f"{entry.where}: '{entry.well[:20]}' is not a well of {labware.name}, which has A1 to "
            f"{letters[-1]}{labware.columns}. Mend it, or choose other labware."
        )
    row, column = letters.index(match[1]), int(match[2]) - 1
    if number := _PLATE_NUMBER.fullmatch(entry.plate or "1"):
        return Place(int(number[1]), row, column)
    check_label(entry.plate, f"{entry.where}: the plate name")
    return Place(entry.plate, row, column)
