"""Tecan EVO and Fluent, as a .gwl worklist."""

from ..instrument import Format, Pipetting, Worklist
from ..labware import Labware, check_label
from ..plan import TransferPlan, Well
from ..robot_options import Settings
from ..units import PL_PER_UL
from .text import delimited, stages


def _check(settings: Settings, samples: Labware) -> None:
    if settings.tecan_liquid_class:
        check_label(settings.tecan_liquid_class, "the Tecan liquid class")


def _record(action: str, well: Well, volume: int, liquid_class: str) -> tuple[object, ...]:
    position = well.plate.labware.index(well.row, well.column, "column") + 1
    amount = f"{volume / PL_PER_UL:.2f}"
    return action, well.plate.name, "", "", position, "", amount, liquid_class, "", "", ""


def _write(plan: TransferPlan) -> list[Worklist]:
    liquid_class = plan.settings.tecan_liquid_class
    records: list[tuple[object, ...]] = [("C", f"Pooling design {plan.design.fingerprint}")]
    for transfers in stages(plan).values():
        for source, pool, volume in transfers:
            records.append(_record("A", source, volume, liquid_class))
            records.append(_record("D", pool, volume, liquid_class))
            records.append(("W", ""))
        records.append(("B", ""))  # Finishes the diluent before any sample is touched.
    note = "load it as a worklist, with the racks labelled as above. Use disposable tips."
    return [Worklist("protocol.gwl", delimited(records, ";"), note)]


FORMAT = Format(
    title="Tecan EVO or Fluent",
    write=_write,
    pipetting=lambda settings: Pipetting.of(0.5, 180),  # A 200 µL tip, less its air gaps.
    has_fixed_range=False,
    check=_check,
)
