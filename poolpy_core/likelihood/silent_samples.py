"""Samples without events, and the other samples that their signal may have gone to.

Where one code is part of another, the counts cannot tell these cases from a dead sample.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from ..errors import listing

#: By sample, how many events it was given.
Tally = NDArray[np.int64]

# Enough to name them all in a binary design of four pools.
_MOST_THIRDS, _MOST_PARTNERS = 7, 7


def look_alikes(design: Design, number: int, events: Tally) -> str:
    """Sentences to add to the warning about a sample without events."""
    warning = ""
    if thirds := _thirds(design, number, events):
        warning += f" If it always goes together with a partner, the two would pass for {thirds}."
    if guises := disguises(design, number, events):
        warning += f" Left out of one pool, it would pass for {guises}."
    return warning


def _thirds(design: Design, silent: int, events: Tally) -> str:
    cases = [
        f"{guise} (with {'any of ' * (len(partners) > 1)}{listing(partners, _MOST_PARTNERS)})"
        for guise, partners in islice(shared_disguises(design, silent, events), _MOST_THIRDS + 1)
    ]
    if len(cases) > _MOST_THIRDS:
        cases[-1] = "others"
    return " or ".join(cases)


def disguises(design: Design, silent: int, events: Tally) -> str:
    """For a sentence, the samples whose events may be those of a silent one that missed a pool."""
    codes, code = design.matrix, design.matrix[silent]
    parts = np.flatnonzero((events > 0) & (design.pools_per_sample == code.sum() - 1))
    one_pool_less = parts[~codes[parts][:, ~code].any(axis=1)]
    return " or ".join(
        f"{design.samples[other]} (without {design.pools[(code & ~codes[other]).argmax()]})"
        for other in one_pool_less.tolist()
    )


def shared_disguises(design: Design, silent: int, events: Tally) -> Iterator[tuple[str, list[str]]]:
    """The samples whose events may be a silent one's and a partner's, each with such partners.

    Those with the most events come first, because most is at stake there.
    """
    codes, code = design.matrix, design.matrix[silent]
    holds_code = codes[:, code].all(axis=1)
    guises = np.flatnonzero((events > 0) & holds_code)
    for guise in guises[np.argsort(-events[guises], kind="stable")].tolist():
        rest, outside = codes[guise] & ~code, ~codes[guise]
        is_partner = ~holds_code & codes[:, rest].all(axis=1) & ~codes[:, outside].any(axis=1)
        if rest.any() and is_partner.any():
            yield design.samples[guise], [design.samples[one] for one in np.flatnonzero(is_partner)]
