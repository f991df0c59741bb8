"""Results with a row for each pool or well, as qPCR and thermal-shift software exports them."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...errors import InputError, listing, suggestion
from ...tables import Grid, Table, is_note_label, label_key
from ...tables.plates import ROW_LETTERS, parse_well
from ...tables.well_maps import plates_column, wells_column
from .cell_values import SPOT_COUNTS, is_number, is_result
from .layout import Hints, Layout
from .pool_labels import PoolLabels
from .roles import is_control
from .well_map import ASK_FOR_WELLS, WellMap, standard_well

# Column labels, as label_key gives them. Earlier ones are preferred.
POOL = ("pool", "poolname", "poolnumber", "poolid", "pools")
NAME = (*POOL, "samplename", "sample", "name", "sampleid", "ligand", "compound")
WELL = ("wellposition", "well", "pos", "position", "wellpositions", "wells", "wellid")
REPLICATE = ("replicate", "rep")
_TARGET = ("readout", "targetname", "target", "detector", "genename", "assay", "reporter", "fluor")
# These may also head a readout's own column, so they count only above text.
_TARGET_IF_TEXT = ("protein", "analyte", "analytesecretingpopulation", "antigen")
_KIND = ("type", "role", "task", "content", "sampletype")
_CT = ("ct", "cq", "cp", "c(t)", "cт", "crt")
_TM = re.compile(
    r"(?P<first>tm\(?d(erivative)?\)?|derivativetm)"
    r"|(tm1?|melt(ing)?(temp(erature)?|point)|meltpeak|inflectionpoint#1forratio)([(\[]?°?c[)\]]?)?"
    r"|(?P<last>tm\(?b(oltzmann)?\)?|boltzmanntm)"
)
_VALUE = ("value", "result", "signal", "call")
_OTHER = ("omit", "include", "plate", "date", "no.", "#", "row", "col", "column", "color")
HEADER_LABELS = (*NAME, *WELL, *_CT, "tm", "tmd", "tmb")

_SECTION = re.compile(r"\[[A-Za-z ]+\]")
_WELL_NAME = re.compile(r"[A-Za-z]{0,2}[ :]?\d+")
_PREAMBLE_ROWS = 200
_LONGEST_EXPORT = 50_000


def results_section(grid: Grid) -> Grid:
    """Of an export in several sections, the one that holds the results."""
    first = grid.cells[:, 0].tolist()
    if "[Results]" not in first:
        return grid
    start = first.index("[Results]") + 1
    ends = (row for row in range(start, len(first)) if _SECTION.fullmatch(first[row]))
    if (end := next(ends, len(first))) == start:
        raise InputError(f"{grid.source}: its [Results] section is empty. Export it again.")
    return grid.rows(slice(start, end))


def labelled_table(grid: Grid, hints: Hints) -> Table | None:
    """The table under the row that looks most like a header with a column of pools or wells."""
    given = {label_key(name) for name in (hints.pool_column, hints.value_column) if name}
    scores = {}
    for row, cells in enumerate(grid.cells[:_PREAMBLE_ROWS]):
        keys = {label_key(cell) for cell in cells if cell}
        if cells[0] in ROW_LETTERS:
            continue  # A drawn plate's row may end in a label such as Well ID.
        if len(keys) > 1 and (keys & {*NAME, *WELL, *given} or {"row"} < keys & {*_OTHER}):
            scores[row] = (len(keys & given), any(map(_measure, keys)), len(keys))
    if scores:
        row = max(scores, key=scores.__getitem__)
        title = grid.cells[row - 1, 0] if row else ""
        return _without_copies(_joined_sections(grid.with_header_at(row), title))
    wells = [parse_well(cell) for cell in grid.cells[:_PREAMBLE_ROWS, 0]]
    if grid.cells.shape[1] > 1 and all(wells) and wells[0] == (0, 0):
        table = grid.without_header()
        return replace(table, header=("well", *table.header[1:]))
    return None


def has_measure(table: Table) -> bool:
    """Whether there is a column of Ct values or melting temperatures."""
    return any(_measure(label_key(label)) for label in table.header)


def is_about_the_row(label: str) -> bool:
    return is_note_label(label) or label_key(label) in _OTHER + REPLICATE


def pool_column(table: Table, labels: PoolLabels, hints: Hints) -> int | None:
    if hints.pool_column is not None:
        return _given_column(table, hints.pool_column, "--pool-column")
    for label in NAME:
        if (column := table.find(label)) is not None and labels.count(table.cells[:, column]):
            return column
    # Wells are numbered too, and the last row of a 384-well plate is P1, P2, ...
    for column, cells in enumerate(table.cells[:_LONGEST_EXPORT].T):
        if all(map(is_number, cells[:10])):
            continue
        others = {cell for cell in set(cells) if parse_well(cell) and not labels.find(cell)}
        if 2 * labels.count(cells, by_name=True) > len(labels.pools) > len(others):
            return column
    return None


def ask_for_pools(table: Table, labels: PoolLabels) -> InputError:
    """The refusal of a list of wells in which no column names the pools."""
    names = list(dict.fromkeys(filter(None, table.texts(*NAME))))
    return InputError(
        f"{table.source}: the results are listed by well, and "
        f"{labels.unknown(names) if names else 'no column names the pools.'} {ASK_FOR_WELLS} "
        "If a column does name the pools, give it with --pool-column."
    )


def rows_layout(table: Table, column: int, hints: Hints) -> Layout:
    """The layout of a table in which a column names each row's pool."""
    notes: tuple[str, ...] = ()
    if table.find(*WELL, "no.") is not None:
        table = _without_footer(table)
        if unnamed := np.count_nonzero(table.cells[:, column] == ""):
            notes = (f"Wells without a name were left out: {unnamed:,}.",)
        table = table.rows(table.cells[:, column] != "")
    layout = _layout(table, table.cells[:, column].tolist(), column, hints)
    if len(table.cells) <= _LONGEST_EXPORT and (found := wells_column(table)):
        is_own = table.header[column] == found[0]
        wells = zip(table.texts("plate"), map(standard_well, found[1]), strict=True)
        layout = layout._replace(wells=None if is_own else list(wells))
    return layout._replace(notes=(*notes, *layout.notes))


