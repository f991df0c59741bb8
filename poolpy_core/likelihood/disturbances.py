"""What reaches a pool that holds none of an event's samples, beyond its ordinary noise."""

from dataclasses import dataclass

import numpy as np

from .signal import Signal, log_absent_chance

_EVENTS_FOR_BLEED, _BLEED_RANGE = 30, (0.001, 0.03)
_OUTLIER_SHARES = np.array([0.003, 0.01, 0.03])
_MOST_CELLS = 50_000


@dataclass(frozen=True)
class Disturbances:
    #: The share of an event that reaches the other pools, by carry-over or index hopping.
    bleed: float
    #: How often the background is far from what was expected of it.
    outliers: float

    @classmethod
    def measure(cls, signal: Signal, *, loss: bool) -> "Disturbances":
        return cls(_bleed(signal), _outliers(signal, loss))


def _bleed(signal: Signal) -> float:
    """From the dim pools of the strongest events."""
    levels = np.sort((signal.counts - signal.background) / signal.unit, axis=1)
    strongest = levels[np.argsort(-levels[:, -1], kind="stable")[:_EVENTS_FOR_BLEED]]
    dim = strongest[:, (levels.shape[1] - 1) // 4] / np.maximum(strongest[:, -1], 1)
    return float(np.clip(2 * np.median(dim), *_BLEED_RANGE))


def _outliers(signal: Signal, loss: bool) -> float:
    """From the counts that stray the other way than a sample would take them."""
    cells = np.flatnonzero((signal.counts > signal.background) == loss)[:_MOST_CELLS]
    counts, background, noise = (
        part.take(cells) for part in (signal.counts, signal.background, signal.noise)
    )
    fits = [
        log_absent_chance(counts, background, (noise * background) ** 2, share).sum()
        for share in _OUTLIER_SHARES
    ]
    return float(_OUTLIER_SHARES[np.argmax(fits)])
