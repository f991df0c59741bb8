"""Hamilton VENUS, where each method defines its own columns. The default is upstream PoolPy's."""

from ...errors import InputError
from ..instrument import Format, Pipetting, Worklist
from ..labware import Labware, check_label
from ..plan import TransferPlan
from ..robot_options import Settings
from .biomek import named_plates_row
from .text import FRESH_TIPS, csv_per_stage

_HEADER = ("SourceSite", "SourceWell", "TargetSite", "TargetWell", "Volume")


def _check(settings: Settings, samples: Labware) -> None:
    columns = settings.hamilton_columns
    if columns and not len(columns) == len(set(columns)) == len(_HEADER):
        raise InputError(f"give five different Hamilton columns, in place of {', '.join(_HEADER)}.")
    for column in columns:
        check_label(str(column), "the Hamilton column")


def _write(plan: TransferPlan) -> list[Worklist]:
    note = f"open it from a VENUS method that reads its columns. {FRESH_TIPS}"
    return csv_per_stage(plan, plan.settings.hamilton_columns or _HEADER, named_plates_row, note)


FORMAT = Format(
    title="Hamilton VENUS",
    write=_write,
    pipetting=lambda settings: Pipetting.of(0.5, 1000),
    has_fixed_range=False,
    check=_check,
    plate_name="{number}",
)
