"""Counts in pools, and how they scatter where no sample is present."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError

Floats = NDArray[np.float64]

# Now and then the background is far from what was expected of it.
_OUTLIER_SHARE = 0.02
_OUTLIER_FACTOR = 2.0
_OUTLIER_FLOOR = 0.15
_NOISE_LADDER = np.geomspace(0.02, 1.5, 24)
_LEAST_BACKGROUND = 1e-3
_NEWTON_STEPS = 2


@dataclass(frozen=True, init=False)
class Signal:
    """A row an event and a column a pool, with replicates summed.

    `background` is the count expected without any sample, and `noise` its relative error beyond
    counting noise. `unit` is what an enrichment of one adds: by default the background.
    """

    counts: Floats
    background: Floats
    noise: Floats
    unit: Floats

    def __init__(
        self,
        counts: ArrayLike,
        background: ArrayLike,
        noise: ArrayLike,
        unit: ArrayLike | None = None,
    ) -> None:
        given = {
            "counts": (counts, 0.0),
            "background": (background, _LEAST_BACKGROUND),
            "noise": (noise, _NOISE_LADDER[0]),
            "unit": (background if unit is None else unit, _LEAST_BACKGROUND),
        }
        for name, (cells, least) in given.items():
            values = np.broadcast_to(np.asarray(cells, dtype=float), np.shape(counts))
            if values.ndim != 2 or not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(f"{name} must be events by pools, none negative or missing.")
            object.__setattr__(self, name, np.maximum(values, least))

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, index: object) -> "Signal":
        parts = (self.counts, self.background, self.noise, self.unit)
        return Signal(*(part[index] for part in parts))  # type: ignore[call-overload]

    @property
    def spread(self) -> Floats:
        """The standard deviation of a count without any sample."""
        return np.sqrt(self.background + (self.noise * self.background) ** 2)

    @property
    def deviations(self) -> Floats:
        """Standard deviations above the background."""
        return deviations(self.counts, self.background, (self.noise * self.background) ** 2)

    @property
    def enrichment(self) -> Floats:
        """Counts over background, drawn towards one where both are tiny."""
        return (self.counts + 1) / (self.background + 1)


def deviations(counts: NDArray, mean: NDArray, extra_variance: NDArray) -> NDArray:
    """Standard deviations above `mean`, on the square-root scale that suits counts."""
    rise = np.sqrt(counts + 0.375) - np.sqrt(mean + 0.375)
    return 2 * rise / np.sqrt(1 + extra_variance / (mean + 0.375))


def log_count_chance(counts: Floats, mean: Floats, extra_variance: Floats) -> Floats:
    """The Poisson-lognormal's log probability, less a term that depends on the count alone.

    This is Laplace's approximation, which also takes fractional counts.
    """
    variance = np.log1p(extra_variance / mean**2)
    seen = counts + 0.5
    # How far the log of the likeliest rate lies from that of the count, by Newton's method.
    gap = np.log(mean / seen) - variance / 2
    miss = gap / (1 + variance * seen)
    for _ in range(_NEWTON_STEPS):
        rate = seen * np.exp(miss)
        miss -= (variance * (rate - counts) + miss - gap) / (1 + variance * rate)
    growth = np.expm1(miss)
    return (
        counts * miss
        - seen * growth
        - (miss - gap) ** 2 / (2 * variance)
        - 0.5 * np.log1p(variance * seen * (1 + growth))
    )


def log_absent_chance(
    counts: Floats, background: Floats, extra_variance: Floats, outliers: float = _OUTLIER_SHARE
) -> Floats:
    """The same for a pool that holds none of an event's samples, with a heavy tail."""
    wide = _OUTLIER_FACTOR**2 * extra_variance + (_OUTLIER_FLOOR * background) ** 2
    return np.logaddexp(
        np.log1p(-outliers) + log_count_chance(counts, background, extra_variance),
        np.log(outliers) + log_count_chance(counts, background, wide),
    )


def estimate_noise(counts: Floats, background: Floats, known: Floats | float = 0.0) -> float:
    """The likeliest `noise` for counts that mostly hold no signal, on top of a `known` part."""
    background = np.maximum(background, _LEAST_BACKGROUND)
    fits = [
        log_absent_chance(counts, background, (noise**2 + known**2) * background**2).sum()
        for noise in _NOISE_LADDER
    ]
    return float(_NOISE_LADDER[np.argmax(fits)])
