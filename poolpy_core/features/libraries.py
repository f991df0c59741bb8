"""Which columns of a table are which pools and controls."""

from typing import NamedTuple


class Round(NamedTuple):
    """Pools that were assayed together, and so share each feature's baseline."""

    #: The libraries of each pool. Several are replicates.
    pools: dict[str, list[str]]
    controls: list[str]

    @property
    def libraries(self) -> list[str]:
        return [*(name for names in self.pools.values() for name in names), *self.controls]
