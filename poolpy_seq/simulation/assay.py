"""A pooled DAP-seq experiment with a known answer, from the binding reaction onward.

Nothing here comes from the decoder. docs/simulation.md gives the grounds for each constant.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from poolpy_core import Design, InputError
from poolpy_core.errors import suggestion
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.simulation.placement import Placer, place_crowded, place_real, place_sparse
from poolpy_seq.simulation.real_sites import RealSites
from poolpy_seq.simulation.sequencing import Eluate, sequence
from poolpy_seq.simulation.settings import Settings
from poolpy_seq.simulation.sites import Floats, draw_nonspecific, draw_strengths
from poolpy_seq.simulation.smooth_fields import BIN, Field, bin_count, smooth_field

# Every spread is the standard deviation of a natural logarithm, and `noise` multiplies it.
_POOL_GAIN = 0.6  # Washing: everything bound, against background.
_ACTIVITY_GAIN = 0.7  # A sample's active protein in one pool. Saturation hides it at strong sites.
_CAPTURE_GAIN = 0.35  # A sample's share of one pool's beads.
_REPLICATE_GAIN = 0.15
_SITE_GAIN = 0.12
_NONSPECIFIC_GAIN = 0.35
_DEPTH = 0.2
_DUPLICATION, _DUPLICATION_SPREAD = 0.1, 0.4
# Fields along the genome, as (spread, scale in bases).
_SHARED_BIAS = ((0.2, 300), (0.15, 5_000), (0.1, 500_000))
_PROTEIN_BACKGROUND = (0.12, 1_000)
_POOL_BACKGROUND = (0.2, 1_500)
_LIBRARY_BACKGROUND = (0.08, 300)
#: Of 90 Rhodanobacter factors that were assayed singly, 58 gave no peak.
_DEAD_SHARE = 0.645

_MOST_FRAGMENTS = 100_000_000
_MOST_SITES = 5_000_000
_MOST_BASES = 4_000_000_000
_STREAMS = ("sites", "bias", "protein", "sequence", "pool", "control", "single", "dead")


@dataclass(frozen=True)
class SimulatedLibrary:
    name: str
    role: str
    #: The pool's or the sample's name. Empty for a control.
    target: str
    replicate: int


class Simulation:
    """Each library is drawn when asked for, from a stream of its own, so one is held at a time.

    `readable` marks the genome's bins that have sequence. By default all do. `real_sites` gives
    the sites' positions, and brings its own genome.
    """

    def __init__(
        self,
        design: Design,
        settings: Settings,
        genome: Genome | None = None,
        readable: NDArray[np.bool_] | None = None,
        real_sites: RealSites | None = None,
    ) -> None:
        self.design = design
        self.settings = settings
        self.real_sites = real_sites
        genome = real_sites.genome if real_sites else genome
        self.genome = genome or Genome({"sim1": settings.genome_size(len(design.samples))})
        _check(design, settings, self.genome)
        self._bins = bin_count(self.genome.size)
        self._readable = np.ones(self._bins, dtype=bool) if readable is None else readable
        placer = Placer(self.genome, self._readable)
        rng = self.stream("sites")
        alive = self._alive()
        if real_sites:
            placement = place_real(rng, placer, real_sites, design.samples, settings.broad)
        else:
            place = place_crowded if settings.site_model == "crowded" else place_sparse
            placement = place(rng, placer, alive, settings)
        self.sites = draw_strengths(rng, placement, alive, settings.broad)
        self._nonspecific = draw_nonspecific(rng, placer, len(self.sites.centres))

    @cached_property
    def libraries(self) -> tuple[SimulatedLibrary, ...]:
        settings = self.settings
        pools = [
            SimulatedLibrary(
                f"{pool}_rep{number}" if settings.replicates > 1 else pool, "pool", pool, number
            )
            for pool in self.design.pools
            for number in range(1, settings.replicates + 1)
        ]
        controls = [
            SimulatedLibrary(f"control_{number}", "control", "", number)
            for number in range(1, settings.controls + 1)
        ]
        alone = self.design.samples if settings.singles else ()
        singles = [SimulatedLibrary(f"single_{sample}", "single", sample, 1) for sample in alone]
        return (*pools, *controls, *singles)

    @cached_property
    def truth(self) -> pd.DataFrame:
        """A row a site and sample, with the fold enrichment expected of a single assay.

        A dead sample's sites are listed, with an enrichment of 1.
        """
        table = self._places(self.sites.centres, self.sites.widths)
        table["sample"] = np.array(self.design.samples, dtype=object)[self.sites.samples]
        table["enrichment"] = 1 + self.sites.excess(1.0)
        return table

    @cached_property
    def nonspecific_regions(self) -> pd.DataFrame:
        table = self._places(self._nonspecific.centres, self._nonspecific.widths)
        return table.assign(
            enrichment=1 + self._nonspecific.excess, in_controls=self._nonspecific.in_controls
        )

    def fragments(self, library: SimulatedLibrary) -> Fragments:
        """The library without its duplicates, which `copies` counts."""
        targets = {"pool": self.design.pools, "single": self.design.samples, "control": ("",)}
        number = targets[library.role].index(library.target)
        # Replicates share a tube of mixed protein, and with it their gains and background.
        tube = self.stream(library.role, number, 0)
        own = self.stream(library.role, number, library.replicate)
        has_protein = library.role != "control"

        excess = self._site_excess(tube, own, self._concentrations(library.role, number))
        nonspecific = self._nonspecific.excess * self._gains(
            tube, _NONSPECIFIC_GAIN, len(self._nonspecific.excess)
        )
        nonspecific *= self._nonspecific.in_controls | has_protein
        centres = np.concatenate([self.sites.centres, self._nonspecific.centres])
        eluate = Eluate(
            background=self._background(tube, own, has_protein),
            centres=centres,
            widths=np.concatenate([self.sites.widths, self._nonspecific.widths]),
            heights=np.concatenate([excess, nonspecific]) * self._bias[centres // BIN],
        )
        reads = self.settings.depth * self.genome.size / 1000 * self._depths[library]
        duplication = min(_DUPLICATION * self._gains(own, _DUPLICATION_SPREAD, 1)[0], 0.8)
        return sequence(own, eluate, self.genome, reads, duplication)

    def experiment(self) -> Experiment:
        """The pools and controls, all in memory, as the decoders take them."""
        used = [library for library in self.libraries if library.role != "single"]
        pools: dict[str, list[str]] = {pool: [] for pool in self.design.pools}
        controls: list[str] = []
        for library in used:
            (pools[library.target] if library.role == "pool" else controls).append(library.name)
        libraries = {library.name: self.fragments(library) for library in used}
        return Experiment(self.design, self.genome, libraries, pools, controls)

    def stream(self, purpose: str, *numbers: int) -> np.random.Generator:
        key = (_STREAMS.index(purpose), *numbers)
        return np.random.default_rng(np.random.SeedSequence(self.settings.seed, spawn_key=key))

    def _alive(self) -> NDArray[np.bool_]:
        settings, count = self.settings, len(self.design.samples)
        share = settings.dead_share
        if share is None:
            is_plate = settings.site_model == "crowded" and not (settings.dead or self.real_sites)
            share = _DEAD_SHARE if is_plate else 0
        is_drawn = self.stream("dead").permutation(count) < int(share * count)
        return ~(is_drawn | np.isin(self.design.samples, settings.dead))

    def _concentrations(self, role: str, number: int) -> Floats:
        """Equal volumes are mixed and the same total is used, so a pool of n dilutes n-fold."""
        present = np.zeros(len(self.design.samples))
        if role == "pool":
            present[self.design.matrix[:, number]] = 1
        elif role == "single":
            present[number] = 1
        return present / max(present.sum(), 1)

    def _site_excess(
        self, tube: np.random.Generator, own: np.random.Generator, concentrations: Floats
    ) -> Floats:
        count, samples = len(concentrations), self.sites.samples
        active = concentrations * self._gains(tube, _ACTIVITY_GAIN, count)
        capture = self._gains(tube, _POOL_GAIN, 1) * self._gains(tube, _CAPTURE_GAIN, count)
        capture *= self._gains(own, _REPLICATE_GAIN, 1)
        jitter = self._gains(own, _SITE_GAIN, len(samples))
        return self.sites.excess(active[samples]) * capture[samples] * jitter

    def _background(
        self, tube: np.random.Generator, own: np.random.Generator, has_protein: bool
    ) -> Field:
        field = self._field(own, *_LIBRARY_BACKGROUND)
        if has_protein:
            field += self._field(tube, *_POOL_BACKGROUND)
            field += self._protein_background * tube.uniform(0.5, 1.5)
        return self._bias * np.exp(field)

    @cached_property
    def _bias(self) -> Field:
        """Shearing, amplification and copy number, alike in every library."""
        rng = self.stream("bias")
        bias = self._readable.astype(np.float32)
        for spread, scale in _SHARED_BIAS:
            bias *= np.exp(self._field(rng, spread, scale))
        return bias

    @cached_property
    def _protein_background(self) -> Field:
        return self._field(self.stream("protein"), *_PROTEIN_BACKGROUND)

    @cached_property
    def _depths(self) -> dict[SimulatedLibrary, float]:
        """Each library's share of the flow cell, which averages 1 within a role."""
        depths: dict[SimulatedLibrary, float] = {}
        for role in {library.role for library in self.libraries}:
            members = [library for library in self.libraries if library.role == role]
            shares = self._gains(self.stream(role), _DEPTH, len(members))
            depths.update(zip(members, shares / shares.mean(), strict=True))
        return depths

    def _gains(self, rng: np.random.Generator, spread: float, count: int) -> Floats:
        return np.exp(spread * self.settings.noise * rng.standard_normal(count))

    def _field(self, rng: np.random.Generator, spread: float, scale: int) -> Field:
        return smooth_field(rng, self._bins, scale) * np.float32(spread * self.settings.noise)

    def _places(self, centres: Positions, widths: Positions) -> pd.DataFrame:
        offsets, _ = self.genome.contig_bounds(centres)
        starts = centres - widths // 2
        table = self.genome.intervals(np.maximum(starts, offsets), starts + widths)
        return table.assign(summit=centres - offsets)


def _check(design: Design, settings: Settings, genome: Genome) -> None:
    problems = [
        f"'{name}' cannot be dead, since the design has no such sample."
        + suggestion(name, design.samples)
        for name in settings.dead
        if name not in design.samples
    ]
    if genome.size > _MOST_BASES:
        problems.append(
            f"a simulated genome has at most {_MOST_BASES:,} bases, and this one would have "
            f"{genome.size:,}. Give a smaller genome or fewer sites."
        )
    elif (fragments := settings.depth * genome.size / 1000) > _MOST_FRAGMENTS:
        problems.append(
            f"a simulated library has at most {_MOST_FRAGMENTS:,} fragments, and these would have "
            f"{fragments:,.0f}. Lower the depth, or give a smaller genome."
        )
    if settings.sites_per_sample * len(design.samples) > _MOST_SITES:
        problems.append(f"a simulation has at most {_MOST_SITES:,} sites. Give fewer per sample.")
    if problems:
        raise InputError(*problems)
