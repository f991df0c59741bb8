"""What a design costs after its first round.

A retest is a sample that is in some, but not all, of the sets of up to the maximum positives that
fit its batch's readout: one of the decoder's candidates.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from .code import Code, even_sizes
from .components import pool_batches
from .draws import drawn_set, uniform
from .positive_counts import count_probabilities, positive_pool_probability, set_count
from .request import Request
from .subsets import CoverSearch, SearchLimitReached, all_sets, bits, bitsets, readout_keys

# Effort is counted in steps, never in seconds, so that every machine gives the same figures.
_MAX_SETS = 150_000
_MAX_TRIALS = 1_000
_MIN_TRIALS = 20
_MEAN_EFFORT = 40
_MAX_EFFORT = 1_500
_MAX_SUSPECTS = 300

ESTIMATES = ("exact", "sampled", "upper bound")


@dataclass(frozen=True)
class Retests:
    """The mean tests after the first round, the probability of needing any, and the most rounds."""

    mean: float = 0.0
    probability: float = 0.0
    steps: int = 1
    standard_error: float = 0.0
    estimate: str = "exact"


def retests(code: Code, request: Request) -> Retests:
    if code.distance:
        return Retests()
    if code.parts is not None:
        return _later_rounds(code, code.parts, request)
    is_small = set_count(request.samples, request.max_positives) <= _MAX_SETS
    if is_small and not pool_batches(code.words).any():
        return _over_all_sets(code, request)
    return sampled_retests(code, request, _MAX_TRIALS, stream=0)


def splitting_cost(
    parts: Callable[[int], int], request: Request, counts: list[float]
) -> Callable[[int], tuple[float, int]]:
    """For a pool's size, the mean tests and the most rounds that follow its own test."""

    @cache
    def cost(size: int) -> tuple[float, int]:
        if size == 1:
            return 0.0, 0
        below = [(cost(part), copies) for part, copies in even_sizes(size, parts(size)).items()]
        tests = parts(size) * positive_pool_probability(size, request, counts)
        tests += sum(copies * later for (later, _), copies in below)
        return tests, 1 + max(rounds for (_, rounds), _ in below)

    return cost


def sampled_retests(code: Code, request: Request, trials: int, stream: int) -> Retests:
    """An estimate from drawn sets of positives: fewer than `trials` where decoding is slow."""
    counter = _RetestCounter(code, request.max_positives)
    counts = []
    for positives in _drawn_sets(request, trials, stream):
        counts.append(counter.count(positives))
        if counter.spent > trials * _MEAN_EFFORT and len(counts) >= _MIN_TRIALS:
            break
    mean = sum(counts) / len(counts)
    variance = math.fsum((count - mean) ** 2 for count in counts) / (len(counts) - 1)
    return Retests(
        mean,
        probability=sum(map(bool, counts)) / len(counts),
        steps=2,
        standard_error=math.sqrt(variance / len(counts)),
        estimate="upper bound" if counter.cut_short else "sampled",
    )


def _later_rounds(code: Code, parts: Callable[[int], int], request: Request) -> Retests:
    counts = count_probabilities(request)
    cost = splitting_cost(parts, request, counts)
    sizes = even_sizes(request.samples, code.pools)
    pooled = sum(size * copies for size, copies in sizes.items() if size > 1)
    return Retests(
        mean=sum(copies * cost(size)[0] for size, copies in sizes.items()),
        probability=positive_pool_probability(pooled, request, counts) if pooled else 0.0,
        steps=1 + max(cost(size)[1] for size in sizes),
    )


