"""Which contigs are circular."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from poolpy_seq.contigs import match_contigs
from poolpy_seq.genome import Genome


def circular_contigs(setting: bool | Sequence[str], genome: Genome) -> NDArray[np.bool_]:
    """For each contig, whether `reference.circular` (all, none, or a list of names) covers it."""
    if isinstance(setting, bool):
        return np.full(len(genome.lengths), setting)
    return genome.contigs.isin(match_contigs(setting, genome, "reference.circular").values())
