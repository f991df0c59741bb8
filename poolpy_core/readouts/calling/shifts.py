"""Which pools have shifted, up or down, from an unshifted level such as a melting temperature."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .thresholds import MAD_TO_SD, Floats

Flags = NDArray[np.bool_]

# In standard deviations of the unshifted pools.
_WITHIN_NOISE = 2.0
_NEGATIVE_TO = 3.5
_POSITIVE_ABOVE = 5.0
# A few pools can agree by accident. At 50 °C, this floor on their deviation is 0.125 °C.
_LEAST_RELATIVE_NOISE = 0.0025
_LARGE_SHIFT = 0.025
_MOST_WIDENING = 1.5
_ENOUGH_POOLS = 4
_MOST_PAIRED = 500
_MOST_GROUPS = 8
_CLEAR_MAJORITY = 2 / 3


class Baseline(NamedTuple):
    """The unshifted level, and the sizes of a shift between which a pool is unclear."""

    level: float
    negative_to: float
    positive_above: float
    rival: float = np.nan
    """Another level that could as well be the unshifted one."""


def fit_baseline(levels: Floats, controls: Floats, matrix: Flags | None) -> Baseline:
    """From the controls, or else from the bulk of the pools. `matrix` is the design's."""
    pools, controls = levels[np.isfinite(levels)], controls[np.isfinite(controls)]
    everything = np.concatenate([pools, controls])
    if not len(controls) and len(pools) < _ENOUGH_POOLS:
        return Baseline(np.nan, np.nan, np.nan)
    if len(controls):
        return _refined(everything, float(np.median(controls)), controls)
    groups = _groups(pools)
    sizes = np.array([np.sum(np.abs(pools - g.level) <= g.negative_to) for g in groups])
    if matrix is None:
        costs = np.zeros(len(groups))
    else:
        costs = np.array(
            [_causes(np.abs(levels - g.level) > g.positive_above, matrix) for g in groups]
        )
    best = np.flatnonzero(costs == costs.min())
    if matrix is None:
        best = best[3 * sizes[best] >= sizes.max() * 2]
    # Most ligands stabilise, so of two groups of a similar size the lower is taken as unshifted.
    largest = best[sizes[best].argmax()]
    is_clear = sizes[largest] >= _CLEAR_MAJORITY * len(pools)
    chosen = largest if is_clear else min(best, key=lambda group: groups[group].level)
    rivals = [groups[group].level for group in best if group != chosen]
    return groups[chosen]._replace(rival=rivals[0] if rivals else np.nan)


def lone_outliers(up: Flags, down: Flags, matrix: Flags) -> Flags:
    """A pool that alone shifts in its direction, where a hit would have shifted several."""
    outliers = np.zeros_like(up)
    for own, other in (up, down), (down, up):
        if own.sum() == 1:
            is_single = matrix[matrix[:, own.argmax()]].sum(axis=1) == 1
            outliers |= own & ~(is_single.all() if other.any() else is_single.any())
    return outliers


def shared_pools(up: Flags, down: Flags, unknown: Flags, matrix: Flags) -> tuple[Flags, Flags]:
    """The pools that a stabiliser and a destabiliser share, so that their shifts may cancel.

    These are the pools shared by every such pair of samples that fits, and by any.
    """
    shares = [
        raiser & lowerer
        for raiser in matrix[matrix[:, up].all(axis=1)]
        for lowerer in matrix[matrix[:, down].all(axis=1)]
        if not (raiser & ~(lowerer | up | unknown)).any()
        and not (lowerer & ~(raiser | down | unknown)).any()
        and (raiser != lowerer).any()
    ] or [np.zeros_like(up)]
    return np.logical_and.reduce(shares), np.logical_or.reduce(shares)


def _refined(levels: Floats, start: float, controls: Floats) -> Baseline:
    """The centre and spread of the levels around `start`."""
    floor = max(_LEAST_RELATIVE_NOISE * abs(start), np.finfo(float).tiny)
    # Groups at several levels inflate the first guess, which must not reach across a large shift.
    ceiling = _LARGE_SHIFT * abs(start) / _POSITIVE_ABOVE if abs(start) > np.ptp(levels) else np.inf
    centre, noise = start, max(floor, min(ceiling, _rough_noise(levels)))
    for _ in range(3):
        near = levels[np.abs(levels - centre) <= _NEGATIVE_TO * noise]
        near = near if len(near) else controls
        centre = float(np.median(near))
        noise = max(floor, MAD_TO_SD * float(np.median(np.abs(near - centre))))
    # The median deviation of a few levels is itself noisy, and their plain deviation less so.
    near = levels[np.abs(levels - centre) <= _NEGATIVE_TO * noise]
    spread = np.sqrt(np.sum((near - centre) ** 2) / max(len(near) - 1, 1))
    noise = float(np.clip(spread, noise, _MOST_WIDENING * noise))
    # Hits that pass for noise widen it, so a large shift is unclear rather than negative.
    negative_to = min(_NEGATIVE_TO * noise, max(_LARGE_SHIFT * abs(centre), _WITHIN_NOISE * noise))
    return Baseline(centre, negative_to, _POSITIVE_ABOVE * noise)


def _rough_noise(levels: Floats) -> float:
    """From the closest pairs, which lie within one group even if half the pools have shifted."""
    some = levels[:: -(-len(levels) // _MOST_PAIRED)]
    distances = np.abs(some[:, None] - some)[np.triu_indices(len(some), 1)]
    # A fifth of the distances within a normal group are below 0.358 standard deviations.
    return float(np.quantile(distances, 0.2)) / 0.358 if len(some) >= 2 * _ENOUGH_POOLS - 1 else 0.0


def _groups(pools: Floats) -> list[Baseline]:
    """The groups of pools at one level, from the densest on."""
    groups: list[Baseline] = []
    left = np.sort(pools)
    while len(left) and len(groups) < _MOST_GROUPS:
        span = len(left) // 3
        densest = int(np.argmin(left[span:] - left[: len(left) - span]))
        start = float(left[densest + span // 2])
        if groups:
            # The others are too small to tell their own spread.
            near = left[np.abs(left - start) <= groups[0].negative_to]
            group = groups[0]._replace(level=float(np.median(near)))
        else:
            group = _refined(pools, start, np.array([start]))
        groups.append(group)
        left = left[(np.abs(left - group.level) > group.positive_above) & (left != start)]
    return groups


def _causes(shifted: Flags, matrix: Flags) -> int:
    """How many hits and stray pools it takes to explain the shifted pools, by a greedy cover."""
    possible = matrix[~matrix[:, ~shifted].any(axis=1)]
    left, hits = shifted.copy(), 0
    while (gains := possible[:, left].sum(axis=1)).any():
        left &= ~possible[gains.argmax()]
        hits += 1
    return hits + int(left.sum())
