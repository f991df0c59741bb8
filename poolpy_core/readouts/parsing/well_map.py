"""Which pool is in which well of the plates that were measured."""

from collections.abc import Iterable, Sequence

from ...errors import InputError, listing
from ...tables import Source, label_key, read_grid
from ...tables.plates import parse_well, well_name
from ...tables.well_maps import WELL_LABELS, Entry, well_entries
from .pool_labels import PoolLabels

ASK_FOR_WELLS = (
    "Say which pool is in which well with --wells: give the file *_pools.tsv that came with the "
    "worklists, or a plate map."
)


class WellMap:
    """The label of each filled well, for each plate in the order of the map."""

    def __init__(self, source: str, entries: Iterable[Entry]) -> None:
        self.source = source
        self.plates: dict[str, dict[str, str]] = {}
        for entry in entries:
            wells = self.plates.setdefault(entry.plate, {})
            if (held := wells.setdefault(standard_well(entry.well), entry.name)) != entry.name:
                raise InputError(
                    f"{entry.where}: well {entry.well} already holds '{held}'. Move one, or name "
                    "each one's plate."
                )

    @classmethod
    def read(cls, source: Source) -> "WellMap":
        grid = read_grid(source, WELL_LABELS)
        return cls(grid.source, well_entries(grid, "pool"))

    @property
    def labels(self) -> list[str]:
        return [label for wells in self.plates.values() for label in wells.values()]

    def check(self, labels: PoolLabels) -> None:
        found = set(map(labels.find_replicate, self.labels))
        if missing := [pool for pool in labels.pools if pool not in found]:
            raise InputError(
                f"{self.source}: there is no well for the pool {listing(missing)}. Give the map of "
                "this design's pools."
            )

    def match_plates(self, names: Sequence[Sequence[str]], source: str) -> tuple[list[str], str]:
        """The map's plate for each plate of the results, and a note on how they were matched.

        A plate of the results is given by all the texts that could be its name.
        """
        own = list(self.plates)
        if len(names) != len(own):
            raise InputError(
                f"{source}: there are results for {len(names):,} plate(s), and {self.source} has "
                f"{len(own):,} ({listing(own)}). Put the results of all plates in one file: as "
                "grids below one another, on sheets of their own, or with a column 'plate'."
            )
        named = [
            next((plate for plate in own if label_key(plate) in map(label_key, texts)), None)
            for texts in names
        ]
        if set(named) == set(own):
            return [str(plate) for plate in named], "The plates were matched to the map by name."
        return own, f"The plates were taken in the file's order as {listing(own)}."

    def from_numbers(self, wells: list[str]) -> tuple[list[str], list[str]]:
        """Names for wells that an instrument numbers row by row, and a note if it does."""
        mapped = [parse_well(well) for plate in self.plates.values() for well in plate]
        if not all(mapped) or not all(well.isdecimal() and len(well) < 5 for well in wells):
            return wells, []
        is_large = any(row > 7 or column > 11 for row, column in filter(None, mapped))
        width = 24 if is_large or max(map(int, wells), default=0) > 96 else 12
        names = [
            well_name(divmod(int(well) - 1, width)) if 0 < int(well) <= 384 else well
            for well in wells
        ]
        return names, [f"Numbered wells were counted by row, so that well {width + 1} is B1."]


def standard_well(text: str) -> str:
    """`b03` as `B3`. Other text, such as a tube's number, stays as it is."""
    position = parse_well(text)
    return text if position is None else well_name(position)
