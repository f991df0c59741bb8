"""The pools of a follow-up round, chosen to settle what the rounds so far left open.

``open[s, t]`` is the expected number of sample s's events that cannot yet be told from sample t's
or, in the last column, from background. Only a pool that holds s and not t bears on them. A faint
signal falls in proportion to the pool's size k, so such a pool adds information 1 / k**2. With x
the new information over what s's pools gave so far, a share 1 / (1 + x) stays open, and the pools
are chosen to minimise the sum. This is A-optimal design, restricted to pairs of explanations.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..design import Design
from ..names import join_names

Floats = NDArray[np.float64]

#: The events thought to be lost to dilution, for each one that was found.
_DILUTED_SHARE = 0.3
#: At 0 every event counts alike, and dominant samples take all the pools. At 1 every sample does.
_EVENNESS = 0.75
#: The search's time grows with the square of the samples, so it takes those with most open.
_MOST_CANDIDATES = 600
_EVENTS_AT_ONCE = 5000
_SWEEPS = 3


@dataclass(frozen=True)
class OpenEvents:
    """What the decoded rounds leave open about each sample."""

    design: Design
    #: By sample: its `calls`, its `open_events` and the main `reason` for them.
    summary: pd.DataFrame
    #: The positions in the design of the samples that a new pool may hold.
    candidates: NDArray[np.intp]
    #: ``open[s, t]`` for those samples, scaled so that one with many events does not take all.
    weights: Floats

    @classmethod
    def estimate(cls, design: Design, assignments: pd.DataFrame) -> "OpenEvents":
        """`assignments` has `event`, `sample`, `probability` and `called`."""
        count = len(design.samples)
        samples = pd.Index(design.samples).get_indexer(assignments["sample"])
        probabilities = assignments["probability"].to_numpy(float)
        is_called = assignments["called"].to_numpy(bool)
        calls = np.bincount(samples[is_called], minlength=count)
        undecided = np.bincount(samples, probabilities * ~is_called, count)
        found = calls + undecided
        # A sample that showed nothing is taken to have one event, which is still to be found.
        diluted = _DILUTED_SHARE * found + 1 / (1 + found)
        scale = (1 + found) ** -_EVENNESS
        ranking = np.argsort(-(diluted + undecided) * scale, kind="stable")
        candidates = np.sort(ranking[:_MOST_CANDIDATES])

        events = pd.factorize(assignments["event"])[0]
        rates = (found + 0.5) / (events.max(initial=0) + 2)
        weights = np.zeros((len(candidates), len(candidates) + 1))
        for _, rows in pd.Series(events).groupby(events // _EVENTS_AT_ONCE).indices.items():
            block = (
                events[rows] % _EVENTS_AT_ONCE,
                samples[rows],
                probabilities[rows],
                is_called[rows],
            )
            weights += _confusions(design, candidates, rates, *block)
        hidden = undecided.copy()
        hidden[candidates] = weights.sum(axis=1)

        # A faint event must be told from background, and from the samples that have the most.
        rivals = (found[candidates] + 1) * (1 - np.eye(len(candidates)))
        rivals /= np.maximum(rivals.sum(axis=1, keepdims=True), 1)
        weights += diluted[candidates, None] * np.column_stack([rivals, np.ones(len(rivals))]) / 2
        reasons = np.select([hidden > diluted, calls == 0], ["hidden", "silent"], "diluted")
        summary = pd.DataFrame(
            {
                "sample": design.samples,
                "calls": calls,
                "open_events": (hidden + diluted).round(1),
                "reason": reasons,
            }
        )
        return cls(design, summary, candidates, weights * scale[candidates, None])

    def propose(self, pools: int, number: int, groups: NDArray[np.intp] | None = None) -> Design:
        """Round `number`, in which every sample keeps its row.

        No pool is larger than the largest so far, or mixes samples of different `groups`.
        """
        design, candidates = self.design, self.candidates
        groups = np.zeros(len(candidates), np.intp) if groups is None else groups[candidates]
        largest = max(int(design.pool_sizes.max()), 1)
        # The floor gives a sample that was in no pool the information of a very large one.
        before = design.matrix[candidates] @ _information(np.maximum(design.pool_sizes, 1))
        before = np.maximum(before, _information(2 * largest))[:, None]
        members = np.zeros((pools, len(candidates)), dtype=bool)
        gained = np.zeros_like(self.weights)
        for _ in range(_SWEEPS):
            for pool in members:
                gained -= _contrasts(pool) / before
                pool[:] = _best_pool(self.weights, gained, before, groups, largest)
                gained += _contrasts(pool) / before
        matrix = np.zeros((len(design.samples), pools), dtype=bool)
        matrix[candidates] = members.T
        return Design(matrix, design.samples, [f"R{number}_P{pool + 1}" for pool in range(pools)])

    def explain(self, proposal: Design) -> pd.DataFrame:
        """The summary, with each sample's `pools` in the proposal."""
        names = np.array(proposal.pools, dtype=object)
        pools = dict(
            zip(proposal.samples, (join_names(names[row]) for row in proposal.matrix), strict=True)
        )
        return self.summary.assign(pools=self.summary["sample"].map(pools))