def listed_wells(table: Table) -> tuple[str, list[str]] | None:
    """The label and cells of the column of wells, or of a rotor's tubes."""
    tubes = table.texts("no.", "pos", "position")
    return wells_column(table) or (("no.", tubes) if any(tubes) else None)


def mapped_layout(table: Table, wells: WellMap, labels: PoolLabels, hints: Hints) -> Layout:
    """The layout of a list of wells, whose pools a map gives."""
    table = _without_footer(table)
    label, listed = listed_wells(table) or ("", [])
    table = table.rows(np.array(list(map(bool, listed)), np.bool_))
    listed, notes = wells.from_numbers([standard_well(well) for well in listed if well])
    plates = plates_column(table, label) or [""] * len(listed)
    in_order = list(dict.fromkeys(plates))
    if len(wells.plates) == 1:
        matched = list(wells.plates) * len(in_order)
    else:
        matched, note = wells.match_plates([[plate] for plate in in_order], table.source)
        notes.append(note)
    mapped = dict(zip(in_order, matched, strict=True))
    places = [(mapped[plate], well) for plate, well in zip(plates, listed, strict=True)]
    column = pool_column(table, labels, hints)
    names = _mapped_names(table, column, places, wells, labels)
    layout = _layout(table, names, column, hints)._replace(wells=places, is_mapped=True)
    if len(in_order) > len(wells.plates):
        layout = _plates_as_readouts(layout, plates)
        notes.append(f"Each of the {len(in_order):,} plates was decoded on its own.")
    notes.insert(0, f"The pools' wells were taken from {wells.source}.")
    used = np.array(list(map(bool, names)), np.bool_)
    if layout.targets:
        # A well that was not set up in the software has neither a target nor a result.
        used &= (np.array(layout.targets) != "") | (table.cells[:, layout.columns[0]] != "")
    return layout.rows(used)._replace(notes=(*notes, *layout.notes))


