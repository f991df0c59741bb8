"""How tightly the samples bind their sites, and the regions that every protein enriches."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from poolpy_seq.genome.contigs import Positions
from poolpy_seq.simulation.placement import Placement, Placer

# Every spread is the standard deviation of a natural logarithm.
#: Protein concentration over dissociation constant, in a single assay.
_AFFINITY, _AFFINITY_SPREAD, _PROTEIN_SPREAD = 0.8, 1.5, 0.5
#: Fold enrichment, above background, of a site that is always occupied.
_CEILING, _BROAD_CEILING, _CEILING_SPREAD = 60.0, 15.0, 0.6
_NONSPECIFIC_PER_SITE = 0.04
_NONSPECIFIC_ENRICHMENT, _NONSPECIFIC_SPREAD, _NONSPECIFIC_WIDTHS = 5.0, 0.7, (20, 600)
_NONSPECIFIC_IN_CONTROLS = 1 / 3

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Sites:
    """A row for each sample at each site, in order along the genome's axis."""

    centres: Positions
    widths: Positions
    samples: NDArray[np.intp]
    affinities: Floats
    ceilings: Floats

    def excess(self, concentrations: Floats | float) -> Floats:
        """Fold enrichment less one, by mass action. A single assay has concentration 1."""
        bound = self.affinities * concentrations
        return self.ceilings * bound / (1 + bound)


@dataclass(frozen=True)
class NonspecificRegions:
    centres: Positions
    widths: Positions
    excess: Floats
    #: Collapsed repeats and the like. The others need protein on the beads.
    in_controls: NDArray[np.bool_]


def draw_strengths(
    rng: np.random.Generator, placement: Placement, alive: NDArray[np.bool_], broad: bool
) -> Sites:
    centres, widths, samples = placement
    tightness = rng.lognormal(np.log(_AFFINITY), _PROTEIN_SPREAD, len(alive))
    affinities = tightness[samples] * rng.lognormal(0, _AFFINITY_SPREAD, len(samples))
    ceiling = _BROAD_CEILING if broad else _CEILING
    ceilings = alive * rng.lognormal(np.log(ceiling), _CEILING_SPREAD, len(alive))
    # Sorts, and drops a sample that drew one place twice.
    _, rows = np.unique(np.column_stack([centres, samples]), axis=0, return_index=True)
    samples = samples[rows]
    return Sites(centres[rows], widths[rows], samples, affinities[rows], ceilings[samples])


def draw_nonspecific(rng: np.random.Generator, placer: Placer, sites: int) -> NonspecificRegions:
    count = round(sites * _NONSPECIFIC_PER_SITE)
    return NonspecificRegions(
        centres=np.sort(placer.draw(rng, count)),
        widths=rng.integers(*_NONSPECIFIC_WIDTHS, size=count),
        excess=rng.lognormal(np.log(_NONSPECIFIC_ENRICHMENT - 1), _NONSPECIFIC_SPREAD, count),
        in_controls=rng.random(count) < _NONSPECIFIC_IN_CONTROLS,
    )
