"""From what the beads hold to the fragments that a sequencer reports."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.simulation.smooth_fields import BIN, Field

# Gives the triangular peaks of the paper's pools: half height at 150 bases, gone by 450.
_MEAN_LENGTH, _LENGTH_DEVIATION = 280, 90
SHORTEST_FRAGMENT, _LONGEST_FRAGMENT = 70, 500
_LENGTH_BITS = 9


def _length_table(*, covering: bool) -> Positions:
    """Quantiles of fragment length. A longer fragment is likelier to cover a given point."""
    lengths = np.arange(SHORTEST_FRAGMENT, _LONGEST_FRAGMENT + 1)
    shape = (_MEAN_LENGTH / _LENGTH_DEVIATION) ** 2
    density = (lengths / _MEAN_LENGTH) ** (shape - 1 + covering)
    cumulative = np.cumsum(density * np.exp(-lengths * shape / _MEAN_LENGTH))
    return lengths[np.searchsorted(cumulative / cumulative[-1], (np.arange(8192) + 0.5) / 8192)]


_ANY_LENGTH, _COVERING_LENGTH = _length_table(covering=False), _length_table(covering=True)


@dataclass(frozen=True)
class Eluate:
    """The DNA that comes off the beads, in molecules per base on an arbitrary scale."""

    background: Field
    centres: Positions
    widths: Positions
    #: What each bound region adds at its centre, on the background's scale.
    heights: NDArray[np.float64]


def sequence(
    rng: np.random.Generator, eluate: Eluate, genome: Genome, reads: float, duplication: float
) -> Fragments:
    """Draw about `reads` fragments. Their number is fixed, so peaks compete with all else."""
    amounts = eluate.heights * _footprints(eluate.widths)
    total = eluate.background.sum(dtype=np.float64) * BIN + amounts.sum()
    rate = reads * (1 - duplication) / total
    keys = np.concatenate(
        [
            _keys(genome, *_background(rng, eluate.background * (rate * BIN))),
            _keys(genome, *_bound(rng, eluate, rng.poisson(amounts * rate))),
        ]
    )
    keys.sort()
    # Molecules with the same ends cannot be told from PCR copies, which flattens strong peaks.
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    copies = rng.geometric(1 - duplication, len(keys)).astype(np.int32)
    copies = np.add.reduceat(copies, firsts, dtype=np.int32) if len(keys) else copies
    keys = keys[firsts]
    lengths = (keys & (2**_LENGTH_BITS - 1)).astype(np.int32)
    return Fragments(keys >> _LENGTH_BITS, lengths, copies)


def _footprints(widths: Positions) -> NDArray[np.float64]:
    """The bases' worth of background that doubles coverage at a region's centre."""
    distinct, which = np.unique(widths, return_inverse=True)
    lengths = _COVERING_LENGTH[::32]
    # The probability that a fragment held at a point of the region also covers its centre.
    reach = np.minimum(distinct[:, None] / 2, lengths)
    covers = (2 * reach - reach**2 / lengths) / distinct[:, None]
    return (_ANY_LENGTH.mean() / covers.mean(axis=1))[which]


def _background(rng: np.random.Generator, expected: Field) -> tuple[Positions, Positions]:
    middles = np.repeat(np.arange(len(expected)) * BIN, rng.poisson(expected))
    middles += rng.integers(BIN, size=len(middles))
    lengths = rng.choice(_ANY_LENGTH, len(middles))
    return middles - lengths // 2, lengths


def _bound(
    rng: np.random.Generator, eluate: Eluate, counts: NDArray[np.int64]
) -> tuple[Positions, Positions]:
    widths = np.repeat(eluate.widths, counts)
    held_at = np.repeat(eluate.centres, counts) - widths // 2 + rng.integers(widths)
    lengths = rng.choice(_COVERING_LENGTH, len(held_at))
    return held_at - rng.integers(lengths), lengths


def _keys(genome: Genome, starts: Positions, lengths: Positions) -> Positions:
    """Start and length in one number, which sorts fast. None may cross a contig's end."""
    _, contig_ends = genome.contig_bounds(np.clip(starts, 0, genome.size - 1))
    inside = (starts >= 0) & (starts + lengths <= contig_ends)
    return (starts << _LENGTH_BITS | lengths)[inside]
