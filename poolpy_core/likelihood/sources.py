"""A design's distinct codes, which are what a noise model can tell apart."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..design import Design
from .calls import Owners
from .checks import Flags
from .posterior import Posterior
from .signal import Floats

_LEAST_SHARE = 1e-4


@dataclass(frozen=True)
class Sources:
    """Samples with one code are one source. Fitted apart, they would split its events at random."""

    #: By source and pool, without the pools that were left out.
    codes: Flags
    #: The numbers of each source's samples.
    samples: list[list[int]]

    @classmethod
    def of(cls, design: Design, kept: Flags) -> "Sources":
        """In the `kept` pools. A sample that is in none of them belongs to no source."""
        matrix = design.matrix[:, kept]
        sharing = defaultdict(list)
        for number in np.flatnonzero(matrix.any(axis=1)).tolist():
            sharing[matrix[number].tobytes()].append(number)
        samples = list(sharing.values())
        return cls(matrix[[numbers[0] for numbers in samples]], samples)

    def held_back(self, posterior: Posterior, swaps: Iterable[tuple[int, int]]) -> Posterior:
        """Halve the probability of every set with a code that a swap of pools would change."""
        moved = np.zeros(len(self.codes) + 1, dtype=bool)
        for one, other in swaps:
            moved[:-1] |= self.codes[:, one] != self.codes[:, other]
        is_moved = (moved[posterior.members] & (posterior.members >= 0)).any(axis=1)
        return replace(posterior, probabilities=posterior.probabilities / (1 + is_moved))

    def owners(self, confusions: Mapping[int, Floats] | None = None) -> Owners:
        """Which samples each source's events belong to, and last the nonspecific source's none.

        `confusions` gives the probability that a source's events are really each other source's.
        """
        owners = []
        for source in range(len(self.codes)):
            shares = {source: 1.0}
            if confusions and source in confusions:
                rivals = np.flatnonzero(confusions[source] > _LEAST_SHARE)
                shares = dict(zip(rivals.tolist(), confusions[source][rivals], strict=True))
            own = [
                (sample, float(share / len(self.samples[rival])))
                for rival, share in shares.items()
                for sample in self.samples[rival]
            ]
            owners.append(sorted(own, key=lambda owner: -owner[1]))
        return [*owners, []]
