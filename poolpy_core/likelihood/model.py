"""What is learnt of one experiment, and what is assumed before it is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .evidence import MAX_SHIFT, RUNG, SCATTERS
from .signal import Floats

#: Scatter and gain spread, in logs, as in the pools that the PoolPy paper published.
TYPICAL_SCATTER = 0.35
TYPICAL_GAIN_SPREAD = 0.6
TYPICAL_PAIR_RATE = 0.1
# Left as free as a sample, the sticky source would take the sites that samples share.
_STICKY_SPREAD = 0.2


@dataclass(frozen=True)
class Model:
    """Rows are sources of signal: the distinct codes, then a sticky one in every pool."""

    codes: NDArray[np.bool_]
    #: Log gain of each source in each pool, and the variance of that estimate.
    gains: Floats
    gain_variances: Floats
    #: The gains of one pool scatter by `gain_spread` around its own.
    pool_gains: Floats
    gain_spread: float
    #: For each source, how loosely its pools follow their gains.
    scatter: Floats
    #: The chance of each strength on the ladder, for each source.
    strength_chances: Floats
    #: How many events are expected of each source alone, of no code, and of nothing.
    source_events: Floats
    inconsistent_events: float
    background_events: float
    #: Events of two sources for each event of one.
    pair_rate: float

    @classmethod
    def initial(
        cls, codes: NDArray[np.bool_], strengths: int, events: int, searched: float
    ) -> "Model":
        sources = np.vstack([codes, np.ones(codes.shape[1], dtype=bool)])
        dilution = np.log(np.maximum(codes.sum(axis=0), 1))
        # Saturated sites do not feel dilution and faint ones feel all of it.
        pool_gains = -0.5 * (dilution - dilution.mean())
        expected = min(events, searched / 4) / 2
        return cls(
            codes=sources,
            gains=np.vstack([np.tile(pool_gains, (len(codes), 1)), np.zeros_like(pool_gains)]),
            gain_variances=np.full(sources.shape, TYPICAL_GAIN_SPREAD**2),
            pool_gains=pool_gains,
            gain_spread=TYPICAL_GAIN_SPREAD,
            scatter=np.full(len(sources), TYPICAL_SCATTER),
            strength_chances=np.full((len(sources), strengths), 1 / strengths),
            source_events=np.append(np.full(len(codes), expected / len(codes)), 0.1 * expected),
            inconsistent_events=0.02 * expected,
            background_events=searched - expected,
            pair_rate=TYPICAL_PAIR_RATE,
        )

    def gain_prior(self, source: int) -> tuple[Floats, float]:
        """What a source's gains scatter around, and by how much."""
        if source == len(self.codes) - 1:
            return np.zeros_like(self.pool_gains), _STICKY_SPREAD
        return self.pool_gains, self.gain_spread

    @cached_property
    def shifts(self) -> NDArray[np.int64]:
        return np.clip(np.rint(self.gains / RUNG), -MAX_SHIFT, MAX_SHIFT).astype(np.int64)

    @cached_property
    def scatters(self) -> NDArray[np.int64]:
        """Each source's place in SCATTERS: wider where its gains are still uncertain."""
        doubt = (self.gain_variances * self.codes).sum(axis=1) / self.codes.sum(axis=1)
        scales = np.sqrt(self.scatter**2 + doubt)
        return np.abs(np.log(scales[:, None] / SCATTERS)).argmin(axis=1)

    @cached_property
    def typical_strengths(self) -> Floats:
        return np.average(self.strength_chances, axis=0, weights=self.source_events)
