"""Experiments of several rounds: joining their results, and laying out the next."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...design import Design
from ...designs import split_pool
from ...errors import InputError, listing, suggestion
from ..calling.pool_calls import Readouts, same_readouts
from .judging import Patterns, check_pools
from .verdicts import Status, Verdict

RETEST_RULES = ("auto", "fewest", "all")

Round = tuple[Design, Readouts]


def join_rounds(rounds: Sequence[Round]) -> tuple[Design, pd.DataFrame]:
    """All rounds as one design of the first round's samples, with the calls of all its pools."""
    for design, readouts in rounds:
        check_pools(design, readouts.calls)
    first, results = rounds[0]
    if len(rounds) == 1:
        return first, results.calls
    blocks, calls = [], []
    pools: list[str] = []
    for number, (design, readouts) in enumerate(rounds, start=1):
        blocks.append(_on_samples(design, first.samples, number))
        _check_readouts(readouts.calls.index, results.calls.index, number)
        prefix = f"R{number}_" if set(pools).intersection(design.pools) else ""
        pools += [prefix + pool for pool in design.pools]
        calls.append(same_readouts(readouts.calls.add_prefix(prefix), results.calls.index))
    return Design(np.hstack(blocks), first.samples, pools), pd.concat(calls, axis=1)


def next_round(
    rounds: Sequence[Round],
    joined: Design,
    patterns: Patterns,
    verdicts: Sequence[Verdict],
    retest: str,
) -> Design | None:
    """The pools that all readouts still need, or None. Every sample keeps its row."""
    if retest not in RETEST_RULES:
        known = ", ".join(RETEST_RULES)
        raise InputError(f"retest is one of {known}.{suggestion(retest, RETEST_RULES)}")
    is_split = retest == "auto" and rounds[0][0].pools_per_sample.max() == 1
    wanted: set[tuple[int, ...]] = set()
    for verdict, measured in zip(verdicts, patterns.positive | patterns.negative, strict=True):
        samples = verdict.candidates + verdict.masked if retest == "all" else verdict.retests
        pools = _splits(joined, verdict.candidates) if is_split else {(s,) for s in samples}
        if pools and verdict.status == Status.INCONSISTENT:
            # Results that contradict each other stay so, however often a pool is repeated.
            pools -= {tuple(np.flatnonzero(pool)) for pool in joined.matrix.T[measured]}
        wanted |= pools
    return _round_of(wanted, joined, len(rounds) + 1)


def confirmation_round(
    number: int, joined: Design, patterns: Patterns, verdicts: Sequence[Verdict]
) -> Design | None:
    """The tests after which no single wrong pool would change a settled answer, or None."""
    wanted: set[tuple[int, ...]] = set()
    for verdict, negative in zip(verdicts, patterns.negative, strict=True):
        if verdict.doubtful and verdict.status < Status.AMBIGUOUS:
            # A missed positive lies in a doubtful negative pool, so either list finds it.
            singly = [(sample,) for sample in verdict.rivals]
            repeats = [
                tuple(np.flatnonzero(joined.matrix[:, pool]).tolist())
                for pool in verdict.doubtful
                if negative[pool]
            ]
            wanted.update([(sample,) for sample in verdict.positives])
            wanted.update(repeats if 0 < len(repeats) < len(singly) else singly)
    return _round_of(wanted, joined, number)


def _round_of(wanted: set[tuple[int, ...]], joined: Design, number: int) -> Design | None:
    if not wanted:
        return None
    matrix = np.zeros((len(joined.samples), len(wanted)), np.bool_)
    for column, members in enumerate(sorted(wanted)):
        matrix[list(members), column] = True
    names = (f"R{number}_P{column}" for column in range(1, len(wanted) + 1))
    return Design(matrix, joined.samples, names)


def _splits(design: Design, candidates: Iterable[int]) -> set[tuple[int, ...]]:
    together = defaultdict(list)
    for sample in candidates:
        together[design.matrix[sample].tobytes()].append(sample)
    return {tuple(part) for group in together.values() for part in split_pool(group)}


def _on_samples(design: Design, samples: Sequence[str], number: int) -> np.ndarray:
    rows = pd.Index(samples).get_indexer(design.samples)
    if unknown := [name for name, row in zip(design.samples, rows, strict=True) if row < 0]:
        raise InputError(
            f"round {number} has the sample {listing(unknown)}, which the first design lacks. "
            "Use the same names in every round."
        )
    matrix = np.zeros((len(samples), len(design.pools)), np.bool_)
    matrix[rows] = design.matrix
    return matrix


def _check_readouts(later: pd.Index, first: pd.Index, number: int) -> None:
    if max(len(later), len(first)) > 1 and len(unknown := later.difference(first, sort=False)):
        raise InputError(
            f"round {number} has the readout {listing(list(map(str, unknown)))}, which the first "
            "round lacks. Use the same names in every round."
        )
