"""From the probabilities of explanations to each event's status, samples and runner-up."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..names import join_names
from .explanations import BACKGROUND, FIRST_SOURCE, INCONSISTENT, Explanations
from .signal import Floats

#: The statuses of events that are given to their samples.
CALLED = ("unique", "shared")
_NO_SAMPLE = ("background", "inconsistent", "nonspecific")
_LEAST_CANDIDATE = 0.05


class Call(NamedTuple):
    status: str
    samples: str
    probability: float
    runner_up: str
    runner_up_probability: float
    candidates: str


def make_calls(
    explanations: Explanations, owners: Floats, samples: Sequence[str], min_probability: float
) -> Iterator[Call]:
    """`owners` is the chance that a code's (row) event belongs to each sample (column)."""
    present = explanations.present[:, :-1] @ owners
    # A pair is named by each code's likeliest sample. The sticky source, which is last, has none.
    pairs = np.append(owners.argmax(axis=1), -1)[explanations.pairs]
    trust = np.append(owners.max(axis=1), 1)[explanations.pairs].prod(axis=2)
    no_sample = explanations.probabilities[
        :, [BACKGROUND, INCONSISTENT, FIRST_SOURCE + len(owners)]
    ]
    probabilities = np.hstack(
        [no_sample, explanations.alone[:, :-1] @ owners, explanations.paired * trust]
    )
    first_sample, first_pair = len(_NO_SAMPLE), len(_NO_SAMPLE) + len(samples)

    def samples_in(event: int, column: int) -> list[int]:
        if column >= first_pair:
            return sorted(set(pairs[event, column - first_pair].tolist()) - {-1})
        return [column - first_sample] if column >= first_sample else []

    def names(numbers: Iterable[int]) -> str:
        return join_names(samples[number] for number in numbers)

    for event, ranking in enumerate(np.argsort(-probabilities, axis=1, kind="stable")):
        chances, best = probabilities[event], int(ranking[0])
        named = samples_in(event, best)
        status, probability = "shared", chances[best]
        if len(named) < 2 or probability <= min_probability:
            named = [int(np.argmax(present[event]))]
            probability = present[event, named[0]]
            status = "unique" if probability > min_probability else "ambiguous"
        if best < first_sample and chances[best] > 1 - no_sample[event].sum():
            status, named, probability = _NO_SAMPLE[best], [], chances[best]

        # The runner-up is the likeliest explanation under which the answer would be wrong.
        rivals = (
            (column for column in ranking if not set(named) <= set(samples_in(event, column)))
            if named
            else iter(ranking[1:])
        )
        rival = int(next(rivals))
        possible = np.flatnonzero(present[event] > _LEAST_CANDIDATE).tolist()
        yield Call(
            status,
            names(named),
            min(float(probability), 1.0),
            _NO_SAMPLE[rival] if rival < first_sample else names(samples_in(event, rival)),
            float(chances[rival]),
            names(one for one in possible if status not in CALLED or one not in named),
        )
