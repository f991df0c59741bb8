"""From the posterior to each sample's probability at each event, and each event's status."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..names import join_names
from .posterior import NOBODY, Posterior
from .prior import Indices
from .signal import Floats

#: The statuses of events that are given to their samples.
CALLED = ("unique", "shared")
#: The least probability at which a sample is listed for an event.
LEAST_LISTED = 0.05
# Why an explanation has no sample. The first is for those that have one.
_REASONS = np.array(["", "background", "inconsistent", "nonspecific"], dtype=object)

#: For each source, the samples that its events may belong to and the probability of each, the
#: most probable first. The list is empty for the nonspecific source.
Owners = Sequence[Sequence[tuple[int, float]]]


class Call(NamedTuple):
    status: str
    samples: str
    probability: float
    runner_up: str
    runner_up_probability: float
    candidates: str


class _Explanations(NamedTuple):
    """In terms of samples: by event, and then from the most probable down."""

    events: Indices
    probabilities: Floats
    #: Filled up with NOBODY.
    samples: Indices
    #: Places in _REASONS.
    reasons: Indices


def make_calls(
    posterior: Posterior, owners: Owners, samples: Sequence[str], min_probability: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row of `Call` for each event, and a row for each event and sample that is listed.

    The second table has `row`, `sample`, `probability`, `strength`, `called` and `offset`.
    """
    links = pd.DataFrame(
        [(source, *owner) for source, own in enumerate(owners) for owner in own],
        columns=["source", "sample", "share"],
    ).astype({"source": int, "sample": int, "share": float})
    present = _by_sample(posterior, links)
    present.insert(4, "called", present["probability"] > min_probability)
    calls = _calls(_explanations(posterior, links, len(owners)), present, samples)
    listed = present[present["probability"] >= LEAST_LISTED].reset_index(drop=True)
    return calls, listed.assign(sample=np.array(samples, dtype=object)[listed["sample"]])


def _by_sample(posterior: Posterior, links: pd.DataFrame) -> pd.DataFrame:
    table = posterior.marginals().merge(links, on="source").rename(columns={"event": "row"})
    table["probability"] *= table["share"]
    table = table[table["probability"] > 0]
    means = ["strength", "offset"]
    table[means] *= table[["probability"]].to_numpy()
    table = table.groupby(["row", "sample"], as_index=False)[["probability", *means]].sum()
    table[means] /= table[["probability"]].to_numpy()
    return table.assign(probability=table["probability"].clip(upper=1))


def _explanations(posterior: Posterior, links: pd.DataFrame, sources: int) -> _Explanations:
    """A set is named by each source's most probable sample, and a source alone by all of its."""
    is_further = links["source"].duplicated()
    first = links[~is_further].set_index("source").reindex(range(sources + 1))
    members = np.where(posterior.members < 0, sources, posterior.members)
    samples = -np.sort(-first["sample"].fillna(NOBODY).to_numpy(np.int64)[members], axis=1)
    shares = first["share"].fillna(1).to_numpy()[members].prod(axis=1)
    reasons = np.select(
        [samples[:, 0] >= 0, posterior.sizes > 0, posterior.is_inconsistent], [0, 3, 2], 1
    )

    rows, places = np.nonzero(np.isin(members, first.index[first["sample"].notna()]))
    alone = pd.DataFrame({"row": rows, "source": members[rows, places]})
    further = alone[~alone["row"].duplicated(keep=False)].merge(links[is_further], on="source")
    others = np.full((len(further), samples.shape[1]), NOBODY)
    others[:, 0] = further["sample"]
    rows = np.append(np.arange(len(samples)), further["row"])
    probabilities = posterior.probabilities[rows] * np.append(shares, further["share"])

    table = pd.DataFrame(np.vstack([samples, others]))
    table = table.assign(event=posterior.events[rows], reason=reasons[rows])
    sums = pd.Series(probabilities).groupby([table[column] for column in table], sort=False).sum()
    keys = sums.index.to_frame(index=False).to_numpy()
    order = np.lexsort((-sums.to_numpy(), keys[:, -2]))
    return _Explanations(keys[order, -2], sums.to_numpy()[order], keys[order, :-2], keys[order, -1])


def _calls(found: _Explanations, present: pd.DataFrame, samples: Sequence[str]) -> pd.DataFrame:
    count = found.events[-1] + 1
    best = np.searchsorted(found.events, np.arange(count))
    events, numbers, called = (present[name].to_numpy() for name in ("row", "sample", "called"))
    calls = np.bincount(events[called], minlength=count)
    with_samples = 1 - np.bincount(found.events, found.probabilities * (found.reasons > 0))
    has_no_sample = (found.reasons[best] > 0) & (calls == 0)
    has_no_sample &= (found.probabilities[best] > with_samples) | ~np.isin(range(count), events)
    is_guess = present.index.isin(present.groupby("row")["probability"].idxmax())
    is_named = called | (is_guess & ~has_no_sample[events])

    # The runner-up is the most probable explanation under which the answer would be wrong.
    width = len(samples) + 1
    held = np.isin(
        found.events[:, None] * width + found.samples, (events * width + numbers)[is_named]
    )
    agrees = held.sum(axis=1) == np.bincount(events[is_named], minlength=count)[found.events]
    agrees[has_no_sample[found.events]] = False
    agrees[best[has_no_sample]] = True
    rivals = np.flatnonzero(~agrees)
    rivals = rivals[np.diff(found.events[rivals], prepend=-1) > 0]

    @cache
    def names(chosen: tuple[int, ...]) -> str:
        return join_names(samples[number] for number in sorted(chosen) if number >= 0)

    def by_event(is_chosen: np.ndarray) -> list[str]:
        bounds = np.searchsorted(events[is_chosen], np.arange(count + 1)).tolist()
        chosen = tuple(numbers[is_chosen].tolist())
        return [names(chosen[first:last]) for first, last in pairwise(bounds)]

    probabilities = np.bincount(found.events, found.probabilities * agrees)
    is_only = is_named & (calls[events] < 2)
    probabilities[events[is_only]] = present["probability"][is_only]
    runners_up, rival_probabilities = np.full(count, "background", dtype=object), np.zeros(count)
    runners_up[found.events[rivals]] = _REASONS[found.reasons[rivals]] + np.array(
        [names(tuple(row)) for row in found.samples[rivals].tolist()], dtype=object
    )
    rival_probabilities[found.events[rivals]] = found.probabilities[rivals]
    statuses = np.array(["ambiguous", *CALLED], dtype=object)[calls.clip(max=2)]
    columns = (
        np.where(has_no_sample, _REASONS[found.reasons[best]], statuses).tolist(),
        by_event(is_named),
        probabilities.clip(max=1),
        runners_up.tolist(),
        rival_probabilities,
        by_event((present["probability"] >= LEAST_LISTED).to_numpy() & ~called),
    )
    return pd.DataFrame(dict(zip(Call._fields, columns, strict=True)))
