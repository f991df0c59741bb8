"""The posterior probability of each explanation of each event.

An explanation is nothing, a pattern that follows no code, one source, or two.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .evidence import Evidence, log_sum_exp
from .model import Model
from .signal import Floats

BACKGROUND, INCONSISTENT, FIRST_SOURCE = 0, 1, 2

#: The chance that a pool shows a signal of its own beside a source's event.
STRAY_POOL = 1e-3
# Sources and pairs are weighed in full only where a quick score, from which pools are lit, leaves
# them a chance. Margins are in log odds.
_SOURCE_MARGIN = 12.0
_SHORTLIST = 24
_MOST_PAIRS = 24
_PAIR_MARGIN = 7.0
_PAIRS_AT_ONCE = 400


@dataclass(frozen=True)
class Explanations:
    """The columns of `probabilities`: background, inconsistent, each source, each of `pairs`."""

    probabilities: Floats
    #: By event and column, the two sources.
    pairs: NDArray[np.int64]

    @property
    def alone(self) -> Floats:
        return self.probabilities[:, FIRST_SOURCE : -self.pairs.shape[1]]

    @property
    def paired(self) -> Floats:
        return self.probabilities[:, -self.pairs.shape[1] :]

    @property
    def present(self) -> Floats:
        """The probability that a source takes part in an event, alone or not."""
        present = self.alone.copy()
        events = np.arange(len(present))[:, None, None]
        np.add.at(present, (events, self.pairs), self.paired[..., None])
        return present


def explain(evidence: Evidence, model: Model) -> Explanations:
    presence = evidence.presence(model.typical_strengths)
    stray = np.logaddexp(0, np.log(STRAY_POOL) + presence)
    besides = stray @ ~model.codes.T + np.log(model.source_events)
    quick_alone = presence @ model.codes.T + besides
    best_quick = quick_alone.max(axis=1, keepdims=True)

    by_strength = np.empty((*quick_alone.shape, evidence.ladder.strengths), np.float32)
    is_weighed = quick_alone > best_quick - _SOURCE_MARGIN
    _weigh(by_strength, is_weighed, evidence, model)
    alone = np.full(quick_alone.shape, -np.inf)
    alone[is_weighed] = log_sum_exp(by_strength[is_weighed]) + besides[is_weighed]
    background = np.full((len(evidence), 1), np.log(model.background_events))
    inconsistent = np.log(model.inconsistent_events) + _odds_of_any_pattern(presence)
    simple = np.column_stack([background, inconsistent, alone])

    pairs, quick = _likeliest_pairs(presence, stray, model)
    # Quick scores ignore heights, so a pair need only come near the lower of the two measures.
    to_beat = np.minimum(simple.max(axis=1, keepdims=True), np.maximum(best_quick, background))
    events, columns = np.nonzero(quick > to_beat - _PAIR_MARGIN)
    is_paired = np.zeros_like(is_weighed)
    is_paired[events[:, None], pairs[events, columns]] = True
    _weigh(by_strength, is_paired & ~is_weighed, evidence, model)
    paired = np.full(quick.shape, -np.inf)
    for first in range(0, len(events), _PAIRS_AT_ONCE):
        rows = events[first : first + _PAIRS_AT_ONCE], columns[first : first + _PAIRS_AT_ONCE]
        one, other = pairs[rows].T
        outside = ~(model.codes[one] | model.codes[other])
        paired[rows] = (
            _odds_of_pairs(evidence, model, by_strength, rows[0], one, other)
            + _log_pair_events(model, one, other)
            + (stray[rows[0]] * outside).sum(axis=1)
        )

    odds = np.hstack([simple, paired])
    return Explanations(np.exp(odds - log_sum_exp(odds)[:, None]), pairs)


def _weigh(
    by_strength: NDArray[np.float32], wanted: NDArray[np.bool_], evidence: Evidence, model: Model
) -> None:
    """Fill in `odds_by_strength` for the wanted events and sources."""
    for source in np.flatnonzero(wanted.any(axis=0)).tolist():
        events = np.flatnonzero(wanted[:, source])
        by_strength[events, source] = odds_by_strength(evidence, model, source, events)


def odds_by_strength(
    evidence: Evidence,
    model: Model,
    source: int,
    events: NDArray[np.int64],
    scatter: int | None = None,
) -> NDArray[np.float32]:
    """Log odds of one source at each strength against nothing, with the strength's own chance."""
    odds = evidence.at(model.scatters[source] if scatter is None else scatter)
    total = np.log(model.strength_chances[source]).astype(np.float32)
    for pool in np.flatnonzero(model.codes[source]):
        total = total + odds[events, pool, evidence.ladder.shifted(model.shifts[source, pool])]
    return total


