"""What a user chooses about a simulated experiment. The assay's own constants stand where used."""

import math
from dataclasses import dataclass
from typing import Literal

from poolpy_core.errors import Problems

SiteModel = Literal["crowded", "sparse"]

_RANGES = {
    "depth": (0.01, 100_000),
    "noise": (0, 5),
    "sites_per_sample": (1, 1_000_000),
    "replicates": (1, 20),
    "controls": (0, 20),
    "dead_share": (0, 1),
    "seed": (0, 2**63),
}


@dataclass(frozen=True)
class Settings:
    #: Sequenced fragments per kb of genome in the average library, duplicates included.
    depth: float = 400
    #: Multiplies every spread that disturbs a measurement. At 0 only counting noise is left.
    noise: float = 1
    #: The mean. Samples differ widely around it.
    sites_per_sample: float = 40
    #: Domains of several kb, where the default is a motif.
    broad: bool = False
    #: Samples that bind nothing.
    dead: tuple[str, ...] = ()
    #: Also assay each sample alone.
    singles: bool = False
    replicates: int = 1
    controls: int = 2
    seed: int = 0
    #: How sites are placed where no real positions are given.
    site_model: SiteModel = "crowded"
    #: The share of samples, drawn at random, that bind nothing. By default it is a real plate's
    #: in the crowded model, and 0 otherwise or if `dead` names any.
    dead_share: float | None = None

    def __post_init__(self) -> None:
        problems = Problems()
        for name, (least, most) in _RANGES.items():
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                problems.add(
                    f"{name.replace('_', ' ')} is {value}. Give a number from {least} to {most:,}."
                )
        problems.raise_if_any()

    @property
    def bases_per_site(self) -> int:
        """How much genome a site has to itself where no genome is given."""
        return 40_000 if self.broad else 5_000

    def genome_size(self, samples: int) -> int:
        return max(math.ceil(samples * self.sites_per_sample), 20) * self.bases_per_site
