"""What designs would find in a screen read as yes/no or as Ct, by simulating and decoding it.

A pool is truly detectable if its positives, diluted by the pool's size, reach the assay's limit.
Each test then errs at the stated rates. The first round goes through the real decoder, and the
samples that it leaves open are retested with the same assay.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..design import Design
from ..errors import InputError, Problems
from ..names import split_names
from ..readouts import decode
from .choice import choose_design
from .dilution import check_max_dilution
from .methods import REGISTRY
from .methods.adaptive import split_pool

# The standard deviation of a Ct between repeats of one pool.
_CT_NOISE = 0.5
_MAX_CELLS = 50_000_000


@dataclass(frozen=True)
class Screen:
    """The positives and the assay.

    Each sample is positive with the `prevalence`, or else exactly `max_positives` are. With a
    `ct_mean`, the positives' Ct values are normal and below `ct_limit`. Otherwise each positive is
    detected up to `max_dilution`. `sensitivity` and `specificity` are those of one test.
    """

    prevalence: float | None = None
    max_positives: int | None = None
    pool_errors: int = 0
    sensitivity: float = 0.99
    specificity: float = 0.99
    max_dilution: float | None = None
    ct_mean: float | None = None
    ct_sd: float = 4.0
    ct_limit: float = 38.0

    def __post_init__(self) -> None:
        problems = Problems()
        if self.prevalence is None and self.max_positives is None:
            problems.add("say how many samples are positive: give --prevalence or --max-positives.")
        with problems.gathering():
            check_max_dilution(self.max_dilution)
        if self.ct_mean is not None and not 0 < self.ct_mean < self.ct_limit <= 100:
            problems.add("--ct-mean must be above 0 and below --ct-limit, which is at most 100.")
        if not 0 <= self.ct_sd <= 20:
            problems.add(f"--ct-sd must be from 0 to 20 cycles, not {self.ct_sd}.")
        problems.raise_if_any()


class Candidate(NamedTuple):
    """A design, the maximum positives to decode it with, and whether positive pools are split."""

    design: Design
    max_positives: int | None
    splits: bool = False

    @classmethod
    def given(cls, design: Design, screen: Screen) -> "Candidate":
        """A user's design, followed up as `poolpy decode --next-round` would."""
        is_staged = bool(design.pools_per_sample.max() == 1)
        return cls(design, None if is_staged else screen.max_positives, is_staged)


def screen_candidates(samples: int | Sequence[str], screen: Screen) -> dict[str, Candidate]:
    """The robust design, auto's with and without retests, smaller pools, and single tests."""
    request: dict[str, Any] = {
        "prevalence": screen.prevalence,
        "max_positives": screen.max_positives,
        "pool_errors": screen.pool_errors,
    }
    limit = _tolerated_pool_size(screen)
    choices = []
    variants: list[dict[str, Any]] = [{"method": "robust"}, {"one_step": True}, {}]
    for more in [{"method": "individual"}, *variants]:
        choices.append(choose_design(samples, **request, **more))
        if limit and choices[-1].design.pool_sizes.max() > limit:
            choices.append(choose_design(samples, **request, **more, max_pool_size=limit))
    candidates: dict[str, Candidate] = {}
    for choice in sorted(choices, key=lambda choice: len(choice.design.pools)):
        design = choice.design
        if all(design != other.design for other in candidates.values()):
            name = f"{choice.method}-{len(design.pools)}"
            name += f"-pools-of-{design.pool_sizes.max()}" * (name in candidates)
            maximum = choice.max_positives if REGISTRY[choice.method].needs_maximum else None
            candidates[name] = Candidate(design, maximum, choice.method == "hierarchical")
    return candidates


