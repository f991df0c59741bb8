"""A page to print, for pipetting by hand."""

from collections.abc import Sequence

from ..instrument import Format, Pipetting, Worklist
from ..picture import plate_map
from ..plan import Transfer, TransferPlan, Well
from ..units import decimal
from .text import render


def _by_source(transfers: Sequence[Transfer]) -> dict[Well, list[Transfer]]:
    groups: dict[Well, list[Transfer]] = {}
    for transfer in transfers:
        groups.setdefault(transfer.source, []).append(transfer)
    return groups


def _write(plan: TransferPlan) -> list[Worklist]:
    page = render(
        "manual.html.jinja",
        plan=plan,
        maps=[plate_map(plan, plate) for plate in plan.plates],
        top_ups=_by_source(plan.top_ups),
        transfers=_by_source(plan.transfers),
        many_pool_plates=sum(plate.role == "pools" for plate in plan.plates) > 1,
        decimal=decimal,
    )
    return [Worklist("protocol.html", page, "open it in a browser, print it, and tick as you go.")]


FORMAT = Format(
    title="Pipetting by hand",
    write=_write,
    pipetting=lambda settings: Pipetting.of(0.5, 1000),
    has_fixed_range=False,
)
