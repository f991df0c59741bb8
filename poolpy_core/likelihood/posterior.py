"""The posterior probability of each explanation of each event."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .prior import Indices, SetPrior
from .search import NoiseModel, Sets, search
from .signal import Floats

#: In `members`: an empty place, and the explanation that the pools follow no set.
NOBODY, INCONSISTENT = -1, -2
_LEAST_PROBABILITY, _WORTH_REFITTING = 1e-5, 2e-3


@dataclass(frozen=True)
class Posterior:
    """A row for each event and explanation, by event and then from the most probable down.

    `members` lists the explanation's sources and is filled up with NOBODY. So a row of NOBODY is
    background.
    """

    events: Indices
    probabilities: Floats
    members: Indices
    strengths: Floats
    offsets: Floats

    @classmethod
    def infer(
        cls, model: NoiseModel, prior: SetPrior, inconsistent: Floats, slack: Floats | float = 0.0
    ) -> "Posterior":
        """`inconsistent` is each event's log likelihood if its pools follow no set."""
        return cls.of(search(model, prior, slack), prior, inconsistent)

    @classmethod
    def of(cls, fitted: Iterable[Sets], prior: SetPrior, inconsistent: Floats) -> "Posterior":
        """As if these were the only sets."""
        count = len(inconsistent)
        zeros = np.zeros((count, 1))
        # Until they are normalised below, the probabilities are log odds.
        odds = inconsistent + np.log(prior.inconsistent)
        parts = [cls(np.arange(count), odds, np.full((count, 1), INCONSISTENT), zeros, zeros)]
        for sets in fitted:
            odds = sets.log_likelihoods + prior.log_weights(sets.members)
            parts.append(cls(sets.events, odds, sets.members, sets.strengths, sets.offsets))
        joined = cls.join(parts)
        best = np.full(count, -np.inf)
        np.maximum.at(best, joined.events, joined.probabilities)
        weights = np.exp(joined.probabilities - best[joined.events])
        weights /= np.bincount(joined.events, weights)[joined.events]
        return replace(joined, probabilities=weights)._pruned()

    @classmethod
    def join(cls, parts: Sequence["Posterior"]) -> "Posterior":
        width = max(part.members.shape[1] for part in parts)

        def padded(name: str, filler: int) -> NDArray:
            tables = [getattr(part, name) for part in parts]
            gaps = [((0, 0), (0, width - table.shape[1])) for table in tables]
            pairs = zip(tables, gaps, strict=True)
            return np.vstack([np.pad(table, gap, constant_values=filler) for table, gap in pairs])

        joined = cls(
            np.concatenate([part.events for part in parts]),
            np.concatenate([part.probabilities for part in parts]),
            padded("members", NOBODY),
            padded("strengths", 0),
            padded("offsets", 0),
        )
        return joined[np.lexsort((-joined.probabilities, joined.events))]

    def __getitem__(self, rows: NDArray) -> "Posterior":
        return Posterior(*(values[rows] for values in vars(self).values()))

    @property
    def sizes(self) -> Indices:
        return (self.members >= 0).sum(axis=1)

    @property
    def is_inconsistent(self) -> NDArray[np.bool_]:
        return self.members[:, 0] == INCONSISTENT

    def probable_sets(self) -> list[Sets]:
        """By size, the sets that are worth fitting again after a small change of the model."""
        events = np.unique(self.events)
        found = [Sets.unfitted(events, np.zeros((len(events), 0), np.int64))]
        sizes = np.where(self.probabilities > _WORTH_REFITTING, self.sizes, 0)
        for size in np.unique(sizes[sizes > 0]).tolist():
            own = self[sizes == size]
            found.append(Sets.unfitted(own.events, own.members[:, :size], own.strengths[:, :size]))
        return found

    def marginals(self) -> pd.DataFrame:
        """`event`, `source` and its `probability`, with its mean `strength` and `offset`."""
        rows, places = np.nonzero(self.members >= 0)
        weights = self.probabilities[rows]
        terms = {
            "event": self.events[rows],
            "source": self.members[rows, places],
            "probability": weights,
            "strength": weights * self.strengths[rows, places],
            "offset": weights * self.offsets[rows, places],
        }
        table = pd.DataFrame(terms).groupby(["event", "source"], as_index=False).sum()
        table[["strength", "offset"]] /= table[["probability"]].to_numpy()
        return table

    def updated_prior(
        self, prior: SetPrior, searched: float, weights: Floats | None = None
    ) -> SetPrior:
        """One step of expectation-maximisation. `weights` stands in for the probabilities."""
        weights = self.probabilities if weights is None else weights
        rows, places = np.nonzero(self.members >= 0)
        sources = len(prior.shares)
        by_source = np.bincount(self.members[rows, places], weights[rows], sources).astype(float)
        by_size = np.bincount(self.sizes, weights, prior.largest + 1)[1:].astype(float)
        inconsistent = weights[self.is_inconsistent].sum()
        return SetPrior.from_counts(by_source, by_size, inconsistent, searched)

    def combined_with(self, other: "Posterior") -> "Posterior":
        """The joint posterior of two independent parts of the same events, as gains and losses."""
        firsts, lasts = (np.searchsorted(other.events, self.events, s) for s in ("left", "right"))
        own = np.repeat(np.arange(len(firsts)), lasts - firsts)
        theirs = np.arange(len(own)) - np.searchsorted(own, own) + firsts[own]
        probabilities = self.probabilities[own] * other.probabilities[theirs]
        kept = probabilities >= _LEAST_PROBABILITY
        one, two = self[own[kept]], other[theirs[kept]]
        # One source cannot act both ways.
        two.members[(two.members[:, :, None] == one.members[:, None, :]).any(axis=2)] = NOBODY
        members = np.hstack([one.members, two.members])
        members[(members == INCONSISTENT) & (members >= 0).any(axis=1, keepdims=True)] = NOBODY
        order = np.argsort(members == NOBODY, axis=1, kind="stable")
        strengths, offsets = (
            np.hstack([one.strengths, two.strengths]),
            np.hstack([one.offsets, two.offsets]),
        )
        tables: list[NDArray] = [members, strengths, offsets]
        packed = (np.take_along_axis(table, order, axis=1) for table in tables)
        return Posterior.join([Posterior(one.events, probabilities[kept], *packed)])._pruned()

    def _pruned(self) -> "Posterior":
        # Each event keeps a runner-up, however improbable.
        ranks = np.arange(len(self.events)) - np.searchsorted(self.events, self.events)
        kept = self[(self.probabilities >= _LEAST_PROBABILITY) | (ranks < 2)]
        width = kept.sizes.max(initial=1)
        members, strengths = kept.members[:, :width], kept.strengths[:, :width]
        return replace(kept, members=members, strengths=strengths, offsets=kept.offsets[:, :width])
