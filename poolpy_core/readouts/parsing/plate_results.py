"""Results that are drawn as plates, as plate readers and ELISpot counters export them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from ...errors import InputError, listing
from ...tables import Grid, Table, label_key
from ...tables.plates import PlateGrid, find_plate_grids, well_name
from ...tables.well_maps import PLATE_NUMBER, Entry, drawn_entries
from .cell_values import SPOT_COUNTS, is_result
from .layout import Hints, Layout
from .pool_labels import PoolLabels
from .well_map import WellMap

Sheets = Callable[[], dict[str, Grid]]

# Both are matched against names as label_key gives them.
_DESCRIBES_WELLS = re.compile(r"layout|platemap|wellid|conc/dil|dilution|^samples?$|^content$")
_DERIVED = re.compile(
    r"blank|conc|mean|average|stddev|^sd$|cv\(?%|%cv|count$|size|area|ratio|delta|fit|curve|calc"
    r"|pathlength|corrected|difference|^norm|^log|r-squared|exposure|dilution"
)
_EMPTY_CORNERS = ("", "<>", "row", "rows", "well", "wells")


def all_plate_grids(grid: Grid, sheets: Sheets) -> list[PlateGrid]:
    """The grids of a text file, or of all sheets of a workbook."""
    if not grid.sheet:
        return find_plate_grids(grid)
    return [
        plate._replace(sheet=title)
        for title, sheet in sheets().items()
        for plate in find_plate_grids(sheet)
    ]


def own_map(plates: list[PlateGrid], labels: PoolLabels, source: str) -> WellMap | None:
    """The export's layout block, or the wells themselves where pools are named after them."""
    if blocks := [plate for plate in plates if _names_pools(plate, labels)]:
        return WellMap(f"the layout in {source}", drawn_entries(blocks, source))
    wells = {well_name(well) for plate in plates for well in plate.cells}
    # P1, P2, ... are also the last row of a 384-well plate.
    if wells.issuperset(labels.pools) and len({pool[0] for pool in labels.pools} - {"P"}):
        return WellMap(source, [Entry(pool, "", pool, source) for pool in labels.pools])
    return None


def holds_results(plate: PlateGrid, labels: PoolLabels, values: str) -> bool:
    texts = [cell.text for cell in plate.cells.values() if cell.text]
    if values != "binary" and set(texts) == {"-"}:
        return False  # A plate map that was never filled in.
    is_description = _DESCRIBES_WELLS.search(label_key(_measurement(plate))) or any(
        label_key(title).rstrip(":") == "platemap" for title in plate.above
    )
    are_results = 2 * sum(map(is_result, texts)) > len(texts)
    return are_results and not is_description and not _names_pools(plate, labels)


def plates_layout(plates: list[PlateGrid], wells: WellMap, hints: Hints, source: str) -> Layout:
    """The mapped wells of each measurement, as a table with a row a well."""
    readouts, notes = _readouts(_chosen(plates, hints, source), wells, source)
    if left_out := list(
        dict.fromkeys(map(_measurement, plates)).keys()
        - {_measurement(plate) for readout in readouts.values() for plate in readout.values()}
    ):
        notes.append(
            f"Grids that were not read: {listing(sorted(map(repr, left_out)), 5)}. To read one "
            "of them instead, name it with --value-column."
        )
    rows, lines = [], []
    for name, readout in readouts.items():
        for plate_name, plate in readout.items():
            cells = {well_name(position): cell for position, cell in plate.cells.items()}
            if outside := [well for well in wells.plates[plate_name] if well not in cells]:
                notes.append(f"The grid has no well {listing(outside)}.")
            for well, label in wells.plates[plate_name].items():
                text, line = cells.get(well, ("", min(cell.line for cell in cells.values())))
                # ImmunoSpot writes a negative count for a well that it did not count.
                is_uncounted = SPOT_COUNTS.search(label_key(name)) and re.match(r"-\d", text)
                rows.append((label, name, plate_name, well, "NA" if is_uncounted else text))
                lines.append(line)
    header = ("pool", "readout", "plate", "well", "value")
    table = Table(source, np.array(rows, object), np.array(lines), "", header)
    return Layout(
        table,
        columns=[4],
        labels=table.texts("pool"),
        names=["value"],
        pools_are_rows=True,
        targets=table.texts("readout"),
        has_replicates=True,
        wells=[(plate, well) for _, _, plate, well, _ in rows],
        is_mapped=True,
        spans_sheets=True,
        notes=(f"The pools' wells were taken from {wells.source}.", *dict.fromkeys(notes)),
    )


