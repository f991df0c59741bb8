"""What a format declares: its instrument's limits, and how to spell a plan."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .labware import Labware
from .plan import Role, TransferPlan
from .robot_options import Settings
from .units import picolitres


class Pipetting(NamedTuple):
    """The least and most that one transfer moves, and the step between, in picolitres."""

    least: int
    most: int
    step: int

    @classmethod
    def of(cls, least_ul: float, most_ul: float, step_ul: float = 0.01) -> "Pipetting":
        return cls(picolitres(least_ul), picolitres(most_ul), picolitres(step_ul))

    def split(self, volume: int) -> list[int]:
        """The fewest transfers that add up to the volume, as even as the step allows."""
        if volume <= self.most:
            return [volume] if volume else []
        count = -(-volume // self.most)
        steps, longer = divmod(volume // self.step, count)
        return [(steps + (piece < longer)) * self.step for piece in range(count)]


class Worklist(NamedTuple):
    """A file for the instrument: the end of its name, its bytes, and how to run it."""

    name: str
    content: bytes
    note: str


@dataclass(frozen=True, kw_only=True)
class Format:
    """One kind of worklist."""

    title: str
    write: Callable[[TransferPlan], list[Worklist]]
    pipetting: Callable[[Settings], Pipetting]
    has_fixed_range: bool = True
    """False where the range depends on the head or tips fitted, so that a user may widen it."""
    objection: Callable[[Labware, Role], str | None] = lambda labware, role: None
    """Why the instrument cannot use this labware in this role, if it cannot."""
    check: Callable[[Settings, Labware], None] = lambda settings, sample_labware: None
    """Refuses bad values of the options that only this format reads."""
    sample_labware: str = "plate96"
    diluent_labware: str = "reservoir12"
    plate_name: str = "{role}{ordinal}"
    """`ordinal` counts the plates of one role, and `number` all plates."""
    most_plates: int | None = None
    file_prefix: str = ""
    """What the names of its files start with, if not the format's own name."""
