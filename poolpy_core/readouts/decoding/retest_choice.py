"""The fewest single-sample retests that tell the fitting sets apart."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from .positive_sets import CutShortError, Steps, covers
from .search_space import members, union

_LISTING_STEPS = 200_000
_SHRINKING_STEPS = 100_000
_MOST_EXPLANATIONS = 5_000


def fewest_retests(
    codes: Sequence[int], positive: int, errors: int, limit: int, candidates: int
) -> tuple[int, bool]:
    """The retests, and whether no fewer would do. They are always enough."""
    try:
        explanations = _list_explanations(codes, positive, errors, limit)
    except CutShortError:
        return candidates, False
    known = set(explanations)
    # Nothing but its own retest tells two sets apart that differ in one sample.
    forced = union(
        1 << sample
        for explanation in explanations
        for sample in members(explanation)
        if explanation ^ 1 << sample in known
    )
    best = candidates
    for sample in reversed(members(candidates & ~forced)):
        fewer = best ^ 1 << sample
        if len({explanation & fewer for explanation in explanations}) == len(known):
            best = fewer
    steps = Steps(_SHRINKING_STEPS)
    with suppress(CutShortError):
        while (smaller := _enough(explanations, forced, best.bit_count() - 1, steps)) is not None:
            best = smaller
        return best, True
    return best, False


def _list_explanations(codes: Sequence[int], positive: int, errors: int, limit: int) -> list[int]:
    steps = Steps(_LISTING_STEPS)
    found: list[int] = []
    for explanation in _explanations(codes, positive, errors, limit, steps):
        found.append(explanation)
        if len(found) > _MOST_EXPLANATIONS:
            raise CutShortError
    return found


def _explanations(
    codes: Sequence[int], positive: int, errors: int, limit: int, steps: Steps
) -> Iterator[int]:
    for cover in covers(codes, positive, errors, limit, steps):
        stack = [(cover.overruled, cover.chosen, 0, cover.room)]
        while stack:
            overruled, chosen, start, room = stack.pop()
            yield chosen
            for place in range(start, len(cover.spare) if room else 0):
                steps.spend(1)
                sample = cover.spare[place]
                wrong = overruled | (codes[sample] & ~positive)
                if wrong.bit_count() <= errors:
                    stack.append((wrong, chosen | 1 << sample, place + 1, room - 1))


def _enough(explanations: list[int], forced: int, most: int, steps: Steps) -> int | None:
    """At most `most` retests that tell the explanations apart, if there are such."""
    stack = [(forced, 0)] if forced.bit_count() <= most else []
    while stack:
        retests, passed_over = stack.pop()
        steps.spend(len(explanations))
        difference = _closest_confusion(explanations, retests, passed_over)
        if difference is None:
            return retests
        if retests.bit_count() < most:
            for sample in members(difference):
                stack.append((retests | 1 << sample, passed_over))
                passed_over |= 1 << sample
    return None


def _closest_confusion(explanations: list[int], retests: int, passed_over: int) -> int | None:
    """The samples that would separate two explanations which the retests leave alike."""
    first: dict[int, int] = {}
    differences = [
        (explanation ^ alike) & ~passed_over
        for explanation in explanations
        if (alike := first.setdefault(explanation & retests, explanation)) != explanation
    ]
    return min(differences, key=int.bit_count, default=None)
