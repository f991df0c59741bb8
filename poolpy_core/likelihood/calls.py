"""From the posterior to each sample's probability at each event, and each event's status."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import prod
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..names import join_names
from .posterior import INCONSISTENT, NOBODY, Posterior

#: The statuses of events that are given to their samples.
CALLED = ("unique", "shared")
#: The least probability at which a sample is listed for an event.
LEAST_LISTED = 0.05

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


class _Explanation(NamedTuple):
    probability: float
    samples: frozenset[int]
    #: Where there are no samples, the status that says why.
    status: str = ""


def make_calls(
    posterior: Posterior, owners: Owners, samples: Sequence[str], min_probability: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row of `Call` for each event, and a row for each event and sample that is listed.

    The second table has `row`, `sample`, `probability`, `strength`, `called` and `offset`.
    """
    present = _by_sample(posterior, owners)
    events = np.unique(posterior.events)
    marginals = list(zip(present["sample"].tolist(), present["probability"].tolist(), strict=True))
    rows = list(zip(posterior.probabilities.tolist(), posterior.members.tolist(), strict=True))
    calls = [
        _call(_explanations(own, owners), dict(listed), samples, min_probability)
        for own, listed in zip(
            _grouped(rows, posterior.events, events),
            _grouped(marginals, present["row"].to_numpy(), events),
            strict=True,
        )
    ]
    listed = present[present["probability"] >= LEAST_LISTED].reset_index(drop=True)
    listed["sample"] = np.array(samples, dtype=object)[listed["sample"]]
    listed.insert(4, "called", listed["probability"] > min_probability)
    return pd.DataFrame(calls, columns=list(Call._fields)), listed


def _grouped(items: list, keys: np.ndarray, wanted: np.ndarray) -> Iterator[list]:
    bounds = (np.searchsorted(keys, wanted, side).tolist() for side in ("left", "right"))
    return (items[first:last] for first, last in zip(*bounds, strict=True))


def _by_sample(posterior: Posterior, owners: Owners) -> pd.DataFrame:
    links = pd.DataFrame(
        [(source, *owner) for source, own in enumerate(owners) for owner in own],
        columns=["source", "sample", "share"],
    ).astype({"source": int, "sample": int, "share": float})
    table = posterior.marginals().merge(links, on="source").rename(columns={"event": "row"})
    table["probability"] *= table["share"]
    table = table[table["probability"] > 0]
    means = ["strength", "offset"]
    table[means] *= table[["probability"]].to_numpy()
    table = table.groupby(["row", "sample"], as_index=False)[["probability", *means]].sum()
    table[means] /= table[["probability"]].to_numpy()
    return table.assign(probability=table["probability"].clip(upper=1))


def _explanations(rows: Iterable[tuple[float, list[int]]], owners: Owners) -> list[_Explanation]:
    """In terms of samples, the most probable first."""
    totals: dict[tuple[frozenset[int], str], float] = defaultdict(float)
    for probability, members in rows:
        owned = [owners[source] for source in members if source >= 0 and owners[source]]
        if not owned:
            status = {NOBODY: "background", INCONSISTENT: "inconsistent"}.get(members[0])
            totals[frozenset(), status or "nonspecific"] += probability
        elif len(owned) == 1:
            for sample, share in owned[0]:
                totals[frozenset([sample]), ""] += probability * share
        else:
            names, shares = zip(*(own[0] for own in owned), strict=True)
            totals[frozenset(names), ""] += probability * prod(shares)
    found = [_Explanation(probability, *key) for key, probability in totals.items()]
    return sorted(found, key=lambda one: -one.probability)


def _call(
    explanations: list[_Explanation],
    marginals: dict[int, float],
    samples: Sequence[str],
    min_probability: float,
) -> Call:
    def names(numbers: Iterable[int]) -> str:
        return join_names(samples[number] for number in sorted(numbers))

    best = explanations[0]
    named = {sample for sample, probability in marginals.items() if probability > min_probability}
    if len(named) > 1:
        status = "shared"
        probability = sum(one.probability for one in explanations if named <= one.samples)
    elif best.status and (
        not marginals or best.probability > 1 - sum(e.probability for e in explanations if e.status)
    ):
        status, probability = best.status, best.probability
    else:
        status = "unique" if named else "ambiguous"
        guess = max(marginals, key=marginals.__getitem__)
        named, probability = {guess}, marginals[guess]

    # The runner-up is the most probable explanation under which the answer would be wrong.
    rivals = (one for one in explanations if not named <= one.samples) if named else None
    rival = next(rivals or iter(explanations[1:]), _Explanation(0.0, frozenset(), "background"))
    possible = {sample for sample, own in marginals.items() if own >= LEAST_LISTED}
    return Call(
        status,
        names(named),
        min(probability, 1.0),
        rival.status or names(rival.samples),
        rival.probability,
        names(possible - named if status in CALLED else possible),
    )
