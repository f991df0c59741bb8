"""The sets of samples that explain one yes/no pattern.

An explanation is a set of samples. It overrules the negative pools that hold one of them and the
positive pools that hold none. `codes` gives each suspect's measured pools, and a set of suspects
is a bitset over positions in `codes`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .search_space import lowest, set_of

# A step is one look at one suspect.
_STEPS_PER_BRANCH = 10
_COPIES_PER_STEP = 8


class CutShortError(Exception):
    """The search used up its steps."""


class Steps:
    """A bound on work. It counts steps rather than seconds, so results do not vary by machine."""

    def __init__(self, left: int) -> None:
        self.left = left

    def spend(self, steps: int) -> None:
        self.left -= steps
        if self.left < 0:
            raise CutShortError


class Fit(NamedTuple):
    """Explanations that overrule the same pools: the suspects in all of them, and in any."""

    overruled: int
    always: int
    ever: int


class Cover(NamedTuple):
    """An explanation, and the `spare` suspects of which up to `room` could join it."""

    overruled: int
    chosen: int
    spare: list[int]
    room: int


def fits_of_any_size(codes: Sequence[int], positive: int, errors: int, steps: Steps) -> list[Fit]:
    """With no limit on positives, each choice of false negatives has one largest explanation."""
    fits = []
    for missed in _false_negative_choices(codes, positive, errors, steps):
        steps.spend(len(codes))
        possible = [s for s, code in enumerate(codes) if not code & ~(positive | missed)]
        once, twice = _coverage(codes, possible)
        overruled = missed | (positive & ~once)
        slack = errors - overruled.bit_count()
        if slack < 0:
            continue
        sole = positive & once & ~twice
        needed = [s for s in possible if codes[s] & sole]
        always, ever = set_of(needed), set_of(possible)
        fits.append(Fit(overruled, always, ever))
        fits += [
            Fit(overruled | (codes[s] & sole), always ^ 1 << s, ever ^ 1 << s)
            for s in needed
            if (codes[s] & sole).bit_count() <= slack
        ]
    return fits


def fits_within(
    codes: Sequence[int], positive: int, errors: int, limit: int, steps: Steps
) -> list[Fit]:
    """The explanations of at most `limit` samples."""
    found: dict[int, tuple[int, int]] = {}

    def record(overruled: int, always: int, ever: int) -> None:
        known_always, known_ever = found.get(overruled, (always, ever))
        found[overruled] = (known_always & always, known_ever | ever)

    for overruled, chosen, spare, _ in covers(codes, positive, errors, limit, steps):
        record(overruled, chosen, chosen)
        # Adding several spare samples at once shows nothing that adding each alone does not.
        for sample in spare:
            joined = chosen | 1 << sample
            record(overruled | (codes[sample] & ~positive), joined, joined)
    return [Fit(overruled, *sets) for overruled, sets in found.items()]


def covers(
    codes: Sequence[int], positive: int, errors: int, limit: int, steps: Steps
) -> Iterator[Cover]:
    """Every explanation within the limits is exactly one of these covers plus spare samples.

    The search takes a positive pool that is not yet explained, and tries each of its samples as the
    first one that is positive, and then that none is.
    """
    widest = max(((code & positive).bit_count() for code in codes), default=0)
    stack = [(positive, 0, 0, list(range(len(codes))), limit)]
    while stack:
        unexplained, overruled, chosen, allowed, room = stack.pop()
        slack = errors - overruled.bit_count()
        if unexplained.bit_count() > room * widest + slack:
            continue
        steps.spend(len(allowed) + _STEPS_PER_BRANCH)
        negative = ~(positive | overruled)
        allowed = [s for s in allowed if (codes[s] & negative).bit_count() <= slack] if room else []
        once, twice = _coverage(codes, allowed)
        overruled |= unexplained & ~once
        unexplained &= once
        if overruled.bit_count() > errors:
            continue
        if not unexplained:
            slack = errors - overruled.bit_count()
            spare = [s for s in allowed if (codes[s] & negative).bit_count() <= slack]
            yield Cover(overruled, chosen, spare, room)
        elif room == 1:
            yield from _last_choice(
                codes, allowed, unexplained, negative, overruled, chosen, errors
            )
        else:
            pool = lowest(unexplained & ~twice or unexplained)
            inside = [s for s in allowed if codes[s] & pool]
            outside = [s for s in allowed if not codes[s] & pool]
            steps.spend(len(inside) * len(allowed) // _COPIES_PER_STEP)
            stack.append((unexplained ^ pool, overruled | pool, chosen, outside, room))
            stack += [
                (
                    unexplained & ~codes[s],
                    overruled | (codes[s] & negative),
                    chosen | 1 << s,
                    inside[place:] + outside,
                    room - 1,
                )
                for place, s in enumerate(inside, start=1)
            ]


def _last_choice(
    codes: Sequence[int],
    allowed: list[int],
    unexplained: int,
    negative: int,
    overruled: int,
    chosen: int,
    errors: int,
) -> Iterator[Cover]:
    """With room for one more sample, each can be tried directly, and so can none."""
    if (overruled | unexplained).bit_count() <= errors:
        yield Cover(overruled | unexplained, chosen, [], 0)
    for sample in allowed:
        wrong = overruled | (unexplained & ~codes[sample]) | (codes[sample] & negative)
        if wrong.bit_count() <= errors:
            yield Cover(wrong, chosen | 1 << sample, [], 0)


def _false_negative_choices(
    codes: Sequence[int], positive: int, errors: int, steps: Steps
) -> set[int]:
    """Every set of at most `errors` negative pools that some suspects fill between them."""
    parts = {code & ~positive for code in codes}
    choices = latest = {0}
    for _ in range(errors):
        steps.spend(len(latest) * len(parts))
        joined = {choice | part for choice in latest for part in parts}
        latest = {choice for choice in joined if choice.bit_count() <= errors} - choices
        choices = choices | latest
    return choices


def _coverage(codes: Sequence[int], samples: list[int]) -> tuple[int, int]:
    """The pools that hold at least one of the samples, and at least two."""
    once = twice = 0
    for sample in samples:
        twice |= once & codes[sample]
        once |= codes[sample]
    return once, twice