def _confusions(
    design: Design,
    candidates: NDArray[np.intp],
    rates: Floats,
    events: NDArray[np.intp],
    samples: NDArray[np.intp],
    probabilities: Floats,
    is_called: NDArray[np.bool_],
) -> Floats:
    """The part of ``open[s, t]`` that comes from events that were seen."""
    count = events.max() + 1
    columns = pd.Index(candidates).get_indexer(samples)  # The others go in the last column.
    present = np.zeros((count, len(candidates) + 1))
    np.add.at(present, (events, columns), probabilities)
    present[:, -1] += np.maximum(1 - present.sum(axis=1), 0)
    own = present[:, :-1]

    # Where the called samples fill all of a sample's pools, it may be there at its usual rate.
    filled = np.zeros((count, len(design.pools)), dtype=bool)
    np.logical_or.at(filled, events[is_called], design.matrix[samples[is_called]])
    is_covered = (~filled).astype(float) @ design.matrix[candidates].T == 0
    undecided = np.zeros_like(present)
    undecided[:, :-1] = np.maximum(own, rates[candidates] * is_covered)
    undecided[events[is_called], columns[is_called]] = 0

    others = np.maximum(present.sum(axis=1, keepdims=True) - own, 1e-9)
    confusions: Floats = (undecided[:, :-1] / others).T @ present
    np.fill_diagonal(confusions, 0)
    return confusions


def _information(sizes: NDArray[np.int64] | int) -> Floats:
    return 1 / np.square(sizes, dtype=float)


def _contrasts(pool: NDArray[np.bool_]) -> Floats:
    """The information that a pool gives on each sample against each rival."""
    return np.outer(pool, np.append(~pool, True)) * _information(max(int(pool.sum()), 1))


def _best_pool(
    weights: Floats, gained: Floats, before: Floats, groups: NDArray[np.intp], largest: int
) -> NDArray[np.bool_]:
    """Add the sample that settles the most, for as long as that outweighs the dilution."""
    pool, allowed = np.zeros(len(groups), dtype=bool), np.ones(len(groups), dtype=bool)
    best = -np.inf
    still_open = weights / (1 + gained)
    for size in range(1, largest + 1):
        settled = still_open - weights / (1 + gained + _information(size) / before)
        by_sample = settled @ np.append(~pool, True)
        totals = by_sample[pool].sum() + by_sample - settled[pool, :-1].sum(axis=0)
        totals[~allowed] = -np.inf
        if totals.max() <= best:
            break
        chosen, best = totals.argmax(), totals.max()
        pool[chosen] = True
        allowed &= ~pool & (groups == groups[chosen])
    return pool
