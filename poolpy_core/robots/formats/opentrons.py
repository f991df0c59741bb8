"""Complete Python protocols for the Opentrons OT-2 and Flex."""

from collections import Counter
from functools import partial
from itertools import cycle
from typing import NamedTuple

from ...errors import InputError
from ..instrument import Format, Pipetting, Worklist
from ..labware import Labware
from ..plan import Plate, Role, TransferPlan
from ..robot_options import Settings
from ..units import picolitres
from .text import microlitres, render

_TIPS_PER_RACK = 96


class _Pipette(NamedTuple):
    name: str
    least_ul: int
    most_ul: int
    tips: str


class _Robot(NamedTuple):
    name: str
    slots: tuple[str, ...]
    pipettes: tuple[_Pipette, ...]
    """From small to large. The first two are used unless the user names one."""


_OT2 = _Robot(
    "OT-2",
    tuple(str(slot) for slot in range(1, 12)),
    (
        _Pipette("p20_single_gen2", 1, 20, "opentrons_96_filtertiprack_20ul"),
        _Pipette("p300_single_gen2", 20, 200, "opentrons_96_filtertiprack_200ul"),
        _Pipette("p1000_single_gen2", 100, 1000, "opentrons_96_filtertiprack_1000ul"),
    ),
)
_FLEX = _Robot(
    "Flex",
    ("D1", "D2", "D3", "C1", "C2", "C3", "B1", "B2", "B3", "A1", "A2"),
    (
        _Pipette("flex_1channel_50", 1, 50, "opentrons_flex_96_filtertiprack_50ul"),
        _Pipette("flex_1channel_1000", 5, 200, "opentrons_flex_96_filtertiprack_200ul"),
    ),
)


def lacks_load_name(labware: Labware, role: Role) -> str | None:
    return None if labware.opentrons else "it has no Opentrons load name"


def _pipettes(robot: _Robot, settings: Settings) -> tuple[_Pipette, ...]:
    if settings.opentrons_pipette is None:
        return robot.pipettes[:2]
    for pipette in robot.pipettes:
        if pipette.name == settings.opentrons_pipette:
            return (pipette,)
    raise InputError(
        f"the {robot.name} has no pipette '{settings.opentrons_pipette}'. "
        f"Choose from {', '.join(pipette.name for pipette in robot.pipettes)}."
    )


def _pipetting(robot: _Robot, settings: Settings) -> Pipetting:
    pipettes = _pipettes(robot, settings)
    return Pipetting.of(pipettes[0].least_ul, pipettes[-1].most_ul)


def _plate_slots(plan: TransferPlan, slots: tuple[str, ...]) -> tuple[dict[Plate, str], int]:
    """Each plate's slot, and how many the pools have. Plates that share a slot take turns."""
    pools = [plate for plate in plan.plates if plate.role == "pools"]
    sources = [plate for plate in plan.plates if plate.role != "pools"]
    for_pools = min(len(pools), len(slots) - 1)
    for_sources = min(len(sources), len(slots) - for_pools)
    source_slots, pool_slots = slots[:for_sources], slots[for_sources : for_sources + for_pools]
    pairs = [*zip(sources, cycle(source_slots)), *zip(pools, cycle(pool_slots))]
    return dict(pairs), for_pools


def _tip_slots(tips: Counter[_Pipette], free: list[str]) -> dict[_Pipette, list[str]]:
    """Give each free slot to the pipette that is shortest of tips, until none is short."""
    racks: dict[_Pipette, list[str]] = {pipette: [] for pipette in sorted(tips, key=lambda p: p[1])}

    def need(pipette: _Pipette) -> tuple[bool, int]:
        return not racks[pipette], tips[pipette] - _TIPS_PER_RACK * len(racks[pipette])

    for slot in free:
        if need(neediest := max(racks, key=need))[1] > 0:
            racks[neediest].append(slot)
    return racks


def _write(robot: _Robot, plan: TransferPlan) -> list[Worklist]:
    pipettes = _pipettes(robot, plan.settings)
    transfers = (*plan.top_ups, *plan.transfers)
    pipette_for = {
        volume: next(p for p in pipettes if volume <= picolitres(p.most_ul))
        for volume in {transfer.volume for transfer in transfers}
    }
    tips = Counter(pipette_for[transfer.volume] for transfer in transfers)
    slots, pools_at_once = _plate_slots(plan, robot.slots[: -len(tips)])
    racks = _tip_slots(tips, [slot for slot in robot.slots if slot not in slots.values()])
    mounts = dict(zip(racks, ("left", "right"), strict=False))

    # Finish the pool plates that are on the deck, and each source plate, before swapping any.
    pool_plates = [plate for plate in plan.plates if plate.role == "pools"]
    turn = {plate: index // pools_at_once for index, plate in enumerate(pool_plates)}
    ordered = sorted(
        transfers,
        key=lambda t: (turn[t.destination.plate], t.source.kind == "sample", t.source.plate.number),
    )
    protocol = render(
        "opentrons.py.jinja",
        robot=robot.name,
        plan=plan,
        slots=slots,
        racks=racks,
        mounts=mounts,
        transfers=[(mounts[pipette_for[t.volume]], microlitres(t.volume), *t[:2]) for t in ordered],
    )
    fitted = " and ".join(f"a {p.name} on the {mounts[p]} ({tips[p]:,} tips)" for p in racks)
    note = (
        f"import it into the Opentrons App, which shows the deck. It takes {fitted}, and pauses "
        "when tips need refilling or plates swapping."
    )
    return [Worklist("protocol.py", protocol, note)]


def _format(robot: _Robot) -> Format:
    return Format(
        title=f"Opentrons {robot.name}",
        write=partial(_write, robot),
        pipetting=partial(_pipetting, robot),
        objection=lacks_load_name,
    )


OT2, FLEX = _format(_OT2), _format(_FLEX)