def _mapped_names(
    table: Table,
    column: int | None,
    places: list[tuple[str, str]],
    wells: WellMap,
    labels: PoolLabels,
) -> list[str]:
    """Each row's label in the map, or else its own if it is a control, or else nothing."""
    own = table.texts(*NAME) if column is None else table.cells[:, column].tolist()
    names = []
    for row, (plate, well), kind in zip(range(len(own)), places, table.texts(*_KIND), strict=True):
        name = wells.plates[plate].get(well, "")
        is_pool = labels.count([own[row]], by_name=True)
        if is_pool and labels.find_replicate(own[row]) != labels.find_replicate(name):
            raise InputError(
                f"{table.place(row)}: well {well} is named {own[row]}, but in {wells.source} it "
                f"holds {name or 'nothing'}. Correct the one that is wrong, or leave out --wells."
            )
        names.append(name or next(filter(is_control, (own[row], kind)), ""))
    return names


def _plates_as_readouts(layout: Layout, plates: list[str]) -> Layout:
    if len(layout.columns) > 1:
        raise _ask_for_values(layout.table, layout.columns)
    targets = layout.targets or [""] * len(plates)
    names = [f"{plate} {target}".strip() for plate, target in zip(plates, targets, strict=True)]
    return layout._replace(targets=names)


def _layout(table: Table, names: list[str], column: int | None, hints: Hints) -> Layout:
    targets = _targets(table, column)
    targets = targets and _one_spelling(targets, names)
    columns = _result_columns(table, column, hints, has_targets=targets is not None)
    headers = [table.header[column] for column in columns]
    measures = {_measure(label_key(header)) for header in headers}
    is_chosen = len(columns) == 1 and (measures == {"shift"} or len(table.header) > 2)
    is_told = is_chosen and measures != {"ct"} and hints.value_column is None
    return Layout(
        table,
        columns,
        labels=names,
        names=[header or str(number) for number, header in enumerate(headers, start=1)],
        pools_are_rows=True,
        targets=targets if len(columns) == 1 else None,
        kinds=table.texts(*_KIND),
        has_replicates=table.find(*REPLICATE, *WELL) is not None,
        values=measures.pop() if len(measures) == 1 else None,
        notes=(f"The values are those of the column '{headers[0]}'.",) if is_told else (),
    )


def _targets(table: Table, pool_column: int | None) -> list[str] | None:
    for label in *_TARGET, *_TARGET_IF_TEXT:
        is_filled = any(texts := table.texts(label)) and table.find(label) != pool_column
        if is_filled and (label in _TARGET or not all(map(is_result, set(texts) - {""}))):
            return texts
    return None


def _one_spelling(targets: list[str], pools: list[str]) -> list[str]:
    """`N1` and `n1.` are one target that was typed twice, unless some pool has both."""
    if len(targets) > _LONGEST_EXPORT:
        return targets
    pools_of, spellings = defaultdict(set), defaultdict(list)
    for target, pool in zip(targets, pools, strict=True):
        pools_of[target].add(pool)
    for target in pools_of:
        spellings[label_key(unicodedata.normalize("NFKC", target)).rstrip(".")].append(target)
    usual: dict[str, str] = {}
    for group in spellings.values():
        sets = [pools_of[target] for target in group]
        if sum(map(len, sets)) == len(set().union(*sets)):
            usual |= dict.fromkeys(group, max(group, key=lambda target: len(pools_of[target])))
    return [usual.get(target, target) for target in targets]


def _result_columns(
    table: Table, pool_column: int | None, hints: Hints, has_targets: bool
) -> list[int]:
    if hints.value_column is not None:
        return [_given_column(table, hints.value_column, "--value-column")]
    keys = [label_key(label) for label in table.header]
    described = {*NAME, *WELL, *_TARGET, *_KIND, *filter(is_about_the_row, keys)}
    others = [c for c, key in enumerate(keys) if c != pool_column and key not in described]
    is_export = has_targets or not set(keys).isdisjoint((*WELL, "no.", "row"))
    if measured := _measured_columns(table, others, hints.values, is_export):
        return measured
    if not is_export:
        return others
    spots = [column for column in others if SPOT_COUNTS.search(keys[column])]
    named = [column for column in others if keys[column] in _VALUE and has_targets]
    filled = [column for column in others if _holds_results(table, column)]
    found = spots[:1] or named or filled or others
    if len(found) > 1 and (has_targets or len(filled) < len(others) > 6):
        raise _ask_for_values(table, found)
    return found


