"""Which of a design's pools a label in a readout file means."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from ...errors import InputError, listing, suggestion
from ...limits import MAX_NAME_CHARACTERS
from ...tables import label_key

_NUMBERED = re.compile(r"(.*?)[\W_]*([0-9]{1,9})(?:\.0+)?")
_REPLICATE = re.compile(r"(.*?)(?:^|[\W_]+)rep(?:licate)?[\W_]*\d+\)?", re.IGNORECASE)
_GENERIC_STEMS = {"", "p", "pool"}


class PoolLabels:
    """A label matches by name, whatever its case and spacing, or else by the number in the name.

    So `3`, `P3` and `pool 03` all mean the pool named `Pool 3`, wherever it stands. With
    `count_from`, or where the names hold no numbers, a bare number is a position instead.
    """

    def __init__(self, pools: Sequence[str], count_from: int | None = None) -> None:
        if count_from not in (None, 0, 1):
            raise InputError(f"pools are counted from 0 or 1, not from {count_from}.")
        self.pools = pools
        self._exact = set(pools)
        self._by_key = _unambiguous((label_key(pool), pool) for pool in pools)
        numbered = [(parts, pool) for pool in pools if (parts := _stem_and_number(pool))]
        self._by_parts = _unambiguous(numbered)
        self._by_number = _unambiguous((number, pool) for (_, number), pool in numbered)
        if len(self._by_number) < len(pools):
            self._by_number = {}
        self._stems = _GENERIC_STEMS | {stem for (stem, _), _ in numbered}
        has_digits = any(character.isdigit() for pool in pools for character in pool)
        self.count_from = count_from if has_digits or count_from is not None else 1

    def find(self, label: str) -> str | None:
        if self.count_from is not None and label.isdecimal() and len(label) < 10:
            position = int(label) - self.count_from
            return self.pools[position] if 0 <= position < len(self.pools) else None
        if label in self._exact:
            return label
        if pool := self._by_key.get(label_key(label)):
            return pool
        parts = _stem_and_number(label)
        if parts is None or label.startswith(tuple("-−+.,<>≤≥*")):
            return None
        generic = self._by_number.get(parts[1]) if parts[0] in _GENERIC_STEMS else None
        return self._by_parts.get(parts, generic)

    def find_replicate(self, label: str) -> str | None:
        """As `find`, but `P3 rep2` means P3."""
        return self.find(label) or self.find(without_replicate(label))

    def resembles(self, label: str) -> bool:
        """Whether the label is a pool's, or was plainly meant as one."""
        parts = _stem_and_number(label)
        return bool(self.find(label) or (parts and parts[0] in self._stems))

    def count(self, labels: Iterable[str], *, by_name: bool = False) -> int:
        """How many different pools the labels mean. Bare numbers do not count `by_name`."""
        kept = (label for label in set(labels) if not (by_name and _is_bare_number(label)))
        return len({self.find_replicate(label) for label in kept} - {None})

    def unknown(self, labels: Sequence[str]) -> str:
        """The part of an error message that names labels which mean no pool."""
        shown = listing([repr(label[:40]) for label in labels])
        ends = " to ".join(dict.fromkeys([self.pools[0], self.pools[-1]]))
        message = f"the design has no pool {shown}. Its pools are {ends}."
        if any(map(_is_bare_number, labels)):
            return message + " If the numbers are positions, say so with --count-from 0 or 1."
        return message + (
            "" if self.resembles(labels[0]) else suggestion(labels[0][:40], self.pools)
        )

    def how_read(self, labels: Iterable[str]) -> list[str]:
        """A sentence on the labels that were not the pools' own names, if there were any."""
        found = {label: self.find(label) for label in labels}
        pairs = [
            f"{label} as {pool}"
            for label, pool in found.items()
            if pool and label_key(label) != label_key(pool)
        ]
        rule = (
            "by the numbers in the design's pool names"
            if self.count_from is None
            else f"as positions in the design, counting from {self.count_from}"
        )
        return [f"Pools were matched {rule}: {listing(pairs, most=6)}."] if pairs else []


def without_replicate(label: str) -> str:
    match = len(label) <= MAX_NAME_CHARACTERS and _REPLICATE.fullmatch(label)
    return match[1] if match else label


def _stem_and_number(label: str) -> tuple[str, int] | None:
    match = len(label) <= MAX_NAME_CHARACTERS and _NUMBERED.fullmatch(label)
    return (label_key(match[1]), int(match[2])) if match else None


def _is_bare_number(label: str) -> bool:
    return label.replace(".", "").isdecimal()


def _unambiguous(pairs: Iterable[tuple]) -> dict:
    listed = list(pairs)
    uses = Counter(key for key, _ in listed)
    return {key: pool for key, pool in listed if uses[key] == 1}
