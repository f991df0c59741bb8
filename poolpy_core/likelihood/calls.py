"""From the probabilities of explanations to each event's status, samples and runner-up."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..names import join_names
from .explanations import BACKGROUND, FIRST_SOURCE, INCONSISTENT, Explanations
from .signal import Floats

#: The statuses of events that are given to their samples.
CALLED = ("unique", "shared")
_LEAST_CANDIDATE = 0.05


class Call(NamedTuple):
    status: str
    samples: str
    probability: float
    runner_up: str
    runner_up_probability: float
    candidates: str


def make_calls(
    explanations: Explanations,
    owners: Sequence[Sequence[str]],
    trust: Floats,
    min_probability: float,
) -> Iterator[Call]:
    """`owners` names the samples that have each code.

    `trust` is the chance that a code's event belongs to the first of them: below one where samples
    share the code, or where pools may have been swapped.
    """
    sticky = len(owners)
    probabilities = explanations.probabilities
    present = explanations.present[:, :sticky]
    no_sample = {
        "background": BACKGROUND,
        "inconsistent": INCONSISTENT,
        "nonspecific": FIRST_SOURCE + sticky,
    }
    first_pair = FIRST_SOURCE + sticky + 1
    labels = {column: status for status, column in no_sample.items()}

    def codes_in(event: int, column: int) -> list[int]:
        if column >= first_pair:
            sources = explanations.pairs[event, column - first_pair].tolist()
            return sorted(source for source in sources if source != sticky)
        return [] if column in labels else [column - FIRST_SOURCE]

    def names(codes: list[int]) -> str:
        return join_names(owners[code][0] for code in codes)

    for event, ranking in enumerate(np.argsort(-probabilities, axis=1, kind="stable")):
        chances, best = probabilities[event], int(ranking[0])
        codes = codes_in(event, best)
        status, probability = "shared", chances[best] * trust[codes].prod()
        if len(codes) < 2 or probability <= min_probability:
            codes = [int(np.argmax(present[event] * trust))]
            probability = present[event, codes[0]] * trust[codes[0]]
            status = "unique" if probability > min_probability else "ambiguous"
        if best in labels and chances[best] > 1 - sum(chances[column] for column in labels):
            status, codes, probability = labels[best], [], chances[best]

        # The runner-up is the likeliest explanation under which the answer would be wrong.
        rivals = (
            (column for column in ranking if not set(codes) <= set(codes_in(event, column)))
            if codes
            else iter(ranking[1:])
        )
        rival = int(next(rivals))
        runner_up = labels.get(rival) or names(codes_in(event, rival))
        rival_chance = chances[rival] * trust[codes_in(event, rival)].prod()
        if len(codes) == 1 and len(owners[codes[0]]) > 1:
            runner_up, rival_chance = join_names(owners[codes[0]][1:2]), probability

        called = codes if status in CALLED else []
        open_codes = np.flatnonzero(present[event] > _LEAST_CANDIDATE).tolist()
        candidates = [name for code in open_codes if code not in called for name in owners[code]]
        yield Call(
            status,
            names(codes),
            min(float(probability), 1.0),
            runner_up,
            float(rival_chance),
            join_names(candidates),
        )
