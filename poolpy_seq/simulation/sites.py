"""Where the samples bind, how tightly, and which regions stick to everything."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from poolpy_core import InputError
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.simulation.real_sites import RealSites
from poolpy_seq.simulation.settings import Settings
from poolpy_seq.simulation.smooth_fields import BIN

MOTIF_WIDTH = 14

# Every spread is the standard deviation of a natural logarithm.
_SITE_COUNT_SPREAD = 1.0
_SHARED = 0.05  # The share of sites put on top of another sample's.
_NEIGHBOURING = 0.08
_NEIGHBOUR_DISTANCE = (100, 500)
#: Protein concentration over dissociation constant, in a single assay.
_AFFINITY, _AFFINITY_SPREAD, _PROTEIN_SPREAD = 0.8, 1.5, 0.5
#: Fold enrichment, above background, of a site that is always occupied.
_CEILING, _BROAD_CEILING, _CEILING_SPREAD = 60.0, 15.0, 0.6
_DOMAIN_WIDTH, _DOMAIN_SPREAD, _DOMAIN_LIMITS = 3000, 0.5, (1000, 10_000)
_STICKY_PER_SITE = 0.04
_STICKY_ENRICHMENT, _STICKY_SPREAD, _STICKY_WIDTHS = 5.0, 0.7, (20, 600)
_STICKY_IN_CONTROLS = 1 / 3
_CONTIG_MARGIN = 300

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
class StickyRegions:
    centres: Positions
    widths: Positions
    excess: Floats
    #: Collapsed repeats and the like. The others need protein on the beads.
    in_controls: NDArray[np.bool_]


class Placer:
    """Draws positions from the sequenced parts of a genome, clear of the contigs' ends."""

    def __init__(self, genome: Genome, readable: NDArray[np.bool_]) -> None:
        self.genome = genome
        self.readable = readable
        bins = np.flatnonzero(readable)
        self._bins = bins[self.allows(bins * BIN) & self.allows((bins + 1) * BIN)]
        if not len(self._bins):
            raise InputError(
                f"the genome has no sequence more than {_CONTIG_MARGIN + BIN} bases from a "
                "contig's end, so there is no room for a site. Give a longer one."
            )

    def allows(self, positions: Positions) -> NDArray[np.bool_]:
        inside = np.clip(positions, 0, self.genome.size - 1)
        starts, ends = self.genome.contig_bounds(inside)
        clear = (inside >= starts + _CONTIG_MARGIN) & (inside < ends - _CONTIG_MARGIN)
        return clear & self.readable[inside // BIN]

    def draw(self, rng: np.random.Generator, count: int) -> Positions:
        return rng.choice(self._bins, count) * BIN + rng.integers(BIN, size=count)


def plant_sites(
    rng: np.random.Generator, placer: Placer, alive: NDArray[np.bool_], settings: Settings
) -> Sites:
    shares = rng.lognormal(0, _SITE_COUNT_SPREAD, len(alive))
    counts = np.maximum(np.rint(settings.sites_per_sample * shares / shares.mean()), 1)
    samples = np.repeat(np.arange(len(alive)), counts.astype(int))
    widths = _widths(rng, len(samples), settings.broad)
    centres = placer.draw(rng, len(samples))
    _gather(rng, placer, centres, widths, samples)
    return _with_strengths(rng, centres, widths, samples, alive, settings)


def plant_real_sites(
    rng: np.random.Generator,
    placer: Placer,
    real: RealSites,
    names: Sequence[str],
    alive: NDArray[np.bool_],
    settings: Settings,
) -> Sites:
    """Real positions, with strengths drawn as for any other sites."""
    samples = real.sample_numbers(names, rng).to_numpy()
    starts, ends = (real.table[column].to_numpy() for column in ("start", "end"))
    centres = (starts + ends) // 2
    widths = ends - starts if settings.broad else np.full(len(centres), MOTIF_WIDTH)
    kept = (samples >= 0) & placer.allows(centres)
    if not kept.any():
        raise InputError(
            f"{real.source}: all the samples' sites lie in gaps or within {_CONTIG_MARGIN} bases "
            "of a contig's end, where none can be simulated. Check the positions and the genome."
        )
    return _with_strengths(rng, centres[kept], widths[kept], samples[kept], alive, settings)


def _with_strengths(
    rng: np.random.Generator,
    centres: Positions,
    widths: Positions,
    samples: NDArray[np.intp],
    alive: NDArray[np.bool_],
    settings: Settings,
) -> Sites:
    tightness = rng.lognormal(np.log(_AFFINITY), _PROTEIN_SPREAD, len(alive))
    affinities = tightness[samples] * rng.lognormal(0, _AFFINITY_SPREAD, len(samples))
    ceiling = _BROAD_CEILING if settings.broad else _CEILING
    ceilings = alive * rng.lognormal(np.log(ceiling), _CEILING_SPREAD, len(alive))
    # Sorts, and drops a sample that drew one place twice.
    _, rows = np.unique(np.column_stack([centres, samples]), axis=0, return_index=True)
    samples = samples[rows]
    return Sites(centres[rows], widths[rows], samples, affinities[rows], ceilings[samples])


def plant_sticky_regions(rng: np.random.Generator, placer: Placer, sites: int) -> StickyRegions:
    count = round(sites * _STICKY_PER_SITE)
    return StickyRegions(
        centres=np.sort(placer.draw(rng, count)),
        widths=rng.integers(*_STICKY_WIDTHS, size=count),
        excess=rng.lognormal(np.log(_STICKY_ENRICHMENT - 1), _STICKY_SPREAD, count),
        in_controls=rng.random(count) < _STICKY_IN_CONTROLS,
    )


def _widths(rng: np.random.Generator, count: int, broad: bool) -> Positions:
    if not broad:
        return np.full(count, MOTIF_WIDTH)
    widths = rng.lognormal(np.log(_DOMAIN_WIDTH), _DOMAIN_SPREAD, count)
    return np.clip(widths, *_DOMAIN_LIMITS).astype(np.int64)


def _gather(
    rng: np.random.Generator,
    placer: Placer,
    centres: Positions,
    widths: Positions,
    samples: NDArray[np.intp],
) -> None:
    """Move some sites onto, and some beside, those of other samples, as in a busy promoter."""
    lots = rng.random(len(centres))
    movers = np.flatnonzero(lots < _SHARED + _NEIGHBOURING)
    stayers = np.flatnonzero(lots >= _SHARED + _NEIGHBOURING)
    if not len(stayers):
        return
    hosts = rng.choice(stayers, len(movers))
    for _ in range(20):
        is_own = samples[hosts] == samples[movers]
        hosts[is_own] = rng.choice(stayers, is_own.sum())
    is_shared = lots[movers] < _SHARED
    distances = rng.integers(*_NEIGHBOUR_DISTANCE, size=len(movers))
    distances += (widths[movers] + widths[hosts]) // 2 - MOTIF_WIDTH
    # Two motifs cannot hold the same bases, so those of a shared site abut.
    distances[is_shared] = MOTIF_WIDTH
    targets = centres[hosts] + distances * rng.choice([-1, 1], len(movers))
    fits = placer.allows(targets) & (samples[hosts] != samples[movers])
    centres[movers[fits]] = targets[fits]
    widths[movers[fits & is_shared]] = widths[hosts[fits & is_shared]]
