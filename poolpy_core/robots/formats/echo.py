"""Beckman Coulter (Labcyte) Echo, for Cherry Pick. It moves droplets by sound, with no tips."""

from ...errors import InputError
from ..instrument import Format, Pipetting, Worklist
from ..labware import Labware, check_label, known_labware
from ..plan import Role, TransferPlan
from ..robot_options import Settings
from ..units import PL_PER_NL, decimal
from .text import csv_per_stage

_HEADER = (
    "Source Plate Name",
    "Source Plate Type",
    "Source Well",
    "Destination Plate Name",
    "Destination Well",
    "Transfer Volume",
)


def _pipetting(settings: Settings) -> Pipetting:
    droplet_ul = settings.echo_droplet_nl / 1000
    return Pipetting.of(droplet_ul, 5, droplet_ul)


def _objection(labware: Labware, role: Role) -> str | None:
    if role == "pools":
        is_plate = labware.kind == "plate"
        return None if is_plate else "an Echo fires into a shallow plate held upside down"
    return None if labware.echo else "an Echo draws only from Echo-qualified plates"


def _check(settings: Settings, samples: Labware) -> None:
    """Another type may name another fluid, but not a plate that holds other volumes."""
    if (plate_type := settings.echo_plate_type) in (None, samples.echo):
        return
    check_label(str(plate_type), "the Echo plate type")
    for labware in known_labware(settings.labware_file).values():
        if labware.echo.casefold() == str(plate_type).casefold() and labware.name != samples.name:
            raise InputError(f"for {plate_type}, choose {labware.name} as the sample labware.")
    if str(plate_type).split("_")[0].upper() != samples.echo.split("_")[0].upper():
        raise InputError(
            f"the Echo plate type {plate_type} is another plate than {samples.name} "
            f"({samples.echo}). Choose the sample labware that it belongs to."
        )


def _write(plan: TransferPlan) -> list[Worklist]:
    types = {plate: plate.labware.echo for plate in plan.plates}
    if own_type := plan.settings.echo_plate_type:
        types |= {plate: own_type for plate in plan.plates if plate.role == "samples"}
    return csv_per_stage(
        plan,
        _HEADER,
        lambda t: (
            t.source.plate.name,
            types[t.source.plate],
            t.source.name,
            t.destination.plate.name,
            t.destination.name,
            decimal(t.volume, PL_PER_NL),
        ),
        "import it into Echo Cherry Pick as a pick list. Its volumes are in nL.",
    )


FORMAT = Format(
    title="Beckman Coulter Echo",
    write=_write,
    pipetting=_pipetting,
    objection=_objection,
    check=_check,
    sample_labware="echo-384pp",
    diluent_labware="echo-384pp",
)
