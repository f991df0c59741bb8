"""Eppendorf epMotion, for import into a Sample Transfer command of the Editor or of epBlue."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..instrument import Format, Pipetting, Worklist
from ..plan import Plate, Transfer, TransferPlan
from ..units import picolitres
from .text import FRESH_TIPS, delimited, microlitres, part_name, stages

_HEADER = ("Rack", "Source", "Rack", "Destination", "Volume", "Tool")
_EPBLUE_PREAMBLE = [
    ("Labware", "Src.Barcode", "Src.List Name", "Dest.Barcode", "Dest.List name", "", "", ""),
    *[("",) * 8] * 5,
    ("Barcode ID", "Labware", "Source", "Labware", "Destination", "Volume", "Tool", "Name"),
]
_TOOLS_UL = (50, 300, 1000)
_MOST_LINES = 500
_MOST_RACKS = 4  # Of sources, and again of destinations, so that one file's racks fit the deck.

# Source rack and well, destination rack and well, volume, and the tool's number from 1.
_Row = tuple[int, str, int, str, str, int]


def _parts(transfers: Sequence[Transfer]) -> Iterator[list[Transfer]]:
    groups: dict[tuple[int, int], list[Transfer]] = {}
    sources = _racks([transfer.source.plate for transfer in transfers])
    pools = _racks([transfer.destination.plate for transfer in transfers])
    for transfer in transfers:
        pool, source = pools[transfer.destination.plate], sources[transfer.source.plate]
        key = ((pool - 1) // _MOST_RACKS, (source - 1) // _MOST_RACKS)
        groups.setdefault(key, []).append(transfer)
    for _, group in sorted(groups.items()):
        for start in range(0, len(group), _MOST_LINES):
            yield group[start : start + _MOST_LINES]


def _racks(plates: list[Plate]) -> dict[Plate, int]:
    in_order = sorted(set(plates), key=lambda plate: plate.number)
    return {plate: rack for rack, plate in enumerate(in_order, start=1)}


def _editor_file(rows: list[_Row]) -> bytes:
    # The import takes a final line end for a blank line, and refuses it.
    return delimited([_HEADER, *rows]).rstrip()


def _epblue_file(rows: list[_Row]) -> bytes:
    lines = [("", *row[:-1], f"TS_{_TOOLS_UL[row[-1] - 1]}", "") for row in rows]
    return delimited([*_EPBLUE_PREAMBLE, *lines])


def _worklist(
    name: str, transfers: list[Transfer], spell: Callable[[list[_Row]], bytes]
) -> Worklist:
    sources = _racks([transfer.source.plate for transfer in transfers])
    pools = _racks([transfer.destination.plate for transfer in transfers])
    rows = [
        (
            sources[source.plate],
            source.name,
            pools[pool.plate],
            pool.name,
            microlitres(volume),
            1 + sum(volume > picolitres(limit) for limit in _TOOLS_UL[:-1]),
        )
        for source, pool, volume in transfers
    ]
    listed = [", ".join(f"{n} = {p.name}" for p, n in racks.items()) for racks in (sources, pools)]
    note = (
        f"import it into a Sample Transfer command with source racks {listed[0]} and destination "
        f"racks {listed[1]}. {FRESH_TIPS}"
    )
    return Worklist(name, spell(rows), note)


def _write(plan: TransferPlan, spell: Callable[[list[_Row]], bytes]) -> list[Worklist]:
    worklists = []
    for stage, transfers in stages(plan).items():
        parts = list(_parts(transfers))
        for number, part in enumerate(parts, start=1):
            worklists.append(_worklist(part_name(stage, number, len(parts)), part, spell))
    return worklists


EDITOR = Format(
    title="Eppendorf epMotion",
    write=partial(_write, spell=_editor_file),
    pipetting=lambda settings: Pipetting.of(1, 1000),
)
EPBLUE = replace(
    EDITOR, title="Eppendorf epMotion with epBlue", write=partial(_write, spell=_epblue_file)
)
