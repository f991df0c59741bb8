"""The simulated genome's bases, with each sample's motif planted at its sites."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.fasta import read_contigs
from poolpy_seq.simulation.assay import Simulation
from poolpy_seq.simulation.placement import MOTIF_WIDTH
from poolpy_seq.simulation.smooth_fields import BIN

#: Upper-case ASCII along the genome's axis.
Bases = NDArray[np.uint8]

ACGT = np.frombuffer(b"ACGT", np.uint8)
COMPLEMENT = np.full(256, ord("N"), np.uint8)
COMPLEMENT[ACGT] = ACGT[::-1]
_PLAIN = COMPLEMENT[COMPLEMENT].tobytes()
# The probability that a base departs from the consensus: from the tightest site to the loosest.
_LEAST_DEPARTURE, _MOST_DEPARTURE = 0.03, 0.2


def read_fasta(path: Path) -> tuple[Genome, Bases]:
    """Any base but A, C, G and T becomes N."""
    contigs = dict(read_contigs(path))
    bases = bytearray().join(contigs.values()).translate(_PLAIN)
    return Genome({name: len(one) for name, one in contigs.items()}), np.frombuffer(bases, np.uint8)


def readable_bins(bases: Bases) -> NDArray[np.bool_]:
    """The bins without an N. Nothing binds in a gap, and no read comes from one."""
    return np.logical_and.reduceat(bases != ord("N"), np.arange(0, len(bases), BIN))


def random_bases(simulation: Simulation) -> Bases:
    rng = simulation.stream("sequence", 0)
    return ACGT[rng.integers(4, size=simulation.genome.size, dtype=np.uint8)]


def consensus_motifs(simulation: Simulation) -> dict[str, str]:
    consensus = ACGT[_consensus(simulation)]
    return {
        sample: bases.tobytes().decode()
        for sample, bases in zip(simulation.design.samples, consensus, strict=True)
    }


def plant_motifs(simulation: Simulation, bases: Bases) -> None:
    """Write a motif at each site, on either strand. Looser sites depart further from it."""
    rng, sites = simulation.stream("sequence", 2), simulation.sites
    codes = _consensus(simulation)[sites.samples]
    departure = _LEAST_DEPARTURE + (_MOST_DEPARTURE - _LEAST_DEPARTURE) / (1 + sites.affinities)
    departs = rng.random(codes.shape) < departure[:, None]
    motifs = ACGT[(codes + departs * rng.integers(1, 4, codes.shape)) % 4]
    is_reversed = rng.random(len(motifs)) < 0.5
    motifs[is_reversed] = COMPLEMENT[motifs[is_reversed, ::-1]]
    bases[(sites.centres - MOTIF_WIDTH // 2)[:, None] + np.arange(MOTIF_WIDTH)] = motifs


def _consensus(simulation: Simulation) -> NDArray[np.int64]:
    shape = (len(simulation.design.samples), MOTIF_WIDTH)
    return simulation.stream("sequence", 1).integers(4, size=shape)
