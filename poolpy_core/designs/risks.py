"""How likely a design is to give a wrong answer after one slip.

A batch holds as many positives as the design allows for. Then there is one positive too many, or
one positive pool reads negative, or one negative pool reads positive. The readout is decoded with
the stated maximum positives and pool errors, and any retests are right. The answer is wrong if it
fits the readout and is not the truth. A readout that is reported as inconsistent is not wrong.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .code import Code
from .components import distinct_batches
from .draws import drawn_set, uniform
from .phrases import counted, percent
from .subsets import CoverSearch, SearchLimitReached, bits, bitsets

# Effort is counted in steps of search, so that every machine gives the same figures.
_MAX_TRIALS, _MIN_TRIALS = 2_000, 20
_STEPS_PER_SLIP, _STEPS_PER_TRIAL = 60_000, 2_000
_MAX_CELLS = 20_000_000
_ESTIMATES = ("exact", "sampled", "upper bound", "unknown")

COLUMNS = ("risk_extra_positive", "risk_false_negative", "risk_false_positive", "risk_estimate")


class Risks(NamedTuple):
    """The probability of a wrong answer after each slip, and how these were found."""

    extra_positive: float = 0.0
    false_negative: float = 0.0
    false_positive: float = 0.0
    estimate: str = "exact"

    def columns(self) -> dict[str, float | str]:
        return dict(zip(COLUMNS, self, strict=True))

    def sentence(self, positives: int) -> str:
        """The three probabilities, without a full stop."""
        if self.estimate == "unknown":
            return "The design is too large to estimate its probability of a wrong answer"
        hedge = {"sampled": "about ", "upper bound": "at most about "}.get(self.estimate, "")
        extra, negative, positive = (percent(risk, digits=2) for risk in self[:3])
        return (
            f"The probability of a wrong answer is {hedge}{extra} with "
            f"{counted(positives + 1, 'positive')} in a batch, {negative} after one "
            f"false-negative pool and {positive} after one false-positive pool"
        )


def code_risks(code: Code, positives: int, errors: int) -> Risks:
    """The risks of a constructed code, which are none if its construction proves so."""
    if code.self_checking and code.distance > 1:
        return Risks()
    if code.weight == 1:
        return _one_pool_each(code.pool_sizes)
    if len(code.words) * code.pools > _MAX_CELLS:
        return Risks(math.nan, math.nan, math.nan, "unknown")
    return matrix_risks(code.matrix(), positives, errors)


def matrix_risks(matrix: NDArray[np.bool_], positives: int, errors: int) -> Risks:
    """The risks of any design, in its weakest batch."""
    if matrix.sum(axis=1).max() <= 1:
        return _one_pool_each(matrix.sum(axis=0))
    blocks = [block for _, block in distinct_batches(matrix)]
    return worst(_batch_risks(block, positives, errors, len(blocks)) for block in blocks)


def worst(risks: Iterable[Risks]) -> Risks:
    extra, negative, positive, estimates = zip(*risks, strict=True)
    highest = np.max([extra, negative, positive], axis=1).tolist()
    return Risks(highest[0], highest[1], highest[2], max(estimates, key=_ESTIMATES.index))


def _one_pool_each(sizes: NDArray[np.intp]) -> Risks:
    """Retests find any number of positives, and clear a false-positive pool of several samples.

    Nothing retests the samples of a negative pool.
    """
    return Risks(0.0, 1.0, float(np.mean(sizes == 1)))


def _batch_risks(block: NDArray[np.bool_], positives: int, errors: int, batches: int) -> Risks:
    if block.shape[1] == 1:
        return _one_pool_each(block.sum(axis=0))
    decoder = _Decoder(block, positives, errors)
    size, steps = min(positives, len(block)), _STEPS_PER_SLIP // batches
    (extra, one), (negative, two), (positive, three) = (
        decoder.risk(count, flipped, steps)
        for count, flipped in [(size + 1, None), (size, True), (size, False)]
    )
    return Risks(extra, negative, positive, max(one, two, three, key=_ESTIMATES.index))


class _Decoder:
    """Decides whether one readout misleads. Sets of pools and of samples are bits of integers."""

    def __init__(self, block: NDArray[np.bool_], positives: int, errors: int) -> None:
        self.search = CoverSearch(bitsets(block), bitsets(block.T))
        self.samples, self.pools = block.shape
        self.weight = int(block.sum(axis=1).max())
        self.positives = positives
        self.errors = errors

    def risk(self, count: int, flipped: bool | None, steps: int) -> tuple[float, str]:
        """The risk with `count` positives, when a pool whose true result is `flipped` is wrong."""
        sets = math.comb(self.samples, count)
        is_small = sets * (1 if flipped is None else self.pools // 2) <= _MAX_TRIALS
        estimate = "exact" if is_small else "sampled"
        outcomes = []
        for truth, readouts in self._cases(count, flipped, is_small):
            wrong = 0
            for readout in readouts:
                self.search.effort = _STEPS_PER_TRIAL
                try:
                    wrong += self._misleads(readout, truth)
                except SearchLimitReached:
                    wrong, estimate = wrong + 1, "upper bound"
                # Sets of samples are integers whose length grows with the batch.
                steps -= (_STEPS_PER_TRIAL - self.search.effort) * (1 + self.samples // 4096)
            outcomes += [wrong / len(readouts)] if readouts else []
            if steps < 0 and len(outcomes) >= _MIN_TRIALS and not is_small:
                break
        return math.fsum(outcomes) / max(len(outcomes), 1), estimate

    def _cases(
        self, count: int, flipped: bool | None, is_small: bool
    ) -> Iterator[tuple[int, list[int]]]:
        """Sets of positives and their readouts: all of them if there are few, or seeded draws."""
        draws = uniform((_MAX_TRIALS, count + 1), seed=0, stream=0).tolist()
        sets: Iterable[Iterable[int]] = (
            combinations(range(self.samples), count)
            if is_small
            else (drawn_set(self.samples, count, row) for row in draws)
        )
        for trial, members in enumerate(sets):
            truth = sum(1 << sample for sample in members)
            readout = self._readout(truth)
            if flipped is None:
                yield truth, [readout]
                continue
            pools = list(bits(readout if flipped else readout ^ (1 << self.pools) - 1))
            if pools and not is_small:
                pools = [pools[int(draws[trial][-1] * len(pools))]]
            yield truth, [readout ^ 1 << pool for pool in pools]

    def _readout(self, samples: int) -> int:
        readout = 0
        for sample in bits(samples):
            readout |= self.search.pools_of[sample]
        return readout

    def _misleads(self, readout: int, truth: int) -> bool:
        """The answer is the samples in every set that fits, and the retests that are positive."""
        suspects = self._suspects(readout)
        fit = self._fit(readout, suspects, 0)
        if fit is None:
            return False
        answer = fit & truth
        for sample in bits(fit & ~truth):
            if self._fit(readout, suspects ^ 1 << sample, 0) is None:
                answer |= 1 << sample
        for sample in bits(truth & suspects & ~fit):
            if self._fit(readout, suspects, 1 << sample) is not None:
                answer |= 1 << sample
        fits = (self._readout(answer) ^ readout).bit_count() <= self.errors
        return fits and answer.bit_count() <= self.positives and answer != truth

    def _suspects(self, readout: int) -> int:
        """The samples that are in no more negative pools than may be wrong."""
        self.search.effort -= self.pools // 8
        # Entry n holds the samples seen in more than n negative pools so far.
        cleared = [0] * (self.errors + 1)
        for pool in bits(readout ^ (1 << self.pools) - 1):
            members = self.search.samples_in[pool]
            for level in range(self.errors, 0, -1):
                cleared[level] |= cleared[level - 1] & members
            cleared[0] |= members
        return cleared[-1] ^ (1 << self.samples) - 1

    def _fit(self, readout: int, suspects: int, chosen: int) -> int | None:
        """A set that holds `chosen` and fits the readout within the limits, if there is one."""
        covered = self._readout(chosen)
        room = self.positives - chosen.bit_count()
        spare = self.errors - (covered & ~readout).bit_count()
        if room < 0 or spare < 0:
            return None
        # A sample in a further negative pool uses up an error, so each is tried in turn.
        costly = 0
        for pool in bits((readout | covered) ^ (1 << self.pools) - 1) if self.errors else ():
            costly |= self.search.samples_in[pool] & suspects
        rest = self.search.find(readout & ~covered, suspects ^ costly, room, self.weight, spare)
        if rest is not None:
            return chosen | rest
        for sample in bits(costly if room and spare else 0):
            suspects ^= 1 << sample
            if (found := self._fit(readout, suspects, chosen | 1 << sample)) is not None:
                return found
        return None