def _names_pools(plate: PlateGrid, labels: PoolLabels) -> bool:
    return labels.count((cell.text for cell in plate.cells.values()), by_name=True) > 0


def _titles(plate: PlateGrid) -> list[str]:
    corner = "" if label_key(plate.corner) in _EMPTY_CORNERS else plate.corner
    return [text for text in (plate.label, corner, *plate.above, plate.sheet) if text]


def _measurement(plate: PlateGrid) -> str:
    """What a grid shows, going by the text around it. Lines of settings hold a colon or `=`."""
    titles = _titles(plate)
    if plate.label or (titles and titles[0] == plate.corner):
        return titles[0]
    return next((title for title in titles if not re.search(r":\s|=", title)), "")[:60]


def _chosen(plates: list[PlateGrid], hints: Hints, source: str) -> list[PlateGrid]:
    """The grids that the user named; or spot counts; or all that are not derived from others."""
    if hints.value_column is not None:
        return _named(plates, hints.value_column, source)
    spots = [p for p in plates if any(SPOT_COUNTS.search(label_key(t)) for t in _titles(p))]
    raw = [plate for plate in plates if not _is_derived(plate)]
    return spots or raw or plates


def _is_derived(plate: PlateGrid) -> bool:
    if _DERIVED.search(label_key(_measurement(plate))):
        return True
    is_calculated = any(label_key(line).startswith("calculated") for line in plate.above)
    return is_calculated or bool(_DERIVED.search(label_key(plate.sheet)))


def _named(plates: list[PlateGrid], wanted: str, source: str) -> list[PlateGrid]:
    key = label_key(wanted)
    exact = [plate for plate in plates if key in map(label_key, _titles(plate))]
    by_number = [plate for n, plate in enumerate(plates, start=1) if key in (str(n), f"grid{n}")]
    in_part = [plate for plate in plates if any(key in label_key(t) for t in _titles(plate))]
    if found := exact or by_number or in_part:
        return found
    names = [f"{n} {_measurement(plate)!r}" for n, plate in enumerate(plates, start=1)]
    raise InputError(
        f"{source}: no grid is named '{wanted}'. Give --value-column the number or name of one "
        f"of these: {listing(names, 12)}."
    )


def _readouts(
    plates: list[PlateGrid], wells: WellMap, source: str
) -> tuple[dict[str, dict[str, PlateGrid]], list[str]]:
    """For each readout, the grid of each plate of the map."""
    if len(wells.plates) == 1:
        [only] = wells.plates
        names = _distinct(map(_measurement, plates))
        notes = [
            f"Each of the {len(plates):,} grids was decoded as a readout of its own. To decode "
            "only one, name it with --value-column."
        ]
        readouts = {name: {only: plate} for name, plate in zip(names, plates, strict=True)}
        return readouts, notes if len(plates) > 1 else []
    groups = defaultdict(list)
    plate_keys = set(map(label_key, wells.plates))
    for plate in plates:
        name = _measurement(plate)
        is_plates_name = label_key(name) in plate_keys or PLATE_NUMBER.fullmatch(name)
        groups["" if is_plates_name and not plate.label else name].append(plate)
    # Titles that all differ are the plates' names, and not those of measurements.
    if len(groups) == len(plates) and not any(plate.label for plate in plates):
        groups = defaultdict(list, {"": plates})
    readouts, notes = {}, []
    for name, group in zip(_distinct(groups), groups.values(), strict=True):
        matched, note = wells.match_plates(list(map(_titles, group)), source)
        readouts[name] = dict(zip(matched, group, strict=True))
        notes.append(note)
    return readouts, notes


def _distinct(measurements: Iterable[str]) -> list[str]:
    names = list(measurements)
    uses = Counter(names)
    if len(names) == 1:
        return [names[0] or "1"]
    return [
        name if name and uses[name] == 1 else f"grid {number} {name}".strip()
        for number, name in enumerate(names, start=1)
    ]
