"""A table for Opentrons' cherry-picking protocol, with upstream PoolPy's columns."""

from ..instrument import Format, Pipetting, Worklist
from ..plan import Transfer, TransferPlan
from .opentrons import lacks_load_name
from .text import FRESH_TIPS, csv_per_stage, microlitres

_HEADER = (
    "Source Labware",
    "Source Slot",
    "Source Well",
    "Source Aspiration Height Above Bottom (in mm)",
    "Dest Labware",
    "Dest Slot",
    "Dest Well",
    "Volume (in ul)",
)
_HEIGHT_MM = 1


def _row(transfer: Transfer) -> tuple[object, ...]:
    source, pool = ((w.plate.labware.opentrons, w.plate.number, w.name) for w in transfer[:2])
    return *source, _HEIGHT_MM, *pool, microlitres(transfer.volume)


def _write(plan: TransferPlan) -> list[Worklist]:
    slots = ", ".join(f"{plate.name} in slot {plate.number}" for plate in plan.plates)
    note = f"give it to the cherry-picking protocol, with {slots}. {FRESH_TIPS}"
    return csv_per_stage(plan, _HEADER, _row, note)


FORMAT = Format(
    title="Opentrons cherry-picking table",
    write=_write,
    pipetting=lambda settings: Pipetting.of(1, 1000),
    objection=lacks_load_name,
    plate_name="Plate{number}",
    most_plates=10,  # The eleventh slot is for tips.
    file_prefix="opentrons",
)
