"""Counts in pools, and how they scatter where no sample is present."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, listing

Floats = NDArray[np.float64]

# Now and then the background is far from what was expected of it.
_OUTLIER_SHARE = 0.02
_OUTLIER_FACTOR = 2.0
_OUTLIER_FLOOR = 0.15
_NOISE_GRID = np.geomspace(0.02, 1.5, 24)
_LEAST_BACKGROUND = 1e-3
_NEWTON_STEPS = 2


@dataclass(frozen=True, init=False)
class Signal:
    """Counts with a row for each event and a column for each pool, replicates summed.

    The columns of a DataFrame, and the index of a Series, are matched to the design's pools by
    name. Values without labels are in the order of the columns of `counts`, or else of the design.

    Parameters
    ----------
    counts : array_like
        The observed counts. They may be fractional, but not negative or missing.
    background : array_like
        The count expected without any sample. It is broadcast to the shape of `counts`, as are
        `noise` and `unit`.
    noise : array_like
        The coefficient of variation of the background, beyond Poisson noise.
    unit : array_like, optional
        The count that an enrichment of one adds. By default it is the background.
    pools : sequence of str, optional
        The pool of each column, for counts that have no labels.
    """

    counts: Floats
    background: Floats
    noise: Floats
    unit: Floats
    pools: tuple[str, ...] | None

    def __init__(
        self,
        counts: ArrayLike,
        background: ArrayLike,
        noise: ArrayLike,
        unit: ArrayLike | None = None,
        pools: Sequence[str] | None = None,
    ) -> None:
        given = {
            "counts": (counts, 0.0),
            "background": (background, _LEAST_BACKGROUND),
            "noise": (noise, _NOISE_GRID[0]),
            "unit": (background if unit is None else unit, _LEAST_BACKGROUND),
        }
        labels = _labels(counts) if pools is None else tuple(pools)
        object.__setattr__(self, "_order_is_known", labels is not None)
        labels = labels or next(filter(None, (_labels(cells) for cells, _ in given.values())), None)
        object.__setattr__(self, "pools", labels)
        for name, (cells, least) in given.items():
            try:
                values = np.broadcast_to(by_pool(name, cells, labels), np.shape(counts))
            except InputError:
                raise
            except ValueError:
                values = np.zeros(0)
            if values.ndim != 2 or not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(f"{name} must be events by pools, none negative or missing.")
            object.__setattr__(self, name, np.maximum(values, least))

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, index: Any) -> "Signal":
        counts, background, noise, unit = (
            part[index] for part in (self.counts, self.background, self.noise, self.unit)
        )
        pools = None
        if self.pools and len(counts):
            pools = np.broadcast_to(np.array(self.pools), self.counts.shape)[index][0].tolist()
        picked = Signal(counts, background, noise, unit, pools)
        object.__setattr__(picked, "_order_is_known", vars(self)["_order_is_known"])
        return picked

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


def in_pool_order(signal: Signal, pools: Sequence[str]) -> Signal:
    """The signal with its columns in the order of these pools."""
    if signal.counts.shape[1] != len(pools):
        raise InputError(f"the signal needs a column for each of the {len(pools)} pools.")
    labels = signal.pools
    if labels is None or labels == tuple(pools):
        return signal
    order = _positions("the signal", labels, pools)
    if not vars(signal)["_order_is_known"]:
        raise InputError(
            f"parts of the signal are labelled {listing(labels)}, which is not the design's order "
            "of pools, and the counts have no labels. Give the counts as a DataFrame too."
        )
    return signal[:, order]


def by_pool(name: str, values: ArrayLike, pools: Sequence[str] | None) -> Floats:
    """The values as an array. If they are labelled, its last axis is in the order of `pools`."""
    labels, numbers = _labels(values), np.asarray(values, dtype=float)
    return numbers[..., _positions(name, labels, pools)] if labels and pools else numbers


def _labels(values: object) -> tuple[str, ...] | None:
    if not isinstance(values, pd.DataFrame | pd.Series):
        return None
    labels = values.axes[-1]
    is_default = labels.equals(pd.RangeIndex(len(labels)))
    return None if is_default else tuple(map(str, labels))


def _positions(name: str, labels: Sequence[str], pools: Sequence[str]) -> list[int]:
    if sorted(labels) != sorted(pools) or len(set(labels)) < len(labels):
        raise InputError(
            f"{name} is labelled {listing(labels)}, but the pools are {listing(pools)}. Label it "
            "with the pools' names, or give a plain array in the order of the pools."
        )
    return [labels.index(pool) for pool in pools]


def deviations(counts: NDArray, mean: NDArray, extra_variance: NDArray) -> NDArray:
    """Standard deviations above `mean`, on the square-root scale that suits counts."""
    rise = np.sqrt(counts + 0.375) - np.sqrt(mean + 0.375)
    return 2 * rise / np.sqrt(1 + extra_variance / (mean + 0.375))


def poisson_lognormal_logpmf(counts: Floats, mean: Floats, extra_variance: Floats) -> Floats:
    """The Poisson-lognormal's log probability, less a term that depends on the count alone.

    This is Laplace's approximation, which also takes fractional counts.
    """
    variance = np.log1p(extra_variance / mean**2)
    seen = counts + 0.5
    # How far the log of the most probable rate lies from that of the count, by Newton's method.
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


def background_logpmf(
    counts: Floats, background: Floats, extra_variance: Floats, outliers: float = _OUTLIER_SHARE
) -> Floats:
    """The same for a pool that holds none of an event's samples, with a heavy tail."""
    wide = _OUTLIER_FACTOR**2 * extra_variance + (_OUTLIER_FLOOR * background) ** 2
    return np.logaddexp(
        np.log1p(-outliers) + poisson_lognormal_logpmf(counts, background, extra_variance),
        np.log(outliers) + poisson_lognormal_logpmf(counts, background, wide),
    )


def estimate_noise(counts: Floats, background: Floats, known: Floats | float = 0.0) -> float:
    """The most probable `noise` for counts that mostly hold no signal, on top of a `known` part."""
    background = np.maximum(background, _LEAST_BACKGROUND)
    fits = [
        background_logpmf(counts, background, (noise**2 + known**2) * background**2).sum()
        for noise in _NOISE_GRID
    ]
    return float(_NOISE_GRID[np.argmax(fits)])
