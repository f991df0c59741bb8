"""The probability that an event of each strength became a candidate.

Where candidates were picked for standing out, most weak events are not among them. Left uncounted,
they would make the weak candidates seem more likely to be noise than they are.
"""

from dataclasses import dataclass

import numpy as np

from .count_model import CountParameters
from .evidence import LevelGrid
from .signal import Floats, Signal

# The events that stand out least show where the threshold was.
_THRESHOLD_QUANTILE = 0.1
# Where only tall events exist they show no such thing. This is in deviations above pure noise.
_HIGHEST_THRESHOLD = 2.2
# No event stands for more than a few that were missed.
_LEAST_PROBABILITY = 0.15


@dataclass(frozen=True)
class Selection:
    grid: LevelGrid
    #: By pool and grid step, the squared deviations that a level adds to a typical event.
    prominences: Floats
    #: The root of the summed squared deviations at which half of the events were picked.
    threshold: float

    @classmethod
    def behind(cls, signal: Signal, grid: LevelGrid, searched: float) -> "Selection":
        background, noise, unit = (
            np.median(part, axis=0) for part in (signal.background, signal.noise, signal.unit)
        )
        typical = Signal(grid.means(background, unit).T, background, noise)
        rises = np.maximum(-signal.deviations if grid.loss else signal.deviations, 0)
        threshold = np.quantile(np.sqrt((rises**2).sum(axis=1)), _THRESHOLD_QUANTILE)
        threshold = min(threshold, np.sqrt(len(unit) / 2) + _HIGHEST_THRESHOLD)
        were_picked = searched > len(signal)
        return cls(grid, typical.deviations.T**2, float(threshold) if were_picked else -np.inf)

    def probabilities(self, parameters: CountParameters) -> Floats:
        """By source and strength."""
        sources, pools, firsts = parameters.pools_of(np.arange(len(parameters.codes)))
        steps = self.grid.unshifted + parameters.shifts[sources, pools, None]
        squares = np.add.reduceat(self.prominences[pools[:, None], steps], firsts)
        squares += len(self.prominences) / 2
        # The logistic curve that is nearest to a normal error of one.
        picked = 0.5 + 0.5 * np.tanh(0.85 * (np.sqrt(squares) - self.threshold))
        return np.maximum(picked, _LEAST_PROBABILITY)
