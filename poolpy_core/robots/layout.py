"""Which plates there are, and what goes in which well."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, islice

from ..design import Design
from ..errors import InputError, listing
from ..tables import Source
from .bench import Bench
from .plan import Kind, Plate, Role, Well
from .plate_map import PlateMap, read_plate_map
from .stocks import Stocks

_Content = tuple[Kind, str, int]
_NO_MAP = PlateMap([], {})


class Deck:
    """Hands out plates in order: samples, then pools, then diluent."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.plates: list[Plate] = []

    def sample_wells(self, design: Design, stocks: Stocks) -> list[Well]:
        settings = self.bench.settings
        plate_map = settings.plate_map or (
            settings.sample_sheet if stocks.sheet_has_wells else None
        )
        contents: list[_Content] = [("sample", name, 1) for name in design.samples]
        mapped = self._mapped(plate_map, design.samples, "samples")
        return self._wells("samples", contents, mapped)

    def pool_wells(self, design: Design) -> list[Well]:
        """Every pool, then every pool again for each further replicate, then the controls."""
        settings = self.bench.settings
        contents: list[_Content] = [
            ("pool", name, replicate + 1)
            for replicate in range(settings.replicates)
            for name in design.pools
        ]
        taken = set(design.pools)
        free_names = (name for number in count(1) if (name := f"NC{number}") not in taken)
        contents += [("control", n, 1) for n in islice(free_names, settings.negative_controls)]
        mapped = self._mapped(settings.pool_map, design.pools, "pools")
        return self._wells("pools", contents, mapped)

    def diluent_wells(self, wells: int) -> list[Well]:
        return self._wells("diluent", [("diluent", "diluent", 1)] * wells, _NO_MAP)

    def check(self) -> None:
        format, given = self.bench.format, self.bench.settings.plate_names
        if given and len(given) != len(self.plates):
            roles = Counter(plate.role for plate in self.plates)
            raise InputError(
                f"give {len(self.plates)} plate names, not {len(given)}: "
                f"{', then '.join(f'{n} for the {role}' for role, n in roles.items())}."
            )
        uses = Counter(plate.name.casefold() for plate in self.plates)
        if shared := [plate.name for plate in self.plates if uses[plate.name.casefold()] > 1]:
            raise InputError(
                f"more than one plate is named '{shared[0]}'. Give each its own name, and keep "
                "samples, pools and diluent on separate plates."
            )
        if format.most_plates and (last := self.plates[-1].number) > format.most_plates:
            raise InputError(
                f"the {format.title} has room for plates 1 to {format.most_plates}, and this takes "
                f"{last} ({listing([plate.name for plate in self.plates])}). Use labware with more "
                "wells, or a format that swaps plates."
            )

    def _mapped(self, source: Source | None, names: Sequence[str], role: Role) -> PlateMap:
        if source is None:
            return _NO_MAP
        return read_plate_map(source, names, role.removesuffix("s"), self.bench.labware[role])

    def _wells(self, role: Role, contents: list[_Content], mapped: PlateMap) -> list[Well]:
        """Wells for the contents: the mapped places first, then those that follow the last."""
        keys = list(dict.fromkeys(place.plate for place in mapped.places))
        # A numbered plate keeps its number, so that the user's plate 3 is never called 2.
        numbered = [key for key in keys if isinstance(key, int)]
        unused = count(max(numbered, default=0) + 1)
        ordinals = {key: key if isinstance(key, int) else next(unused) for key in keys}
        names = {ordinals[key]: mapped.plate_names.get(key) for key in keys}
        before = self.plates[-1].number if self.plates else 0
        offset = 0 if min(numbered, default=0) > before else before

        spots = [(ordinals[plate], row, column) for plate, row, column in mapped.places]
        spots += islice(self._spots_after(role, spots), len(contents) - len(spots))
        plates = {
            ordinal: self._add_plate(role, ordinal, offset + ordinal, names.get(ordinal))
            for ordinal in sorted({ordinal for ordinal, _, _ in spots})
        }
        return [
            Well(plates[ordinal], row, column, *content)
            for (ordinal, row, column), content in zip(spots, contents, strict=True)
        ]

    def _spots_after(
        self, role: Role, taken: list[tuple[int, int, int]]
    ) -> Iterator[tuple[int, int, int]]:
        labware, fill = self.bench.labware[role], self.bench.settings.fill
        used = [(n - 1) * labware.size + labware.index(row, col, fill) for n, row, col in taken]
        return (
            (index // labware.size + 1, *labware.position(index % labware.size, fill))
            for index in count(max(used, default=-1) + 1)
        )

    def _add_plate(self, role: Role, ordinal: int, number: int, name: str | None) -> Plate:
        given = self.bench.settings.plate_names
        if len(self.plates) < len(given):
            name = str(given[len(self.plates)])
        elif name is None:
            pattern = self.bench.format.plate_name
            name = pattern.format(role=role.capitalize(), ordinal=ordinal, number=number)
        self.plates.append(Plate(name, number, role, self.bench.labware[role]))
        return self.plates[-1]
