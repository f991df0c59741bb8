"""A motif, whether it is significant, and how alike two are."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from poolpy_seq.analysis.motifs.scoring_model import Floats, Windows
from poolpy_seq.analysis.motifs.search import search as builtin_search
from poolpy_seq.analysis.motifs.sequences import LETTERS, Sequences, shuffled

Search = Callable[[Sequences], Floats]

FEWEST_SEQUENCES = 3
MAX_P_VALUE = 0.01
SHUFFLES = 3
_CONSENSUS_PROBABILITY = 0.5


@dataclass(frozen=True)
class Motif:
    #: Letter probabilities, with a row for each position.
    matrix: Floats
    sites: int
    #: A logarithm, because strong motifs have p-values too small for a float.
    log10_p: float

    @property
    def consensus(self) -> str:
        return "".join(
            LETTERS[column.argmax()] if column.max() >= _CONSENSUS_PROBABILITY else "N"
            for column in self.matrix
        )

    def oriented_like(self, other: "Motif") -> "Motif":
        """This motif on the strand where it best matches the other."""
        flipped = self.matrix[::-1, ::-1]
        if _correlation(flipped, other.matrix) > _correlation(self.matrix, other.matrix):
            return replace(self, matrix=flipped)
        return self


def find_motif(sequences: Sequences, search: Search = builtin_search) -> Motif | None:
    """The best motif, if it is significant and the same search finds less in shuffled sequence."""
    if len(sequences) < FEWEST_SEQUENCES:
        return None
    needed = -np.log(MAX_P_VALUE)
    matrix = search(sequences)
    evidence, sites = log_bayes_factor(sequences, matrix)
    if evidence < needed:
        return None
    # Evidence that survives shuffling is due to base composition, and is subtracted.
    random = np.random.default_rng(0)
    controls = (shuffled(sequences, random) for _ in range(SHUFFLES))
    evidence -= max(0, *(log_bayes_factor(control, search(control))[0] for control in controls))
    return Motif(matrix, sites, -evidence / np.log(10)) if evidence >= needed else None


def log_bayes_factor(sequences: Sequences, matrix: Floats) -> tuple[float, int]:
    """A lower bound on the motif's log Bayes factor, and how many sequences contain it."""
    windows = Windows(sequences, len(matrix))
    alignment = windows.refine(np.maximum(matrix, 1e-3)[None], rounds=1)
    return float(windows.evidence(alignment)[0]), round(alignment.sites[0])


def motif_similarity(first: Floats, second: Floats) -> float:
    """The correlation of two matrices at their best offset and strand. Overhangs count against."""
    return max(_correlation(first, second), _correlation(first[::-1, ::-1], second))


def _correlation(first: Floats, second: Floats) -> float:
    first, second = first - 0.25, second - 0.25
    by_offset = np.sum([np.correlate(first[:, i], second[:, i], "full") for i in range(4)], axis=0)
    return float(by_offset.max() / (np.linalg.norm(first) * np.linalg.norm(second)))
