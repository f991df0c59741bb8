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
_CONSENSUS_CHANCE = 0.5


@dataclass(frozen=True)
class Motif:
    #: Letter probabilities, a row a column of the motif.
    matrix: Floats
    sites: int
    #: A logarithm, because strong motifs have p-values too small for a float.
    log10_p: float

    @property
    def consensus(self) -> str:
        return "".join(
            LETTERS[column.argmax()] if column.max() >= _CONSENSUS_CHANCE else "N"
            for column in self.matrix
        )

    def facing(self, other: "Motif") -> "Motif":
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
    evidence, sites = weigh(sequences, matrix)
    if evidence < needed:
        return None
    # Evidence that survives shuffling is owed to composition, and is taken off.
    random = np.random.default_rng(0)
    controls = (shuffled(sequences, random) for _ in range(SHUFFLES))
    evidence -= max(0, *(weigh(control, search(control))[0] for control in controls))
    return Motif(matrix, sites, -evidence / np.log(10)) if evidence >= needed else None


def weigh(sequences: Sequences, matrix: Floats) -> tuple[float, int]:
    """A motif's evidence in nats, and how many sequences hold it."""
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
