"""The one error type for users' mistakes, and help in wording it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Mistakes in what a user gave. Each message names the file, the place and the fix.

    Parameters
    ----------
    *problems
        A message for each mistake. They are kept as `problems`.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return "\n  - ".join([f"{len(self.problems)} problems:", *self.problems])


class Problems:
    """Gathers mistakes, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, problem: str) -> None:
        self.found.append(problem)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Record an InputError raised in the block and carry on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.problems)

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest known word, with a leading space; empty if none is near."""
    spelling = {option.casefold(): option for option in known}
    nearest = get_close_matches(word.casefold(), spelling, n=1)
    return f" Did you mean '{spelling[nearest[0]]}'?" if nearest else ""


def listing(names: Sequence[str], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
