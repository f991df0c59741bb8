"""The library sheet, checked row by row and against the design."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import fields

from poolpy_core import Design, InputError
from poolpy_core.errors import Problems, listing, suggestion
from poolpy_core.names import file_stems, name_problems
from poolpy_core.tables import Table, label_key, read_table
from poolpy_seq.project.reuse import Use, reuse_problems, split_mate_problems
from poolpy_seq.project.schema import complaints, load_schema, normalised
from poolpy_seq.reads.libraries import Lane, Library

logger = logging.getLogger(__name__)

Row = dict[str, str]

_LIBRARY_COLUMNS = ("role", "target", "batch", "round")
_LANE_COLUMNS = [field.name for field in fields(Lane)]
_SOURCES = [column for column in _LANE_COLUMNS if column != "fq2"]


def read_libraries(
    path: str,
    design: Design | None,
    problems: Problems,
    *,
    have_sources: bool = True,
    is_finished: Callable[[str], bool] = lambda name: False,
) -> list[Library]:
    """The sheet's libraries in order. `design` is None when it has problems of its own.

    Libraries that are columns of a table have no sources. The files of a library that
    `is_finished` may have been archived.
    """
    schema = load_schema("libraries.schema.yaml")
    with problems.gathering():
        table = read_table(path, schema["properties"])
        for column in schema["required"]:
            table.require(column)
        _warn_of_misspelt_columns(table, list(schema["properties"]))
        rows = _rows(table)
        for number, row in enumerate(rows):
            found = _row_problems(row, design, must_exist=not is_finished(row.get("library", "")))
            for problem in [*found, *_source_problems(row, have_sources)]:
                problems.add(f"{table.place(number)}: {problem}")
        libraries = _grouped(table, rows, problems)
        for problem in [*reuse_problems(_uses(table, rows)), *_sheet_problems(libraries, design)]:
            problems.add(f"{table.source}: {problem}")
        return libraries
    return []


def _warn_of_misspelt_columns(table: Table, known: list[str]) -> None:
    # Other columns are the user's own notes, but a misspelt fq2 would quietly unpair the reads.
    absent = [column for column in known if table.find(column) is None]
    for label in table.header:
        if label_key(label) not in known and (hint := suggestion(label, absent)):
            logger.warning("%s: the column '%s' is not used.%s", table.source, label, hint)


def _rows(table: Table) -> list[Row]:
    schema = load_schema("libraries.schema.yaml")
    columns = {column: table.texts(column) for column in schema["properties"]}
    columns["role"] = [role.casefold() for role in columns["role"]]
    return [
        normalised({key: cell for key, cell in zip(columns, cells, strict=True) if cell}, schema)
        for cells in zip(*columns.values(), strict=True)
    ]


def _row_problems(row: Row, design: Design | None, *, must_exist: bool) -> Iterator[str]:
    schema = load_schema("libraries.schema.yaml")
    for column, complaint in complaints(row, schema, must_exist=must_exist):
        yield f"'{column}' {complaint}"
    role, target = row.get("role"), row.get("target", "")
    if role == "control" and target:
        yield f"a control serves all pools and has no target. Remove '{target}'."
    elif role in ("pool", "single") and design is not None:
        kind, known = ("pool", design.pools) if role == "pool" else ("sample", design.samples)
        if target not in known:
            hint = suggestion(target, known) or f" Its {kind}s are {listing(known)}."
            yield f"the target '{target}' is not a {kind} of the design.{hint}"


def _source_problems(row: Row, is_needed: bool) -> Iterator[str]:
    sources = [column for column in _SOURCES if column in row]
    if "fq2" in row and "fq1" not in row:
        yield "'fq2' is filled without 'fq1'. Give both mates, or empty it."
    elif is_needed and len(sources) != 1:
        found = " and ".join(sources) or "no source"
        yield f"the row has {found}. Fill exactly one of {listing(_SOURCES)}."
    elif sources and not is_needed:
        yield f"this assay reads the library from its table. Empty '{sources[0]}'."


def _grouped(table: Table, rows: list[Row], problems: Problems) -> list[Library]:
    numbers_of = defaultdict(list)
    for number, row in enumerate(rows):
        if "library" in row:
            numbers_of[row["library"]].append(number)
    libraries = []
    for name, numbers in numbers_of.items():
        first = rows[numbers[0]]
        for number in numbers[1:]:
            if difference := _lane_difference(first, rows[number]):
                problems.add(
                    f"{table.place(number)}: this lane of '{name}' differs from line "
                    f"{table.lines[numbers[0]]} in {difference}. Make it a library of its own."
                )
        lanes = tuple(Lane(*(rows[n].get(key, "") for key in _LANE_COLUMNS)) for n in numbers)
        described = {column: first.get(column, "") for column in _LIBRARY_COLUMNS}
        libraries.append(Library(name, lanes=lanes, **described))
    return libraries


def _lane_difference(first: Row, other: Row) -> str | None:
    for column in _LIBRARY_COLUMNS:
        if first.get(column) != other.get(column):
            return f"its {column}"
    return None if first.keys() == other.keys() else "which source columns are filled"


def _uses(table: Table, rows: list[Row]) -> list[Use]:
    return [
        Use(row[column], row.get("role", ""), line)
        for row, line in zip(rows, table.lines, strict=True)
        for column in _LANE_COLUMNS
        if column in row
    ]


def _sheet_problems(libraries: list[Library], design: Design | None) -> Iterator[str]:
    yield from split_mate_problems(libraries)
    names = [library.name for library in libraries]
    yield from name_problems(names, "library")
    try:
        file_stems(names, "library")
    except InputError as error:
        yield from error.problems
    sequenced = {library.target for library in libraries if library.role == "pool"}
    if design is not None and (missing := [p for p in design.pools if p not in sequenced]):
        yield (
            f"no library has the target {listing(missing)}. Every pool of the design needs a "
            "row with the role 'pool'."
        )
