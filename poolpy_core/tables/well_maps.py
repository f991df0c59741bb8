"""What is in which well, from a list of wells or from plates drawn as grids."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError
from .grid import Grid, Table
from .plates import PlateGrid, find_plate_grids, parse_well, well_name
from .values import label_key

WELL_LABELS = ("well", "position", "well position", "well id", "source well")
PLATE_NUMBER = re.compile(r"(?:plate[ _]?)?([1-9][0-9]{0,3})", re.IGNORECASE)

_PLATE_LABELS = ("plate", "rack", "plate name", "plate id", "source plate", "plate barcode")
_OTHER_PLATE_LABEL = re.compile(r"(plate|rack)(number|no\.?|#|id|name|barcode|label)")
_OTHER_WELL_LABEL = re.compile(r"(?!dest|target|freezer|storage|box).*(well|pos|loc|coord|address)")


class Entry(NamedTuple):
    """`plate` is empty if the file names none, and `where` opens an error message."""

    name: str
    plate: str
    well: str
    where: str


def name_labels(kind: str) -> tuple[str, ...]:
    """The headers that a column of names goes by."""
    return (kind, f"{kind} name", f"{kind} id", f"{kind}s", "name", "id")


def well_entries(grid: Grid, kind: str) -> list[Entry]:
    """The filled wells of a plate map. `kind` is what the wells hold, such as "sample"."""
    return drawn_entries(drawn_plates(grid), grid.source) or list(_listed(grid, kind))


def drawn_plates(grid: Grid) -> list[PlateGrid]:
    """The plates of a sheet that is drawn as grids, or nothing if it is a list."""
    # A long list is told from its top, without searching all of it.
    return find_plate_grids(grid, most_rows=200) and find_plate_grids(grid, most_rows=None)


def drawn_entries(plates: list[PlateGrid], source: str) -> list[Entry]:
    """The filled wells of some grids, row by row. Unnamed plates are numbered from 1."""
    return [
        Entry(
            cell.text,
            _plate_name(plate) or str(number),
            well_name(well),
            f"{source}, line {cell.line}",
        )
        for number, plate in enumerate(plates, start=1)
        for well, cell in plate.cells.items()
        if cell.text
    ]


def wells_column(table: Table) -> tuple[str, list[str]] | None:
    """The label and cells of the column that gives each row's well, or of a row and a column."""
    for label in WELL_LABELS:
        # A `position` may as well be a freezer's, and a `well` a running number.
        if any(map(parse_well, cells := table.texts(label))):
            return table.header[table.require(label)], cells
    for label in well_like_columns(table):
        if _OTHER_WELL_LABEL.match(label_key(label)):
            return label, table.texts(label)
    rows = table.texts("row", "well row", "plate row")
    columns = table.texts("column", "col", "well column", "well col", "plate column")
    joined = [row + column for row, column in zip(rows, columns, strict=True)]
    if any(rows) and any(columns) and any(map(parse_well, joined)):
        return "row", joined
    return ("well", table.texts("well")) if any(table.texts("well")) else None


def well_like_columns(table: Table) -> list[str]:
    """The labels of the columns in which most cells read as wells of a 384-well plate."""
    found = []
    for label, column in zip(table.header, table.cells[:200].T, strict=True):
        wells = [parse_well(cell) for cell in column if cell]
        if 2 * sum(well is not None and well[0] < 16 and well[1] < 24 for well in wells) > len(
            wells
        ):
            found.append(label)
    return found


def plates_column(table: Table, wells_label: str) -> list[str]:
    """The plate of every row, or nothing if the rows are on one unnamed plate."""
    if any(plates := table.texts(*_PLATE_LABELS)):
        return plates
    for label in table.header:
        key = label_key(label)
        if not re.search("plate|rack", key) or re.search("row|col", key) or label == wells_label:
            continue
        if len(set(table.texts(label)) - {""}) > 1:
            if _OTHER_PLATE_LABEL.fullmatch(key):
                return table.texts(label)
            raise InputError(f"{table.source}: if '{label}' names the plates, rename it 'plate'.")
    return []


def _listed(grid: Grid, kind: str) -> Iterator[Entry]:
    labels = name_labels(kind) + (name_labels("sample") if kind == "pool" else ())
    table = grid.with_header((*labels, *WELL_LABELS))
    names = table.cells[:, table.require(*labels)]
    column = wells_column(table)
    label, wells = column or ("", table.cells[:, table.require(*WELL_LABELS)].tolist())
    plates = plates_column(table, label)
    for row, (name, well) in enumerate(zip(names, wells, strict=True)):
        if not (name and well):
            continue
        if plates and not plates[row]:
            raise InputError(f"{table.place(row)}: the plate is empty. Give it on every line.")
        yield Entry(name, plates[row] if plates else "", well, table.place(row))


def _plate_name(plate: PlateGrid) -> str:
    """A grid's plate is named in its corner, or by a line such as `Plate 2` above it."""
    if label_key(plate.corner) not in ("", "row", "rows", "well", "<>"):
        return plate.corner
    return next((line for line in plate.above[:1] if PLATE_NUMBER.fullmatch(line)), "")
