"""Eppendorf epMotion, for import into a Sample Transfer command."""

from collections.abc import Iterator, Sequence

from ..instrument import Format, Pipetting, Worklist
from ..plan import Plate, Transfer, TransferPlan
from ..units import picolitres
from .text import FRESH_TIPS, delimited, microlitres, part_name, stages

_HEADER = ("Rack", "Source", "Rack", "Destination", "Volume", "Tool")
_TOOL_LIMITS_UL = (50, 300)  # TS 50 and TS 300; above them, TS 1000.
_MOST_LINES = 500
_MOST_RACKS = 4  # Of sources, and again of destinations, so that one file's racks fit the deck.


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


def _worklist(name: str, transfers: list[Transfer]) -> Worklist:
    sources = _racks([transfer.source.plate for transfer in transfers])
    pools = _racks([transfer.destination.plate for transfer in transfers])
    rows = [
        (
            *(sources[source.plate], source.name, pools[pool.plate], pool.name),
            microlitres(volume),
            1 + sum(volume > picolitres(limit) for limit in _TOOL_LIMITS_UL),
        )
        for source, pool, volume in transfers
    ]
    listed = [", ".join(f"{n} = {p.name}" for p, n in racks.items()) for racks in (sources, pools)]
    note = (
        f"import it into a Sample Transfer command with source racks {listed[0]} and destination "
        f"racks {listed[1]}. {FRESH_TIPS}"
    )
    # The import takes a final line end for a blank line, and refuses it.
    return Worklist(name, delimited([_HEADER, *rows]).rstrip(), note)


def _write(plan: TransferPlan) -> list[Worklist]:
    worklists = []
    for stage, transfers in stages(plan).items():
        parts = list(_parts(transfers))
        for number, part in enumerate(parts, start=1):
            worklists.append(_worklist(part_name(stage, number, len(parts)), part))
    return worklists


FORMAT = Format(
    title="Eppendorf epMotion", write=_write, pipetting=lambda settings: Pipetting.of(1, 1000)
)
