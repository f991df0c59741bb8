"""A search for the sets of sources that hold an event's posterior probability.

There are too many sets to list, and nearly all are negligible. Sets are grown one source at a time
in a beam. Then each source of the best sets is taken out and replaced, so that every call has been
compared with its best rivals. All events are searched together, as rows of arrays. The idea is that
of shotgun stochastic search (Hans, Dobra and West 2007), without the random draws.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from .prior import Indices, SetPrior
from .signal import Floats

# For each event and size: the most sets that are extended, and the most that are fitted.
_BEAM, _MOST_FITTED = 12, 48
# In log odds, how far a set may lie below the best of its own size, and below the best smaller one.
_SAME_SIZE_MARGIN, _FITTING_MARGIN, _EXTENDING_MARGIN = 10.0, 7.0, 4.0
_REVISED_SETS, _REVISIONS = 2, 2
_SCORES_AT_ONCE = 200_000


@dataclass(frozen=True)
class Sets:
    """Explanations of one size. A row is an event and a set, and a column is one of its sources."""

    events: Indices
    members: Indices
    #: On the noise model's own scale. Before a fit they are starting values, or NaN.
    strengths: Floats
    #: Where each source lies within its event, or 0 where that has no meaning.
    offsets: Floats
    #: The log marginal likelihood, less any term that is the same for all sets of an event.
    log_likelihoods: Floats
    #: How much further sources are likely to add to it, net of their prior. It keeps a set that
    #: explains part of an event in the beam.
    headroom: Floats

    @classmethod
    def unfitted(cls, events: Indices, members: Indices, strengths: Floats | None = None) -> "Sets":
        starts = np.full(members.shape, np.nan) if strengths is None else strengths
        log_likelihoods, headroom = np.zeros((2, len(events)))
        return cls(events, members, starts, np.zeros(members.shape), log_likelihoods, headroom)

    @classmethod
    def join(cls, parts: Sequence["Sets"]) -> "Sets":
        columns = ([getattr(part, one.name) for part in parts] for one in fields(cls))
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.events)

    def __getitem__(self, rows: NDArray | slice) -> "Sets":
        return Sets(*(getattr(self, one.name)[rows] for one in fields(self)))


class NoiseModel(Protocol):
    """How the sources of a block of events show in its pools."""

    def __len__(self) -> int:
        """The number of events."""

    def fit(self, sets: Sets) -> Sets:
        """The same sets, which may be empty, with strengths, offsets and log likelihoods."""

    def addition_scores(self, sets: Sets) -> NDArray[np.floating]:
        """By fitted set and source, a quick estimate of the log Bayes factor for adding it.

        It includes the change in headroom. It only decides which sets are fitted, so it should
        err on the high side.
        """


def search(model: NoiseModel, prior: SetPrior, slack: Floats | float = 0.0) -> list[Sets]:
    """The fitted sets of each size, from the empty ones upwards.

    By event, `slack` is how much further than usual the smallest sets may lie below the empty one.
    """
    state = _Search(model, prior, slack)
    state.extend()
    for _ in range(_REVISIONS):
        if state.reduce():
            state.extend()
    return [level.sets for level in state.levels]


class _Level:
    """The sets of one size that have been fitted so far."""

    def __init__(self, size: int, events: int) -> None:
        self.sets = Sets.unfitted(np.zeros(0, np.int64), np.zeros((0, size), np.int64))
        self.keys, self.scores = np.zeros(0, np.uint64), np.zeros(0)
        #: By event, the best score, and the best with its headroom.
        self.best, self.most_promising = np.full((2, events), -np.inf)
        #: The keys of the sets that have been extended, that must be, and that have been reduced.
        self.extended = self.required = self.reduced = self.keys

    def add(self, sets: Sets, keys: NDArray[np.uint64], scores: Floats) -> None:
        self.sets = Sets.join([self.sets, sets])
        self.keys, self.scores = np.append(self.keys, keys), np.append(self.scores, scores)
        np.maximum.at(self.best, sets.events, scores)
        np.maximum.at(self.most_promising, sets.events, scores + sets.headroom)


class _Search:
    def __init__(self, model: NoiseModel, prior: SetPrior, slack: Floats | float) -> None:
        self.model, self.prior, self.slack = model, prior, slack
        # A sum of random words names a set, whatever the order of its sources.
        words = np.random.default_rng(0).bit_generator.random_raw(len(prior.shares) + len(model))
        self.source_words, self.event_words = np.split(words, [len(prior.shares)])
        self.levels = [_Level(0, len(model))]
        self._fit(Sets.unfitted(np.arange(len(model)), np.zeros((len(model), 0), np.int64)))

    def extend(self) -> None:
        """Add one source to the most probable sets of each size, from the smallest upwards."""
        smaller = np.full(len(self.model), -np.inf)
        for size in range(self.prior.largest):
            if size == len(self.levels):
                return
            level = self.levels[size]
            floor = np.maximum(
                level.most_promising - _SAME_SIZE_MARGIN, smaller - _EXTENDING_MARGIN
            )
            chosen = _top(level.sets.events, level.scores + level.sets.headroom, floor, _BEAM)
            chosen |= np.isin(level.keys, level.required)
            chosen &= ~np.isin(level.keys, level.extended)
            level.extended = np.append(level.extended, level.keys[chosen])
            smaller = np.maximum(smaller, level.best - self.slack * (size < 2))
            if chosen.any():
                self._fit(self._extensions(level.sets[chosen], smaller - _FITTING_MARGIN))

    def reduce(self) -> bool:
        """Take each source out of the best sets in turn. False if all have been treated so."""
        events = np.concatenate([level.sets.events for level in self.levels])
        scores = np.concatenate([level.scores for level in self.levels])
        floor = np.max([level.best for level in self.levels], axis=0) - _EXTENDING_MARGIN
        ends = np.cumsum([len(level.keys) for level in self.levels])
        tops = np.split(_top(events, scores, floor, _REVISED_SETS), ends[:-1])
        is_changed = False
        for size, level in enumerate(self.levels[2:], start=2):
            chosen = tops[size] & ~np.isin(level.keys, level.reduced)
            if chosen.any():
                is_changed = True
                level.reduced = np.append(level.reduced, level.keys[chosen])
                subsets = _subsets(level.sets[chosen])
                self._fit(subsets)
                self.levels[size - 1].required = self._keys(subsets)
        return is_changed

    def _extensions(self, sets: Sets, floor: Floats) -> Sets:
        size = sets.members.shape[1] + 1
        best = self.levels[size].most_promising.copy() if size < len(self.levels) else floor.copy()
        bases = sets.log_likelihoods + self.prior.log_shares[sets.members].sum(axis=1)
        bases += self.prior.log_size_weights[size] + sets.headroom
        found = []
        step = max(1, _SCORES_AT_ONCE // len(self.prior.shares))
        for first in range(0, len(sets), step):
            part = sets[first : first + step]
            scores = self.model.addition_scores(part) + self.prior.log_shares
            scores += bases[first : first + step, None]
            np.put_along_axis(scores, part.members, -np.inf, axis=1)
            np.maximum.at(best, part.events, scores.max(axis=1))
            least = np.maximum(floor, best - _SAME_SIZE_MARGIN)[part.events]
            is_kept = scores >= least[:, None]
            if len(full := np.flatnonzero(np.count_nonzero(is_kept, axis=1) > _MOST_FITTED)):
                last = np.partition(scores[full], -_MOST_FITTED)[:, [-_MOST_FITTED]]
                is_kept[full] = scores[full] >= last
            rows, sources = np.divmod(np.flatnonzero(is_kept), scores.shape[1])
            found.append((first + rows, sources, scores[rows, sources]))
        rows, sources, scores = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(-scores, kind="stable")
        rows, sources, scores = rows[order], sources[order], scores[order]
        larger = Sets.unfitted(
            sets.events[rows],
            np.column_stack([sources, sets.members[rows]]),
            np.column_stack([np.full(len(rows), np.nan), sets.strengths[rows]]),
        )
        distinct = np.unique(self._keys(larger), return_index=True)[1]
        larger, scores = larger[distinct], scores[distinct]
        return larger[_top(larger.events, scores, best - _SAME_SIZE_MARGIN, _MOST_FITTED)]

    def _fit(self, sets: Sets) -> None:
        """Fit and keep those of the sets that are new."""
        size = sets.members.shape[1]
        if size == len(self.levels):
            if not len(sets):
                return
            self.levels.append(_Level(size, len(self.model)))
        level = self.levels[size]
        keys, rows = np.unique(self._keys(sets), return_index=True)
        is_new = ~np.isin(keys, level.keys)
        if is_new.any():
            # In the order of events, which keeps the model's look-ups close together in memory.
            order = np.flatnonzero(is_new)[np.argsort(sets.events[rows[is_new]], kind="stable")]
            fitted = self.model.fit(sets[rows[order]])
            scores = fitted.log_likelihoods + self.prior.log_weights(fitted.members)
            level.add(fitted, keys[order], scores)

    def _keys(self, sets: Sets) -> NDArray[np.uint64]:
        return self.event_words[sets.events] + self.source_words[sets.members].sum(axis=1)


def _subsets(sets: Sets) -> Sets:
    return Sets.join(
        [
            Sets.unfitted(
                sets.events, np.delete(sets.members, out, 1), np.delete(sets.strengths, out, 1)
            )
            for out in range(sets.members.shape[1])
        ]
    )


def _top(events: Indices, scores: Floats, floor: Floats, most: int) -> NDArray[np.bool_]:
    """Which rows are among the `most` best of their event, and no lower than its `floor`."""
    rows = np.flatnonzero(scores >= floor[events])
    rows = rows[np.lexsort((-scores[rows], events[rows]))]
    ranks = np.arange(len(rows)) - np.searchsorted(events[rows], events[rows])
    chosen = np.zeros(len(events), dtype=bool)
    chosen[rows[ranks < most]] = True
    return chosen
