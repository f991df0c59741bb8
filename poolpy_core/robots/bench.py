"""The user's settings, resolved against one format: which labware, and which volume limits."""

from dataclasses import dataclass, replace

from ..errors import InputError, Problems, listing, suggestion
from .formats import FORMATS
from .instrument import Format, Pipetting
from .labware import Labware, check_label, known_labware
from .plan import Role
from .robot_options import Settings
from .units import picolitres, shown


@dataclass(frozen=True)
class Bench:
    settings: Settings
    format: Format
    pipetting: Pipetting
    labware: dict[Role, Labware]
    catalogue: dict[str, Labware]

    def usable(self, role: Role) -> list[Labware]:
        """All the labware that the instrument takes in this role."""
        return [item for item in self.catalogue.values() if not self.format.objection(item, role)]


def set_up(format_name: str, settings: Settings) -> Bench:
    if format_name not in FORMATS:
        raise InputError(
            f"there is no format '{format_name}'.{suggestion(format_name, FORMATS)} "
            f"Choose from {', '.join(FORMATS)}."
        )
    format = FORMATS[format_name]
    catalogue = known_labware(settings.labware_file)
    bench = Bench(settings, format, _pipetting(format, settings), {}, catalogue)
    names: dict[Role, str] = {
        "samples": settings.sample_labware or format.sample_labware,
        "pools": settings.pool_labware or "plate96",
        "diluent": settings.diluent_labware or format.diluent_labware,
    }
    problems = Problems()
    for role, name in names.items():
        with problems.gathering():
            bench.labware[role] = _labware(bench, role, name)
    for name in settings.plate_names:
        with problems.gathering():
            check_label(str(name), "the plate name")
    problems.raise_if_any()
    format.check(settings, bench.labware["samples"])
    return bench


def _labware(bench: Bench, role: Role, name: str) -> Labware:
    choices = listing([item.name for item in bench.usable(role)], most=20)
    if name not in bench.catalogue:
        raise InputError(
            f"there is no labware '{name}' for the {role}.{suggestion(name, bench.catalogue)} "
            f"Choose from {choices}, or describe yours in a labware file."
        )
    labware = bench.catalogue[name]
    if objection := bench.format.objection(labware, role):
        raise InputError(f"{name} cannot hold the {role}: {objection}. Choose from {choices}.")
    if role == "samples" and bench.settings.dead_volume_ul is not None:
        return replace(labware, dead=picolitres(bench.settings.dead_volume_ul))
    return labware


def _pipetting(format: Format, settings: Settings) -> Pipetting:
    least, most, step = format.pipetting(settings)
    asked_least = picolitres(settings.min_transfer_ul or 0) or least
    asked_most = picolitres(settings.max_transfer_ul or 0) or most
    if format.has_fixed_range and (asked_least < least or asked_most > most):
        raise InputError(
            f"one transfer on the {format.title} moves {shown(least)} to {shown(most)}. "
            "Keep the least and the most for a transfer within that."
        )
    least, most = -(-asked_least // step) * step, asked_most // step * step
    if most < 2 * least:
        raise InputError(
            f"the most for one transfer ({shown(most)}) must be at least twice the least "
            f"({shown(least)}), so that a larger volume can be split. Widen the range."
        )
    return Pipetting(least, most, step)
