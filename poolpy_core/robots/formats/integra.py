"""Integra Assist Plus, for a VIALAB worklist step. Its deck takes two plates at a time."""

from ...tables import spreadsheet_safe
from ..instrument import Format, Pipetting, Worklist
from ..plan import Plate, Transfer, TransferPlan
from .text import FRESH_TIPS, delimited, microlitres, part_name, stages

_HEADER = (
    "SampleID",
    "SourceDeckPosition",
    "SourceWell",
    "TargetDeckPosition",
    "TargetWell",
    "TransferVolume [µl]",
)
# The ID is only a label, so it gives up what could shift the columns that move liquid.
_SEPARATORS = str.maketrans(';"', "__")


def _worklist(name: str, transfers: list[Transfer]) -> Worklist:
    source_plate, pool_plate = transfers[0].source.plate, transfers[0].destination.plate
    position = "A" if source_plate.labware.kind == "reservoir" else "B"
    rows = [
        (
            spreadsheet_safe(source.content.translate(_SEPARATORS)),
            *(position, source.name, "C", pool.name, microlitres(volume)),
        )
        for source, pool, volume in transfers
    ]
    note = (
        f"import it into a VIALAB worklist step, with {source_plate.name} on {position} and "
        f"{pool_plate.name} on C. {FRESH_TIPS}"
    )
    return Worklist(name, delimited([_HEADER, *rows], ";"), note)


def _write(plan: TransferPlan) -> list[Worklist]:
    worklists = []
    for stage, transfers in stages(plan).items():
        parts: dict[tuple[Plate, Plate], list[Transfer]] = {}
        for transfer in transfers:
            pair = (transfer.destination.plate, transfer.source.plate)
            parts.setdefault(pair, []).append(transfer)
        pairs = sorted(parts, key=lambda pair: [plate.number for plate in pair])
        for number, pair in enumerate(pairs, start=1):
            worklists.append(_worklist(part_name(stage, number, len(parts)), parts[pair]))
    return worklists


FORMAT = Format(
    title="Integra Assist Plus",
    write=_write,
    pipetting=lambda settings: Pipetting.of(0.5, 300),
    has_fixed_range=False,
)
