"""How much goes where, whether that is physically possible, and if not, what would be."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from ..errors import InputError, listing
from .bench import Bench
from .instrument import Pipetting
from .plan import Role
from .stocks import Stocks
from .units import PL_PER_NL, decimal, picolitres, shown

_NEAR_STEPS = 200


@dataclass(frozen=True)
class Volumes:
    """The volumes that follow from giving `base` picolitres of the most dilute sample."""

    design: Design
    bench: Bench
    stocks: Stocks
    members: tuple[NDArray[np.intp], ...]
    """The sample and the pool of each 1 in the design."""
    base: int

    @cached_property
    def ideal(self) -> NDArray[np.float64]:
        """What each sample would give to a pool, if the instrument had no step."""
        used = np.bincount(self.members[0], minlength=len(self.design.samples)) > 0
        strength = self.stocks.concentration
        return (
            used * float(self.base) * (1 if strength is None else strength[used].min() / strength)
        )

    @cached_property
    def shares(self) -> NDArray[np.int64]:
        """What each sample gives to each of its pools."""
        step = self.bench.pipetting.step
        return np.rint(self.ideal / step).astype(np.int64) * step

    @cached_property
    def pooled(self) -> NDArray[np.int64]:
        """The volume of samples in each pool."""
        samples, pools = self.members
        return np.bincount(pools, self.shares[samples], len(self.design.pools)).astype(np.int64)

    @cached_property
    def final(self) -> int:
        """The volume of the fullest pool, and of a negative control."""
        settings = self.bench.settings
        if settings.pool_volume_ul is not None:
            return picolitres(settings.pool_volume_ul)
        return self._least_final if settings.equal == "concentration" else int(self.pooled.max())

    @property
    def top_ups(self) -> NDArray[np.int64]:
        return (self.final - self.pooled) * (self.bench.settings.equal == "concentration")

    @property
    def _least_final(self) -> int:
        """The least common volume that leaves no top-up too small to pipette."""
        fullest, least = int(self.pooled.max()), self.bench.pipetting.least
        gaps = fullest - self.pooled
        return fullest + least * bool(((gaps > 0) & (gaps < least)).any())

    def check(self) -> None:
        """Refuse what cannot be pipetted, with a volume and with labware that would work."""
        if problems := self._problems():
            *others, last = problems
            raise InputError(*others, f"{last} {self._advice()}")

    def _problems(self) -> list[str]:
        return [*self._too_little(), *self._too_much(), *self._small_top_ups()]

    def _too_little(self) -> list[str]:
        pipetting = self.bench.pipetting
        if problem := unpipettable(self.base, pipetting):
            return [problem]
        small = np.flatnonzero((self.ideal > 0) & (self.shares < pipetting.least))
        if not small.size:
            return []
        return [
            f"the stocks of {self._samples(small)} are so concentrated that as little as "
            f"{shown(round(self.ideal[small].min()))} is needed, and the least for one transfer is "
            f"{shown(pipetting.least)}."
        ]

    def _too_much(self) -> list[str]:
        problems = []
        fullest = int(self.pooled.argmax())
        name, pooled = self.design.pools[fullest], int(self.pooled[fullest])
        source, pool = self.bench.labware["samples"], self.bench.labware["pools"]
        if pooled > self.final:
            problems.append(
                f"pool {name} takes {shown(pooled)} of samples, more than the pool volume of "
                f"{shown(self.final)}."
            )
        if self.final > pool.capacity:
            problems.append(
                f"pool {name} would overflow: it comes to {shown(self.final)}, and a well of "
                f"{pool.name} holds {shown(pool.capacity)}."
            )
        draws = np.bincount(self.members[0], minlength=len(self.shares))
        needed = (self.shares * draws * self.bench.settings.replicates + source.dead) * (draws > 0)
        supply = np.minimum(self.stocks.available, source.capacity)
        if (dry := np.flatnonzero(needed > supply)).size:
            worst = dry[np.argmax((needed - supply)[dry])]
            limit = "there is" if supply[worst] < source.capacity else f"{source.name} holds"
            problems.append(
                f"{self._samples(dry)} would run dry: {self.design.samples[worst]} needs "
                f"{shown(needed[worst])} with {shown(source.dead)} of dead volume, and {limit} "
                f"only {shown(int(supply[worst]))}."
            )
        return problems

    def _small_top_ups(self) -> list[str]:
        least = self.bench.pipetting.least
        small = np.flatnonzero((self.top_ups > 0) & (self.top_ups < least))
        if not small.size:
            return []
        return [
            f"pool {self.design.pools[small[0]]} needs {shown(self.top_ups[small[0]])} of "
            f"diluent, and the least for one transfer is {shown(least)}."
        ]

    def _samples(self, indices: NDArray[np.intp]) -> str:
        return listing([self.design.samples[index] for index in indices], most=4)

    def _advice(self) -> str:
        """Only fixes that have been tried, and leave no problem."""
        fixes = []
        if volume := self._nearest_working_base():
            fixes.append(f"a volume of {shown(volume)}")
        if final := self._working_pool_volume():
            fixes.append(f"a pool volume of {shown(final)}")
        fixes += [*self._working_labware("pools"), *self._working_labware("samples")]
        if fixes:
            return f"It would work with {', or with '.join(fixes)}."
        return (
            "No volume works with these samples and this labware. Use larger wells, more of each "
            "sample, stocks diluted to be more alike, or a design with smaller pools."
        )

    def _nearest_working_base(self) -> int | None:
        step = self.bench.pipetting.step

        def at(steps: int) -> "Volumes":
            return replace(self, base=steps * step)

        tried = range(self.bench.labware["pools"].capacity // step + 1)
        first = bisect_left(tried, True, lo=1, key=lambda steps: not at(steps)._too_little())
        last = bisect_left(tried, True, lo=1, key=lambda steps: bool(at(steps)._too_much())) - 1
        # Small top-ups come and go with the volume, so the bounds are a start and no promise.
        start = min(max(round(self.base / step), first), last)
        near = range(max(first, start - _NEAR_STEPS), min(last, start + _NEAR_STEPS) + 1)
        for steps in sorted(near, key=lambda steps: abs(steps - start)):
            if not at(steps)._problems():
                return steps * step
        return None

    def _working_pool_volume(self) -> int | None:
        settings = replace(self.bench.settings, pool_volume_ul=None)
        free = replace(self, bench=replace(self.bench, settings=settings))
        return None if free._problems() else free.final

    def _working_labware(self, role: Role) -> list[str]:
        current = self.bench.labware[role]
        # A rack of another shape, or an Echo's source plate, is no stand-in for a plain plate.
        alike = [
            labware
            for labware in self.bench.usable(role)
            if labware.capacity > current.capacity
            and labware.kind != "reservoir"
            and bool(labware.echo) == bool(current.echo)
        ]
        for labware in sorted(alike, key=lambda item: (item.size != current.size, item.capacity)):
            if role == "samples" and self.bench.settings.dead_volume_ul is not None:
                labware = replace(labware, dead=current.dead)
            bench = replace(self.bench, labware={**self.bench.labware, role: labware})
            if not replace(self, bench=bench)._problems():
                return [f"{labware.name} as the {role.removesuffix('s')} labware"]
        return []


def unpipettable(volume: int, pipetting: Pipetting) -> str | None:
    """Why the instrument cannot move exactly this volume, if it cannot."""
    if volume < pipetting.least:
        return f"{shown(volume)} is below the least for one transfer, {shown(pipetting.least)}."
    if volume % pipetting.step:
        return (
            f"{shown(volume)} is not a whole number of the instrument's droplets or steps of "
            f"{decimal(pipetting.step, PL_PER_NL)} nL."
        )
    return None


def check_pipettable(what: str, microlitres: float | None, pipetting: Pipetting) -> None:
    """The check that needs no design."""
    if microlitres is None:
        return
    volume = picolitres(microlitres)
    if problem := unpipettable(volume, pipetting):
        nearest = max(pipetting.least, round(volume / pipetting.step) * pipetting.step)
        raise InputError(f"{problem} Use a {what} of {shown(nearest)}.")
