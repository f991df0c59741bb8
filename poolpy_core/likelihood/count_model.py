"""The noise model for counts: the levels of a set's sources add up in each pool."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .evidence import (
    MAX_SHIFT,
    SCATTERS,
    STEP,
    STRAY_POOL,
    Evidence,
    Singles,
    softmax,
)
from .prior import Indices
from .search import Sets
from .signal import Floats
from .summit_offsets import SummitOffsets

#: Scatter and gain spread, in logs, as in the pools that the PoolPy paper published.
TYPICAL_SCATTER = 0.35
TYPICAL_GAIN_SPREAD = 0.6
#: Above this many sources, a design counts as large.
MANY_SOURCES = 100
_SETS_AT_ONCE = 1000
# A change of log strength that calls for another sweep.
_SETTLED = 0.25
# Additions are scored at every third strength.
_COARSE = 3
# What the strengths in between add to such a score, in log odds.
_OPTIMISM = 1.0
# A log Bayes factor above which a pool must be explained before anything else is added.
_UNEXPLAINED = 5.0
# The least that the prior is expected to charge, in log odds, for explaining one more pool.
_EXPLAINING_COST = 2.0


@dataclass(frozen=True)
class CountParameters:
    """Rows are sources: the distinct codes, then a nonspecific source that is in every pool."""

    codes: NDArray[np.bool_]
    #: The log gain of each source in each pool, and the variance of that estimate.
    gains: Floats
    gain_variances: Floats
    #: The gains of one pool vary by `gain_spread` around its own.
    pool_gains: Floats
    gain_spread: float
    #: For each source, how far its pools' levels deviate from strength times gain.
    scatter: Floats
    #: For each source, the prior probability of each strength of the grid.
    strength_priors: Floats
    #: The same for all sources together.
    typical_strengths: Floats

    @classmethod
    def initial(cls, codes: NDArray[np.bool_], strengths: int) -> "CountParameters":
        sources = np.vstack([codes, np.ones(codes.shape[1], dtype=bool)])
        dilution = np.log(np.maximum(codes.sum(axis=0), 1))
        # Saturated sites are not diluted at all, and weak ones are diluted in full.
        pool_gains = -0.5 * (dilution - dilution.mean())
        return cls(
            codes=sources,
            gains=np.vstack([np.tile(pool_gains, (len(codes), 1)), np.zeros_like(pool_gains)]),
            gain_variances=np.full(sources.shape, TYPICAL_GAIN_SPREAD**2),
            pool_gains=pool_gains,
            gain_spread=TYPICAL_GAIN_SPREAD,
            scatter=np.full(len(sources), TYPICAL_SCATTER),
            strength_priors=np.full((len(sources), strengths), 1 / strengths),
            typical_strengths=np.full(strengths, 1 / strengths),
        )

    @cached_property
    def shifts(self) -> Indices:
        return np.clip(np.rint(self.gains / STEP), -MAX_SHIFT, MAX_SHIFT).astype(np.int64)

    @cached_property
    def factors(self) -> Singles:
        """Each source's level in each pool at a strength of one."""
        return (self.codes * np.exp(STEP * self.shifts)).astype(np.float32)

    @cached_property
    def scatters(self) -> Indices:
        """Each source's place in SCATTERS: wider where its gains are still uncertain."""
        variances = (self.gain_variances * self.codes).sum(axis=1) / self.codes.sum(axis=1)
        scales = np.sqrt(self.scatter**2 + variances)
        return np.abs(np.log(scales[:, None] / SCATTERS)).argmin(axis=1)

    @cached_property
    def log_strength_priors(self) -> Singles:
        return np.log(self.strength_priors).astype(np.float32)

    @cached_property
    def membership(self) -> Singles:
        return self.codes.astype(np.float32)

    def pools_of(self, sources: Indices) -> tuple[Indices, Indices, Indices]:
        """Each row's number with each of its source's pools, and where each row's pools begin."""
        rows, pools = np.nonzero(self.codes[sources])
        return rows, pools, np.searchsorted(rows, np.arange(len(sources)))


