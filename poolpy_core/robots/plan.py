"""The transfer plan: every plate, well and volume, whatever the instrument."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import pandas as pd

from ..design import Design
from ..designs.phrases import counted
from ..tables.plates import ROW_LETTERS
from .labware import Labware
from .robot_options import Settings
from .units import PL_PER_UL

Role = Literal["samples", "pools", "diluent"]
Kind = Literal["sample", "pool", "control", "diluent"]


@dataclass(frozen=True, eq=False)
class Plate:
    """A plate or rack. `number` runs on from the sample plates through pools and diluent."""

    name: str
    number: int
    role: Role
    labware: Labware


@dataclass(frozen=True, eq=False)
class Well:
    """A place on a plate, counted from 0, and the name of what it holds."""

    plate: Plate
    row: int
    column: int
    kind: Kind
    content: str
    replicate: int = 1

    @cached_property
    def name(self) -> str:
        return f"{ROW_LETTERS[self.row]}{self.column + 1}"

    @property
    def label(self) -> str:
        return self.content if self.replicate == 1 else f"{self.content} ({self.replicate})"


class Transfer(NamedTuple):
    """One tip's trip, or one burst of droplets. The volume is in picolitres."""

    source: Well
    destination: Well
    volume: int


@dataclass(frozen=True)
class TransferPlan:
    """All that is pipetted for one design. `plan_transfers` makes it.

    Parameters
    ----------
    design
        The design that is pipetted.
    format
        The name of a format in `FORMATS`.
    settings
        The checked options.
    wells
        The wells of the samples, pools, controls and diluent.
    top_ups
        The transfers of diluent, which run first.
    transfers
        The transfers of samples into pools.
    notes
        Warnings on what a user might wrongly take for granted.
    """

    design: Design
    format: str
    settings: Settings
    wells: tuple[Well, ...]
    top_ups: tuple[Transfer, ...]
    transfers: tuple[Transfer, ...]
    notes: tuple[str, ...]

    @property
    def summary(self) -> str:
        """The size of the job, in a sentence."""
        samples = int((self.design.pools_per_sample > 0).sum())
        return (
            f"{counted(samples, 'sample')} into {counted(len(self.design.pools), 'pool')}, in "
            f"{counted(len(self.top_ups) + len(self.transfers), 'transfer')} at equal "
            f"{self.settings.equal}."
        )

    @cached_property
    def drawn(self) -> Counter[Well]:
        """How much is taken from each source well."""
        drawn: Counter[Well] = Counter()
        for source, _, volume in (*self.top_ups, *self.transfers):
            drawn[source] += volume
        return drawn

    @cached_property
    def plates(self) -> dict[Plate, list[Well]]:
        """Each plate's wells, in the order of the plates' numbers."""
        plates: dict[Plate, list[Well]] = {}
        for well in sorted(self.wells, key=lambda well: well.plate.number):
            plates.setdefault(well.plate, []).append(well)
        return plates

    @cached_property
    def loading(self) -> pd.DataFrame:
        """A row for each source well: what is drawn from it, and so how much to load."""
        rows, drawn = [], self.drawn
        for well in self.wells:
            if well.plate.role != "pools":
                dead = well.plate.labware.dead if drawn[well] else 0
                volumes = _microlitres(drawn[well], dead, drawn[well] + dead)
                rows.append((well.content, well.kind, well.plate.name, well.name, *volumes))
        columns = ["name", "kind", "plate", "well", "drawn_ul", "dead_ul", "load_ul"]
        return pd.DataFrame(rows, columns=columns)

    @cached_property
    def pools(self) -> pd.DataFrame:
        """A row for each pool and control: its final volume, and how far it dilutes a sample."""
        received: dict[Well, Counter[Well]] = {
            well: Counter() for well in self.wells if well.plate.role == "pools"
        }
        for source, destination, volume in self.transfers:
            received[destination][source] += volume
        diluent: Counter[Well] = Counter()
        for _, destination, volume in self.top_ups:
            diluent[destination] += volume
        rows = []
        for well, shares in received.items():
            total = shares.total() + diluent[well]
            folds = [total / share for share in shares.values()] or [float("nan")]
            place = (well.content, well.kind, well.replicate, well.plate.name, well.name)
            volumes = _microlitres(shares.total(), diluent[well], total)
            rows.append((*place, len(shares), *volumes, min(folds), max(folds)))
        columns = ["pool", "kind", "replicate", "plate", "well", "samples"]
        columns += ["sample_ul", "diluent_ul", "final_ul", "dilution", "max_dilution"]
        return pd.DataFrame(rows, columns=columns)


def _microlitres(*volumes: int) -> list[float]:
    return [volume / PL_PER_UL for volume in volumes]