def screen_power(
    candidates: Mapping[str, Candidate], screen: Screen, runs: int, seed: int
) -> pd.DataFrame:
    """A row for each design. Designs of equally many samples get the same positives."""
    rows = []
    for name, candidate in candidates.items():
        design = candidate.design
        if runs * max(design.matrix.shape) > _MAX_CELLS:
            raise InputError(f"{name} is too large for {runs:,} runs. Give fewer --runs.")
        rng = np.random.default_rng(seed)
        amounts = _amounts(len(design.samples), screen, runs, rng)
        called, tests, is_settled = _run(candidate, screen, amounts, rng)
        truth = amounts > 0
        is_right = (called == truth).all(axis=1)
        found = (called & truth).sum()
        rows.append(
            {
                "design": name,
                "pools": len(design.pools),
                "largest_pool": design.pool_sizes.max(),
                "mean_tests": tests.mean(),
                "second_round": (tests > len(design.pools)).mean(),
                "recall": found / truth.sum() if truth.any() else math.nan,
                "precision": found / called.sum() if called.any() else math.nan,
                "all_right": is_right.mean(),
                "wrong_without_retest": (is_settled & ~is_right).mean(),
            }
        )
    return pd.DataFrame(rows)


def _tolerated_pool_size(screen: Screen) -> int | None:
    """The largest pool in which 95% of positives are detected, if dilution limits it.

    It is at least 4 for Ct, since smaller pools save too little to be worth comparing.
    """
    if screen.ct_mean is None:
        dilution = screen.max_dilution or math.inf
    else:
        dilution = max(2 ** (screen.ct_limit - screen.ct_mean - 1.645 * screen.ct_sd), 4)
    return int(dilution) if dilution < 1_000_000 else None


def _amounts(samples: int, screen: Screen, runs: int, rng: np.random.Generator) -> NDArray:
    """By run and sample, the amount of analyte as a multiple of the limit of detection."""
    draws = rng.random((runs, samples))
    if screen.prevalence is not None:
        is_positive = draws < screen.prevalence
    else:
        is_positive = draws.argsort(axis=1) < (screen.max_positives or 0)
    if screen.ct_mean is None:
        return is_positive * float(min(screen.max_dilution or samples, samples))
    # A positive is a sample that a single test would detect.
    cts = np.full(is_positive.sum(), np.inf)
    while (late := cts > screen.ct_limit).any():
        cts[late] = rng.normal(screen.ct_mean, screen.ct_sd, late.sum())
    amounts = np.zeros(is_positive.shape)
    amounts[is_positive] = 2 ** (screen.ct_limit - cts)
    return amounts


def _test(amounts: NDArray, screen: Screen, rng: np.random.Generator) -> NDArray[np.bool_]:
    if screen.ct_mean is not None:
        amounts = amounts * 2 ** rng.normal(0, _CT_NOISE, amounts.shape)
    rates = np.where(amounts >= 1, screen.sensitivity, 1 - screen.specificity)
    return rng.random(amounts.shape) < rates


def _run(
    candidate: Candidate, screen: Screen, amounts: NDArray, rng: np.random.Generator
) -> tuple[NDArray[np.bool_], NDArray[np.int64], NDArray[np.bool_]]:
    """For each run: the samples called, the tests used, and whether the first round settled it."""
    design = candidate.design
    results = _test(amounts @ design.matrix / design.pool_sizes.clip(1), screen, rng)
    decoded = decode(
        design,
        pd.DataFrame(results, columns=design.pools),
        max_positives=candidate.max_positives,
        pool_errors=screen.pool_errors,
    )
    position = {name: number for number, name in enumerate(design.samples)}
    called = np.zeros(amounts.shape, np.bool_)
    tests = np.full(len(amounts), len(design.pools))
    for run, row in enumerate(decoded.itertuples()):
        called[run, [position[name] for name in split_names(row.positives)]] = True
        if candidate.splits:
            positive = [np.flatnonzero(pool).tolist() for pool in design.matrix.T[results[run]]]
            waiting = [part for pool in positive if len(pool) > 1 for part in split_pool(pool)]
        else:
            waiting = [[position[name]] for name in split_names(row.candidates)]
        while waiting:
            tests[run] += len(waiting)
            outcomes = _test(np.array([amounts[run, pool].mean() for pool in waiting]), screen, rng)
            positive = [pool for pool, outcome in zip(waiting, outcomes, strict=True) if outcome]
            called[run, [pool[0] for pool in positive if len(pool) == 1]] = True
            waiting = [part for pool in positive if len(pool) > 1 for part in split_pool(pool)]
    is_settled = decoded["status"].isin(["negative", "unique", "corrected"]).to_numpy()
    return called, tests, is_settled