class CountModel:
    """A `NoiseModel` whose strengths are logarithms."""

    def __init__(
        self, evidence: Evidence, parameters: CountParameters, summits: SummitOffsets | None = None
    ) -> None:
        self.evidence, self.parameters, self.summits = evidence, parameters, summits
        self.grid = evidence.grid
        self.presence = evidence.presence(parameters.typical_strengths)
        # In a large design one more source has so small a prior that a stray peak would always win.
        rate = STRAY_POOL * min(1, MANY_SOURCES / len(parameters.codes)) ** 2
        #: By event and pool, the log likelihood ratio if the pool holds none of the set.
        self.stray = np.logaddexp(0, np.log(rate) + self.presence)
        #: What such a pool would add to that, were another source to explain it.
        self._headroom = np.logaddexp(0, self.presence - _EXPLAINING_COST) - self.stray
        self._strengths = np.exp(self.grid.log_strengths).astype(np.float32)

    def __len__(self) -> int:
        return len(self.evidence)

    def inconsistent(self) -> Floats:
        """The log likelihood ratio of few or many pools enriched at random, and at least one."""
        pools = self.presence.shape[1]
        ratios = []
        for share in (0.3 / pools, 0.5):
            every = np.logaddexp(np.log1p(-share), np.log(share) + self.presence).sum(axis=1)
            none = pools * np.log1p(-share)
            some = every + np.log(-np.expm1(np.minimum(none - every, -1e-12)))
            ratios.append(some - np.log(-np.expm1(none)))
        return np.logaddexp(*ratios) - np.log(2)

    def fit(self, sets: Sets) -> Sets:
        if not sets.members.shape[1]:
            headroom = self._headroom[sets.events].sum(axis=1)
            return replace(sets, log_likelihoods=np.zeros(len(sets)), headroom=headroom)
        firsts = range(0, len(sets), _SETS_AT_ONCE)
        return Sets.join([self._fit(sets[first : first + _SETS_AT_ONCE]) for first in firsts])

    def addition_scores(self, sets: Sets) -> Singles:
        parameters = self.parameters
        totals, scatters = self._totals(sets.members, self._heights(sets.members, sets.strengths))
        cells = self._cells(sets.events[:, None], np.arange(totals.shape[1]))
        strengths = self._strengths[::_COARSE, None, None]
        steps = self.grid.steps(totals + strengths * np.exp(parameters.pool_gains, dtype="f4"))
        # The new source's own gains are left out, so the widest scatter is allowed for too.
        changes = np.maximum(
            self._look_up(cells, len(SCATTERS) - 1, steps), self._look_up(cells, scatters, steps)
        )
        changes -= self._pool_scores(sets.events, totals, scatters)
        edges = np.arange(0, self.grid.strengths, _COARSE)
        weights = np.log(np.add.reduceat(parameters.typical_strengths, edges)).astype(np.float32)
        scores = np.full((len(sets), len(parameters.codes)), -np.inf, np.float32)
        for change, weight in zip(changes, weights, strict=True):
            np.maximum(scores, change @ parameters.membership.T + weight, out=scores)

        # Any good superset explains this pool, so its sources suffice. Each set is then reached in
        # one order only, which leaves the beam free for true alternatives.
        gained = scores.max(axis=1) > _UNEXPLAINED
        needs = changes.max(axis=0) * parameters.codes[scores.argmax(axis=1)]
        rows = np.flatnonzero(gained & (needs.max(axis=1) > _UNEXPLAINED))
        scores[rows] = np.where(
            parameters.codes.T[needs[rows].argmax(axis=1)], scores[rows], -np.inf
        )
        spent = (self._headroom[sets.events] * (totals == 0)).astype(np.float32)
        if not sets.members.shape[1]:
            # Unlike other sets, the empty one has no stray peaks.
            scores += self.stray[sets.events].sum(axis=1, keepdims=True, dtype=np.float32)
        return scores - spent @ parameters.membership.T + _OPTIMISM

    def _fit(self, sets: Sets) -> Sets:
        """Coordinate ascent on the grid of strengths.

        The marginal likelihood is the joint density at the mode over the posterior density there
        (Chib 1995), with the posterior taken as the product of the conditionals. That is exact for
        sources that share no pool.
        """
        events, members = sets.events, sets.members
        heights = self._heights(members, sets.strengths)
        strengths, corrections = self._sweep(events, members, heights)
        # Starting values that held leave nothing for a second sweep to change.
        moved = ~(np.abs(strengths - sets.strengths)[:, 1:] <= _SETTLED).all(axis=1)
        if moved.any():
            again = heights[moved]
            strengths[moved], corrections[moved] = self._sweep(events[moved], members[moved], again)
            heights[moved] = again
        totals, scatters = self._totals(members, heights)
        scores = self._pool_scores(events, totals, scatters).sum(axis=1, dtype=float)
        headroom = (self._headroom[events] * (totals == 0)).sum(axis=1)
        scores += corrections
        if self.summits is None:
            return Sets(events, members, strengths, sets.offsets, scores, headroom)
        agreement, offsets = self.summits.score(events, heights)
        return Sets(events, members, strengths, offsets, scores + agreement, headroom)

    def _sweep(self, events: Indices, members: Indices, heights: Singles) -> tuple[Floats, Floats]:
        """Move each source's `heights` to their conditional mode, in place.

        Returns the conditional means, and the log ratio of prior to conditional at the modes.
        """
        parameters, numbers = self.parameters, np.arange(len(events))
        strengths, corrections = np.empty(members.shape), np.zeros(len(events))
        scatters = parameters.scatters[members]
        for place, sources in enumerate(members.T):
            heights[:, place] = 0
            rows, pools, firsts = parameters.pools_of(sources)
            others = heights[rows, :, pools]
            rest, tallest = others.sum(axis=1, keepdims=True), others.argmax(axis=1)
            own = parameters.factors[sources[rows], pools, None] * self._strengths
            cells = self._cells(events[rows], pools)
            starts = [self._starts(cells, scatters[rows, one])[:, None] for one in (place, tallest)]
            places = np.where(own > rest, *starts)
            own += rest
            places += self.grid.steps(own)
            prior = parameters.log_strength_priors[sources]
            conditional = softmax(prior + np.add.reduceat(self.evidence.table.take(places), firsts))
            modes = conditional.argmax(axis=1)
            heights[:, place] = parameters.factors[sources] * self._strengths[modes, None]
            strengths[:, place] = conditional @ self.grid.log_strengths
            corrections += prior[numbers, modes] - np.log(conditional[numbers, modes])
        return strengths, corrections

    def _heights(self, members: Indices, log_strengths: Floats) -> Singles:
        """By set, source and pool, the expected level. It is zero without a strength."""
        strengths = np.nan_to_num(np.exp(log_strengths)).astype(np.float32)
        return self.parameters.factors[members] * strengths[..., None]

    def _totals(self, members: Indices, heights: Singles) -> tuple[Singles, Indices]:
        """By set and pool, the summed level and the scatter of the source that adds most to it."""
        totals = np.zeros((len(members), heights.shape[2]), np.float32)
        tallest, scatters = np.zeros_like(totals), np.full(totals.shape, len(SCATTERS) - 1)
        for sources, own in zip(members.T, heights.swapaxes(0, 1), strict=True):
            scatters = np.where(own > tallest, self.parameters.scatters[sources, None], scatters)
            np.maximum(tallest, own, out=tallest)
            totals += own
        return totals, scatters

    def _pool_scores(self, events: Indices, totals: Singles, scatters: Indices) -> Singles:
        cells = self._cells(events[:, None], np.arange(totals.shape[1]))
        scores = self._look_up(cells, scatters, self.grid.steps(totals + np.float32(1e-30)))
        return np.where(totals > 0, scores, self.stray[events].astype(np.float32))

    def _cells(self, events: Indices, pools: Indices) -> Indices:
        return (events * self.evidence.table.shape[1] + pools) * len(SCATTERS)

    def _starts(self, cells: Indices, scatters: Indices | int) -> Indices:
        """Where the curves begin in the flattened table of evidence."""
        return (cells + scatters) * len(self.grid.levels)

    def _look_up(self, cells: Indices, scatters: Indices | int, steps: NDArray) -> Singles:
        return self.evidence.table.take(self._starts(cells, scatters) + steps)


def strength_scores(
    evidence: Evidence,
    parameters: CountParameters,
    events: Indices,
    sources: Indices,
    scatter: int | None = None,
) -> Singles:
    """By row and strength, the log joint density of an event that has this source alone."""
    rows, pools, firsts = parameters.pools_of(sources)
    scatters = parameters.scatters[sources[rows], None] if scatter is None else scatter
    steps = evidence.grid.unshifted + parameters.shifts[sources[rows], pools, None]
    by_pool = evidence.table[events[rows, None], pools[:, None], scatters, steps]
    return parameters.log_strength_priors[sources] + np.add.reduceat(by_pool, firsts)
