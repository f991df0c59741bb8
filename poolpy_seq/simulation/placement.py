"""Where the samples bind: crowded into promoters, sparsely, or at real positions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from poolpy_core import InputError
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.simulation.real_sites import RealSites
from poolpy_seq.simulation.settings import Settings
from poolpy_seq.simulation.smooth_fields import BIN

MOTIF_WIDTH = 14

# Every spread is the standard deviation of a natural logarithm.
_DOMAIN_WIDTH, _DOMAIN_SPREAD, _DOMAIN_LIMITS = 3000, 0.5, (1000, 10_000)
_CONTIG_MARGIN = 300

# The crowded model, fitted to the real data that docs/simulation.md names.
#: A sample's number of sites is logit-normal: most have few, and none has far more than the rest.
_COUNT_LOGIT_MEAN, _COUNT_LOGIT_DEVIATION = -6.5, 4.5
#: Promoters for each site of the average sample, in a set of up to so many samples.
_PROMOTERS_PER_SITE, _FULL_PLATE = 50, 96
_POPULARITY_SPREAD = 0.9
_PROMOTER_DEVIATION = 40  # Bases.
_IN_FAMILIES, _FAMILY_SIZE, _FAMILY_OVERLAP = 0.6, 3, 0.5

# The sparse model.
_SPARSE_COUNT_SPREAD = 1.0
_SHARED = 0.05  # The share of sites put on top of another sample's.
_NEIGHBOURING = 0.08
_NEIGHBOUR_DISTANCE = (100, 500)


class Placement(NamedTuple):
    """A row for each sample at each site, in any order."""

    centres: Positions
    widths: Positions
    samples: NDArray[np.intp]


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


def place_real(
    rng: np.random.Generator, placer: Placer, real: RealSites, names: Sequence[str], broad: bool
) -> Placement:
    """A narrow site is a motif at the middle of its interval, and a domain is the interval."""
    samples = real.sample_numbers(names, rng)
    starts, ends = (real.table[column].to_numpy() for column in ("start", "end"))
    centres = (starts + ends) // 2
    widths = ends - starts if broad else np.full(len(centres), MOTIF_WIDTH)
    kept = (samples >= 0) & placer.allows(centres)
    if not kept.any():
        raise InputError(
            f"{real.source}: all the samples' sites lie in gaps or within {_CONTIG_MARGIN} bases "
            "of a contig's end, where none can be simulated. Check the positions and the genome."
        )
    return Placement(centres[kept], widths[kept], samples[kept])


def place_crowded(
    rng: np.random.Generator, placer: Placer, alive: NDArray[np.bool_], settings: Settings
) -> Placement:
    """A few samples hold most sites, all draw on the same promoters, and families share sites."""
    logits = _COUNT_LOGIT_MEAN + alive * rng.normal(0, _COUNT_LOGIT_DEVIATION, len(alive))
    counts = _site_counts(1 / (1 + np.exp(-logits)), settings)
    samples = np.repeat(np.arange(len(alive)), counts)
    centres = _at_promoters(rng, placer, samples, settings)
    firsts = np.cumsum(counts) - counts
    for family in _families(rng, np.flatnonzero(alive)):
        largest, *others = sorted(family, key=lambda sample: -counts[sample])
        for sample in others:
            shared = rng.binomial(counts[sample], _FAMILY_OVERLAP)
            hosts = firsts[largest] + rng.choice(counts[largest], shared, replace=False)
            centres[firsts[sample] : firsts[sample] + shared] = centres[hosts]
    order = np.argsort(centres, kind="stable")
    # Two motifs cannot hold the same bases, so those that would overlap abut.
    steps = np.arange(len(order)) * MOTIF_WIDTH
    spaced = np.maximum.accumulate(centres[order] - steps) + steps
    centres = np.where(placer.allows(spaced), spaced, centres[order])
    return Placement(centres, _widths(rng, len(order), settings.broad), samples[order])


def place_sparse(
    rng: np.random.Generator, placer: Placer, alive: NDArray[np.bool_], settings: Settings
) -> Placement:
    """Sites fall anywhere, and a few are then moved onto or beside another sample's."""
    counts = _site_counts(rng.lognormal(0, _SPARSE_COUNT_SPREAD, len(alive)), settings)
    samples = np.repeat(np.arange(len(alive)), counts)
    widths = _widths(rng, len(samples), settings.broad)
    centres = placer.draw(rng, len(samples))
    _gather(rng, placer, centres, widths, samples)
    return Placement(centres, widths, samples)


def _site_counts(weights: NDArray[np.float64], settings: Settings) -> NDArray[np.int64]:
    counts = np.rint(settings.sites_per_sample * weights / weights.mean())
    return np.maximum(counts, 1).astype(np.int64)


def _at_promoters(
    rng: np.random.Generator, placer: Placer, samples: NDArray[np.intp], settings: Settings
) -> Positions:
    """More samples do not bring more promoters, so sites crowd as the set grows to a plate."""
    plates = max((samples[-1] + 1) / _FULL_PLATE, 1)
    count = round(_PROMOTERS_PER_SITE * settings.sites_per_sample * plates)
    popularity = rng.lognormal(0, _POPULARITY_SPREAD, count)
    chosen = rng.choice(count, len(samples), p=popularity / popularity.sum())
    offsets = np.rint(rng.normal(0, _PROMOTER_DEVIATION, len(samples))).astype(np.int64)
    targets = placer.draw(rng, count)[chosen] + offsets
    # A sample has one site in a promoter. Where it drew one again, the site goes anywhere.
    _, firsts = np.unique(samples * count + chosen, return_index=True)
    firsts = firsts[placer.allows(targets[firsts])]
    centres = placer.draw(rng, len(samples))
    centres[firsts] = targets[firsts]
    return centres


def _families(rng: np.random.Generator, samples: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    members = rng.permutation(samples)[: rng.binomial(len(samples), _IN_FAMILIES)]
    return [members[first : first + _FAMILY_SIZE] for first in range(0, len(members), _FAMILY_SIZE)]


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