def _over_all_sets(code: Code, request: Request) -> Retests:
    samples = request.samples
    sets = all_sets(samples, min(request.max_positives, samples))
    keys = readout_keys(code.matrix(), sets)
    _, readout, fitting = np.unique(keys, return_inverse=True, return_counts=True)
    named = sets < samples
    pairs, holding = np.unique((readout[:, None] * samples + sets)[named], return_counts=True)
    doubtful = pairs[holding < fitting[pairs // samples]] // samples
    asked = np.bincount(doubtful, minlength=len(fitting))[readout]
    sizes = named.sum(axis=1)
    weights = np.array(count_probabilities(request)) / np.bincount(sizes)
    return Retests(
        mean=math.fsum(weights * np.bincount(sizes, asked)),
        probability=math.fsum(weights * np.bincount(sizes, asked > 0)),
        steps=2 if asked.any() else 1,
    )


def _drawn_sets(request: Request, trials: int, stream: int) -> Iterator[set[int]]:
    """Sets of positives, of each size in proportion to its probability."""
    probabilities = count_probabilities(request)
    draws = uniform((trials, len(probabilities)), request.seed, stream)
    sizes = np.searchsorted(np.cumsum(probabilities[:-1]), draws[:, -1])
    for size, row in zip(sizes.tolist(), draws.tolist(), strict=True):
        yield drawn_set(request.samples, size, row)


class _RetestCounter:
    """Counts the decoder's candidates for known positives, which is easier than decoding."""

    def __init__(self, code: Code, max_positives: int) -> None:
        matrix = code.matrix()
        self.search = CoverSearch(bitsets(matrix), bitsets(matrix.T))
        self.batch_of = pool_batches(code.words)[code.words.max(axis=1)].tolist()
        self.everyone = (1 << len(matrix)) - 1
        self.weight = code.weight
        self.max_positives = max_positives
        self.step_cost = 1 + len(matrix) // 4096  # Sets of samples are integers that long.
        self.spent = 0
        self.cut_short = False

    def count(self, positives: set[int]) -> int:
        by_batch = defaultdict(list)
        for sample in sorted(positives):
            by_batch[self.batch_of[sample]].append(sample)
        return sum(map(self._in_batch, by_batch.values()))

    def _in_batch(self, positives: list[int]) -> int:
        search = self.search
        readout = cleared = 0
        for sample in positives:
            readout |= search.pools_of[sample]
        for pool, samples in enumerate(search.samples_in):
            if not readout >> pool & 1:
                cleared |= samples
        suspects = self.everyone ^ cleared
        truth, room, unexplained = 0, self.max_positives, readout
        for sample in positives:
            pools = search.pools_of[sample]
            if any(search.samples_in[pool] & suspects == 1 << sample for pool in bits(pools)):
                room -= 1
                unexplained &= ~pools
            else:
                truth |= 1 << sample
        suspects &= ~sum(1 << sample for sample in positives) | truth
        is_hopeless = truth.bit_count() == room > 2 and suspects.bit_count() > _MAX_SUSPECTS
        allowed = search.effort = _MEAN_EFFORT if is_hopeless else _MAX_EFFORT
        try:
            return self._candidates(unexplained, suspects, truth, room).bit_count() if room else 0
        except SearchLimitReached:
            self.cut_short = True
            return suspects.bit_count()
        finally:
            steps = allowed - search.effort + len(search.samples_in) // 8
            self.spent += steps * self.step_cost

    def _candidates(self, pools: int, suspects: int, truth: int, room: int) -> int:
        """Of the sets of up to `room` suspects that cover `pools`, who is in some but not all."""
        search = self.search
        in_all = truth
        in_some = suspects if truth.bit_count() < room else truth
        for sample in bits(suspects & ~in_some):
            if not in_some >> sample & 1:
                rest = pools & ~search.pools_of[sample]
                if (others := search.find(rest, suspects, room - 1, self.weight)) is not None:
                    in_some |= others | 1 << sample
                    in_all &= others
        for sample in bits(truth):
            if in_all >> sample & 1:
                others = search.find(pools, suspects ^ 1 << sample, room, self.weight)
                in_all &= -1 if others is None else others
        return in_some & ~in_all
