"""The options of `poolpy robot` and of the config's `robot` section."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from ..errors import InputError, suggestion
from ..tables import Source

FILE_OPTIONS = ("sample_sheet", "plate_map", "pool_map", "labware_file")
CHOICES: dict[str, tuple[Any, ...]] = {
    "equal": ("volume", "concentration"),
    "fill": ("row", "column"),
    "echo_droplet_nl": (25, 2.5),
}
MAX_VOLUME_UL = 1_000_000
_COUNT_RANGES = {"replicates": (1, 100), "negative_controls": (0, 1000)}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What the user asked for. None leaves the choice to the format or the labware."""

    volume_ul: float = 5
    equal: str = "volume"
    pool_volume_ul: float | None = None
    sample_sheet: Source | None = None
    available_ul: float | None = None
    dead_volume_ul: float | None = None
    min_transfer_ul: float | None = None
    max_transfer_ul: float | None = None

    sample_labware: str | None = None
    pool_labware: str | None = None
    diluent_labware: str | None = None
    labware_file: Source | None = None
    fill: str = "row"
    plate_map: Source | None = None
    pool_map: Source | None = None
    plate_names: Sequence[str] = ()
    replicates: int = 1
    negative_controls: int = 0

    echo_droplet_nl: float = 25
    echo_plate_type: str | None = None
    hamilton_columns: Sequence[str] = ()
    opentrons_pipette: str | None = None
    tecan_liquid_class: str = ""

    @classmethod
    def from_options(cls, options: dict[str, Any]) -> "Settings":
        """Check the options by name and by value. One that is None counts as not given."""
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in options if name not in known]:
            raise InputError(
                *(f"'{name}' is not a robot option.{suggestion(name, known)}" for name in unknown)
            )
        settings = cls(**{name: value for name, value in options.items() if value is not None})
        if problems := [*settings._volume_problems(), *settings._other_problems()]:
            raise InputError(*problems)
        return settings

    def _volume_problems(self) -> Iterator[str]:
        for name, value in vars(self).items():
            if not name.endswith("_ul") or value is None:
                continue
            least = 0 if name == "dead_volume_ul" else 0.001
            is_number = isinstance(value, Real) and math.isfinite(value)
            if not is_number or not least <= value <= MAX_VOLUME_UL:
                yield (
                    f"the {_in_words(name)} is {value!r}. Give a number of µL from {least} to "
                    f"{MAX_VOLUME_UL:,}."
                )

    def _other_problems(self) -> Iterator[str]:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                yield f"{name} is {value!r}. Choose {' or '.join(map(str, choices))}."
        for name, (least, most) in _COUNT_RANGES.items():
            if not isinstance(value := getattr(self, name), Integral) or not (
                least <= int(value) <= most
            ):
                yield f"{_in_words(name)}: give a whole number from {least} to {most}, not {value}."
        for name in ("plate_names", "hamilton_columns"):
            if isinstance(getattr(self, name), str):
                yield f"{_in_words(name)}: give a list of names."
        if self.pool_volume_ul is not None and self.equal != "concentration":
            yield (
                "pools are topped up to a pool volume only for equal concentration. "
                "Ask for equal concentration, or leave the pool volume out."
            )


def _in_words(option: str) -> str:
    return option.removesuffix("_ul").replace("_", " ")
