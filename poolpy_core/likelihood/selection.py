"""How likely an event of each strength was to be picked, where events were picked for standing out.

Most faint events never become candidates. Left uncounted, they would make the faint candidates seem
likelier to be noise than they are.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .evidence import Ladder
from .signal import Floats, Signal

# The events that stand out least show where the picking stopped.
_EDGE_QUANTILE = 0.1
# Where only tall events exist they show no such thing. This is in deviations above chance.
_HIGHEST_EDGE = 2.2
# No event stands for more than a few that were missed.
_LEAST_CHANCE = 0.15


@dataclass(frozen=True)
class Selection:
    #: By pool and rung, the squared deviations that a level adds to a typical event.
    prominences: Floats
    #: The root of the summed squared deviations at which half of the events were picked.
    edge: float

    @classmethod
    def behind(cls, signal: Signal, ladder: Ladder, searched: float) -> "Selection":
        background, noise, unit = (
            np.median(part, axis=0) for part in (signal.background, signal.noise, signal.unit)
        )
        typical = Signal(ladder.means(background, unit).T, background, noise)
        rises = np.maximum(-signal.deviations if ladder.loss else signal.deviations, 0)
        edge = np.quantile(np.sqrt((rises**2).sum(axis=1)), _EDGE_QUANTILE)
        edge = min(edge, np.sqrt(len(unit) / 2) + _HIGHEST_EDGE)
        return cls(typical.deviations.T**2, float(edge) if searched > len(signal) else -np.inf)

    def chances(self, pools: NDArray[np.int64], rungs: NDArray[np.int64]) -> Floats:
        """`rungs` has a row for each of a source's pools and a column for each strength."""
        by_chance = len(self.prominences) / 2
        prominence = np.sqrt(self.prominences[pools[:, None], rungs].sum(axis=0) + by_chance)
        # The logistic curve that is nearest to a normal error of one.
        return np.maximum(0.5 + 0.5 * np.tanh(0.85 * (prominence - self.edge)), _LEAST_CHANCE)
