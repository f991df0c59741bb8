"""Codes that were found by search, stored as a symmetry and a few words that it multiplies.

In catalogue.tsv the pools stand in `cycles`. The code is all that comes of the `base_words`
(hexadecimal, a bit a pool) by turning every cycle a step, and by multiplying the places in every
cycle by `multiplier`. The tests prove each line.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from itertools import accumulate

import numpy as np

from ..code import Words
from ..request import Request
from ..subsets import bits

_CLOSEST = 3


@dataclass(frozen=True)
class StoredCode:
    """A packing's `strength` is its words' largest overlap; a union-free code's, its positives."""

    kind: str
    strength: int
    weight: int
    pools: int
    size: int
    multiplier: int
    cycles: tuple[int, ...]
    base_words: str

    @property
    def name(self) -> str:
        subsets = [math.comb(total, self.strength + 1) for total in (self.pools, self.weight)]
        letter = "S" if self.size * subsets[1] == subsets[0] else "packing "
        return f"{letter}({self.strength + 1},{self.weight},{self.pools})"

    @cached_property
    def words(self) -> Words:
        length = np.repeat(self.cycles, self.cycles)
        start = np.repeat([0, *accumulate(self.cycles[:-1])], self.cycles)
        place = np.arange(self.pools) - start
        period = self.cycles[0]
        factors = sorted({pow(self.multiplier, power, period) for power in range(period)})
        moves = np.array(
            [
                start + (factor * place + turn) % length
                for factor in factors
                for turn in range(period)
            ]
        )
        bases = [list(bits(int(word, 16))) for word in self.base_words.split(",")]
        images = np.sort(moves[:, bases].swapaxes(0, 1).reshape(-1, self.weight))
        return np.array(list(dict.fromkeys(map(tuple, images.tolist()))), np.int32)


@cache
def catalogue() -> list[StoredCode]:
    _, *lines = files(__package__).joinpath("catalogue.tsv").read_text("ascii").splitlines()
    codes = []
    for line in lines:
        kind, *numbers, cycles, base_words = line.split("\t")
        strength, weight, pools, size, multiplier = map(int, numbers)
        lengths = tuple(map(int, cycles.split(",")))
        codes.append(
            StoredCode(kind, strength, weight, pools, size, multiplier, lengths, base_words)
        )
    return codes


def stored_codes(kind: str, strength: int, weights: range, request: Request) -> list[StoredCode]:
    """The few codes of a kind that hold the samples in the fewest pools."""
    fitting = [
        code
        for code in catalogue()
        if code.kind == kind
        and code.size >= request.samples
        and code.weight in weights
        and code.strength == strength
    ]
    fitting.sort(key=lambda code: (code.pools, code.weight))
    # Under a size limit, also the first of each weight that has the pools to meet it unsplit.
    roomy = [code for code in fitting if code.pools >= request.fewest_pools(code.weight)]
    by_weight = {code.weight: code for code in reversed(roomy) if request.max_pool_size}
    lightest = [by_weight[weight] for weight in sorted(by_weight)[:_CLOSEST]]
    return list(dict.fromkeys([*fitting[:_CLOSEST], *lightest]))
