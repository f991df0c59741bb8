"""Beckman Coulter Biomek, for a Transfer From File step. The columns are upstream PoolPy's."""

from ..instrument import Format, Pipetting, Worklist
from ..plan import Transfer, TransferPlan
from .text import FRESH_TIPS, csv_per_stage, microlitres

_HEADER = ("Source", "SourceWell", "Dest", "DestWell", "Volume")


def named_plates_row(transfer: Transfer) -> tuple[str, ...]:
    source, pool, volume = transfer
    return source.plate.name, source.name, pool.plate.name, pool.name, microlitres(volume)


def _write(plan: TransferPlan) -> list[Worklist]:
    note = f"use it in a Transfer From File step, with the labware named as above. {FRESH_TIPS}"
    return csv_per_stage(plan, _HEADER, named_plates_row, note)


FORMAT = Format(
    title="Beckman Coulter Biomek",
    write=_write,
    pipetting=lambda settings: Pipetting.of(0.5, 1000),
    has_fixed_range=False,
    plate_name="Plate{number}",
)