def _odds_of_any_pattern(presence: Floats) -> Floats:
    """Pools lit at random, few or many, with unrelated heights. At least one is lit."""
    pools = presence.shape[1]
    odds = []
    for chance in (0.3 / pools, 0.5):
        every_pattern = np.logaddexp(np.log1p(-chance), np.log(chance) + presence).sum(axis=1)
        none_lit = pools * np.log1p(-chance)
        some_lit = every_pattern + np.log(-np.expm1(np.minimum(none_lit - every_pattern, -1e-12)))
        odds.append(some_lit - np.log(-np.expm1(none_lit)))
    return np.logaddexp(*odds) - np.log(2)


def _log_pair_events(model: Model, one: NDArray, other: NDArray) -> Floats:
    events = model.source_events
    return np.log(2 * model.pair_rate * events[one] * events[other] / events.sum())


def _likeliest_pairs(
    presence: Floats, stray: Floats, model: Model
) -> tuple[NDArray[np.int64], Floats]:
    """Each event's best pairs by which pools are lit, and their log odds by that measure."""
    # A source with a dark pool must not make the list on the strength of its lit ones.
    merit = np.minimum(presence, 4) @ model.codes.T + np.log(model.source_events)
    shortlist = _best_columns(merit, _SHORTLIST)
    codes = model.codes[shortlist].astype(np.float32)
    gained = codes * (presence - stray).astype(np.float32)[:, None, :]
    overlaps = gained @ codes.transpose(0, 2, 1)
    left, right = np.triu_indices(shortlist.shape[1], 1)
    own = gained.sum(axis=2)
    one, other = shortlist[:, left], shortlist[:, right]
    scores = own[:, left] + own[:, right] - overlaps[:, left, right]
    scores = scores + stray.sum(axis=1, keepdims=True) + _log_pair_events(model, one, other)
    best = (np.arange(len(scores))[:, None], _best_columns(scores, _MOST_PAIRS))
    return np.stack([one[best], other[best]], axis=2), scores[best]


def _best_columns(scores: Floats, most: int) -> NDArray[np.int64]:
    most = min(most, scores.shape[1])
    return np.argpartition(-scores, most - 1, axis=1)[:, :most]


def _odds_of_pairs(
    evidence: Evidence,
    model: Model,
    by_strength: NDArray[np.float32],
    events: NDArray[np.int64],
    one: NDArray[np.int64],
    other: NDArray[np.int64],
) -> NDArray[np.float32]:
    """Sum over both strengths. In a pool that holds both sources, their levels add."""
    ladder = evidence.ladder
    first, second = by_strength[events, one], by_strength[events, other]
    common = model.codes[one] & model.codes[other]
    odds = log_sum_exp(first) + log_sum_exp(second)
    meet = common.any(axis=1)
    if not meet.any():
        return odds
    events, one, other, common = events[meet], one[meet], other[meet], common[meet]
    first, second = first[meet], second[meet]
    joint = np.zeros((len(events), ladder.strengths, ladder.strengths), np.float32)
    for pool in np.flatnonzero(common.any(axis=0)).tolist():
        rows = np.flatnonzero(common[:, pool])
        curves, rungs = [], []
        for sources, own_odds in ((one[rows], first), (other[rows], second)):
            curves.append(_curves(evidence, events[rows], pool, model.scatters[sources]))
            rungs.append(ladder.unshifted + model.shifts[sources, pool][:, None])
            own_odds[rows] -= np.take_along_axis(curves[-1], rungs[-1], axis=1)
        added = ladder.sums[rungs[0][:, 0], rungs[1][:, 0]]
        added = added + len(ladder.levels) * np.arange(len(rows))[:, None, None]
        joint[rows] += ((curves[0] + curves[1]) / 2).take(added)
    joint += first[:, :, None] + second[:, None, :]
    odds[meet] = log_sum_exp(joint.reshape(len(events), -1))
    return odds


def _curves(
    evidence: Evidence, events: NDArray[np.int64], pool: int, scatters: NDArray[np.int64]
) -> NDArray[np.float32]:
    curves = np.empty((len(events), len(evidence.ladder.levels)), np.float32)
    for scatter in np.unique(scatters):
        rows = scatters == scatter
        curves[rows] = evidence.at(scatter)[events[rows], pool]
    return curves
