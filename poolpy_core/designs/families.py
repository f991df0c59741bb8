"""Families: samples that are expected to share sites, and are therefore kept in separate pools.

Where two samples bind one site, the stronger hides the weaker in every pool that they share.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, listing
from ..tables import Source, read_table
from .code import NO_POOL, Words
from .draws import uniform
from .methods.robust_peaks import roomier_codes
from .options import Option
from .sample_names import SAMPLE_LABELS
from .swaps import every_swap_shows

_LABELS = ("family", "tf family")
_NO_FAMILY = {"", "-", "na", "n/a", "nan", "none", "unknown"}
_STEPS = 2_000
# Families that can be kept apart come before those that are too large to be.
_PRIORITY = 1_000


def read_families(source: Source) -> list[str] | None:
    """Read the column `family` of a sample sheet.

    Parameters
    ----------
    source : str, Path or Upload
        The sheet, as for `read_samples`.

    Returns
    -------
    list of str or None
        Each sample's family, which is empty if it has none. None if there is no such column.
    """
    table = read_table(source, SAMPLE_LABELS)
    has_both = table.find(*SAMPLE_LABELS) is not None and table.find(*_LABELS) is not None
    return table.texts(*_LABELS) if has_both else None


class Families:
    """`of_sample` numbers the families of two or more samples from 1, and is 0 for the others."""

    def __init__(self, labels: Sequence[str | None], samples: int) -> None:
        if isinstance(labels, str) or len(labels) != samples:
            raise InputError(f"give a family, or an empty one, for each of the {samples} samples.")
        spelled = [str(label).strip() for label in labels]
        keys = [label.casefold() for label in spelled]
        counts = Counter(key for key in keys if key not in _NO_FAMILY)
        shared = [key for key, count in counts.items() if count > 1]
        numbers = {key: number for number, key in enumerate(shared, 1)}
        self.of_sample = np.array([numbers.get(key, 0) for key in keys])
        self.names = ["", *(spelled[keys.index(key)] for key in shared)]
        self.sizes = np.bincount(self.of_sample)

    def kept_apart(self, option: Option) -> Option:
        """The option with its codes dealt out so that families share as few pools as possible.

        A slightly larger code is taken if that keeps more families apart.
        """
        first = option.code()
        order = self._deal(first.words)
        best, mixed = replace(option, order=tuple(order)), self._mixed(first.words[order])
        for code in roomier_codes(option.request, first) if option.batches == 1 else ():
            if not len(mixed):
                break
            if self.sizes[mixed].min() * code.weight > code.pools:
                continue
            code = replace(code, words=code.words[self._deal(code.words)])
            left = self._mixed(code.words)
            if len(left) < len(mixed) and every_swap_shows(code.words):
                best, mixed = replace(option, blocks=((code, 1),)), left
        return best

    def sentences(self, option: Option) -> Iterator[str]:
        mixed = self._mixed(option.code().words)
        if apart := [name for number, name in enumerate(self.names) if number not in [0, *mixed]]:
            yield f"No two samples of one family share a pool in: {listing(apart)}."

    def warnings(self, option: Option) -> Iterator[str]:
        mixed = self._mixed(option.code().words)
        if len(mixed):
            names = [f"{self.names[number]} ({self.sizes[number]} samples)" for number in mixed]
            yield (
                f"The design cannot keep these families apart: {listing(names)}. Where members of "
                "one bind the same site, the strongest may hide the others. Put them into "
                "separate batches, or assay them singly."
            )

    def _loads(self, words: Words) -> NDArray[np.int64]:
        """How many samples of each family are in each pool. The last column is for padding."""
        loads = np.zeros((len(self.names), words.max() + 2), np.int64)
        np.add.at(loads, (self.of_sample[:, None], words[: len(self.of_sample)]), 1)
        loads[0] = loads[:, NO_POOL] = 0
        return loads

    def _mixed(self, words: Words) -> NDArray[np.intp]:
        """The families that have two samples in one pool."""
        return np.flatnonzero((self._loads(words) > 1).any(axis=1))

    def _deal(self, words: Words) -> list[int]:
        """Which of the words each sample gets. There may be words to spare.

        A sample that shares a pool with a relative exchanges its word for the best other one,
        until none does. The costs are integers and the draws seeded, so every machine agrees.
        """
        samples = len(self.of_sample)
        family = np.pad(self.of_sample, (0, len(words) - samples))
        weights = (words != NO_POOL).sum(axis=1)
        order = np.arange(len(words))
        loads = self._loads(words)
        priority = np.where(self.sizes * weights.min() <= words.max() + 1, _PRIORITY, 1)
        priority[0] = 0
        for pick, tie in uniform((_STEPS, 2), seed=0, stream=0).tolist():
            held = words[order]
            # How many relatives each sample meets in its pools, and then how many it would meet.
            met = loads[family[:, None], held].sum(axis=1) - weights[order]
            crowded = np.flatnonzero(met > 0)
            if not len(crowded):
                break
            one = crowded[int(pick * len(crowded))]
            overlaps = np.isin(held, np.setdiff1d(held[one], NO_POOL)).sum(axis=1)
            one_would = loads[family[one]][held].sum(axis=1) - overlaps
            other_would = loads[:, held[one]].sum(axis=1)[family] - overlaps
            change = priority[family[one]] * (one_would - met[one])
            change += priority[family] * (other_would - met)
            change[family == family[one]] = 1
            if change.min() <= 0:
                equals = np.flatnonzero(change == change.min())
                other = equals[int(tie * len(equals))]
                for giver, taker in (one, other), (other, one):
                    loads[family[giver], held[giver]] -= 1
                    loads[family[giver], held[taker]] += 1
                loads[0] = loads[:, NO_POOL] = 0
                order[[one, other]] = order[[other, one]]
        return order[:samples].tolist()