def _measured_columns(table: Table, columns: list[int], values: str, is_export: bool) -> list[int]:
    """The Ct or Tm columns, whichever the values call for."""
    keys = {column: label_key(table.header[column]) for column in columns}
    cts = [column for column, key in keys.items() if key in _CT]
    ranks = {
        column: bool(match["last"]) - bool(match["first"])
        for column, key in keys.items()
        if (match := _TM.fullmatch(key)) and any(table.cells[:, column])
    }
    tms = [column for column in ranks if ranks[column] == min(ranks.values())]
    if values == "ct" or not (is_export or values == "shift"):
        return cts if values == "ct" else []
    if values == "binary" and cts and tms and not any(map(is_number, table.cells[:, cts[0]])):
        raise InputError(
            f"{table.source}: there are melting temperatures, and no Ct. For a thermal shift, "
            "give --values shift; for qPCR, give --values ct."
        )
    return (cts or tms) if values == "binary" else (tms or cts)


def _measure(key: str) -> str | None:
    return "ct" if key in _CT else "shift" if _TM.fullmatch(key) else None


def _holds_results(table: Table, column: int) -> bool:
    cells = [cell for cell in table.cells[:_LONGEST_EXPORT, column] if cell]
    return 2 * sum(map(is_result, cells)) > len(cells)


def _ask_for_values(table: Table, columns: list[int]) -> InputError:
    names = listing([repr(table.header[column]) for column in columns], 12)
    return InputError(
        f"{table.source}: it is not clear which column holds the results. Give one of {names} "
        "with --value-column."
    )


def _given_column(table: Table, name: str, flag: str) -> int:
    if (column := table.find(name)) is not None:
        return column
    if name.isdecimal() and len(name) < 6 and 0 < int(name) <= len(table.header):
        return int(name) - 1
    raise InputError(
        f"{table.source}: there is no column '{name}' for {flag}, only "
        f"{listing(table.header, 20)}.{suggestion(name, table.header)}"
    )


def _without_footer(table: Table) -> Table:
    """An export ends with lines on its settings."""
    cells = table.texts(*WELL[:-1], "no.")
    if not any(map(_WELL_NAME.fullmatch, cells)):
        return table
    return table.rows(np.array([not c or bool(_WELL_NAME.fullmatch(c)) for c in cells], np.bool_))


def _joined_sections(table: Table, title: str) -> Table:
    """Tables under the same header as one, and without a different table that follows them.

    A Rotor-Gene writes a table for each channel, which only the line above it names.
    """
    names = {label for label in table.header if label_key(label) in NAME + WELL}
    if len(table.cells) > _LONGEST_EXPORT or not has_measure(table):
        return table
    keys = list(map(label_key, table.header))
    titles, sections = [title], defaultdict(list)
    for row, cells in enumerate(table.cells.tolist()):
        if list(map(label_key, cells)) == keys:
            above = table.cells[row - 1]
            titles.append("" if any(above[1:]) else above[0])
        elif (
            names.intersection(cells)
            and sum(label_key(c) in NAME + WELL + _KIND for c in cells) > 1
        ):
            break
        elif any(cells[1:]) or _WELL_NAME.fullmatch(cells[0]):
            sections[len(titles) - 1].append(row)
    joined = table.rows([row for rows in sections.values() for row in rows])
    if len(sections) < 2 or not all(titles) or _targets(joined, None):
        return joined
    titles = [re.sub(r"^Quanti\w+ \w+ (of|for) | \(Page 1\)$", "", title) for title in titles]
    channels = [[titles[number]] for number, rows in sections.items() for _ in rows]
    cells = np.hstack([joined.cells, np.array(channels, object)])
    return replace(joined, cells=cells, header=(*table.header, "readout"))


def _without_copies(table: Table) -> Table:
    """Some versions of the QuantStudio software export a column twice."""
    first: dict[str, int] = {}
    columns = [
        column
        for column, label in enumerate(table.header)
        if (original := first.setdefault(label_key(label), column)) == column
        or not (label and has_measure(table))
        or label_key(label) in _CT
        or not all(c in ("", o) for o, c in table.cells[:, [original, column]])
    ]
    if len(columns) == len(table.header):
        return table
    header = tuple(table.header[column] for column in columns)
    return replace(table, cells=table.cells[:, columns], header=header)
