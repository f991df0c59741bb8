"""Checks on a table of intensities: noisy and incomplete pools, and labels that do not fit."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..design import Design
from ..errors import listing
from ..likelihood.checks import Check, Flags, likely_swaps, verdict
from ..likelihood.decoder import Direction
from ..likelihood.prior import Indices
from ..likelihood.search import Sets
from ..likelihood.signal import Floats
from .intensity_model import IntensityModel

_FEWEST_FEATURES = 50
#: Standard deviations from a feature's median at which a pool has clearly changed.
_CHANGED = 5.0
_MOST_NOISE_RATIO, _MOST_EXTRA_MISSING = 3.0, 0.3
#: Labels are judged by strong hits alone, since many weak ones may be a misfit of the noise.
_STRONG_HIT_RATE, _FEATURES_FOR_LABELS = 0.005, 400
#: The log Bayes factor at which a swap is believed, and the share of the design's own on top.
_EVIDENCE_AGAINST_LABELS, _LEAST_RELATIVE_GAIN = 20.0, 0.05
_NEARLY_AS_GOOD = 0.8
#: Pairs of pools x pools x samples, beyond which swaps are sought by counting patterns.
_MOST_WORK_FOR_LABELS = 2_000_000


class Labels(NamedTuple):
    """The evidence against the pools' labels."""

    #: The pairs of pools that seem swapped, with how many features their exchange would explain.
    swaps: dict[tuple[int, int], int]
    #: Whether a second swap fits better still.
    is_scrambled: bool = False

    def in_doubt(self, pools: int) -> list[tuple[int, int]]:
        """Pairs of pools. A sample that is in only one of a pair cannot be trusted."""
        return list(pairwise(range(pools)) if self.is_scrambled else self.swaps)

    def check(self) -> Check:
        warning = (
            "One swap of pools is not enough to fit the changes to the design. Check that this is "
            "the design that was pipetted, and that each column is the pool that it is named after."
        )
        return verdict("design_fit", "", int(not self.is_scrambled), warning * self.is_scrambled)


def changed_pools(model: IntensityModel, pools: int, direction: Direction) -> Flags:
    """By feature and pool, whether the value stands out, judged without the design."""
    errors = model.errors
    values = np.ma.masked_array(model.values, errors.coverage == 0)
    medians = [np.ma.median(values[:, one > 0], axis=1).filled(0) for one in errors.rounds]
    deviations = ((values - np.transpose(medians) @ errors.rounds) / errors.cell_sds).filled(0)
    change = {"gain": np.positive, "loss": np.negative, "both": np.abs}[direction]
    return change(deviations[:, :pools]) > _CHANGED


def weigh_labels(model: IntensityModel, changed: Flags) -> Labels:
    """Compare the design with its relabellings, on the features that vary most."""
    sources, pools = len(model.codes), changed.shape[1]
    pairs = list(combinations(range(pools), 2))
    if len(pairs) * pools * sources > _MOST_WORK_FOR_LABELS:
        return Labels(likely_swaps(model.codes[:, :pools] > 0, changed))
    rows = np.argsort(-model.unchanged.distances, kind="stable")[:_FEATURES_FOR_LABELS]
    empty = Sets.unfitted(rows, np.zeros((len(rows), 0), np.int64))

    def evidence(order: Indices) -> Floats:
        codes = np.hstack([model.codes[:, order], model.codes[:, pools:]])
        odds = np.logaddexp.reduce(model.addition_scores(empty, codes), axis=1)
        return np.logaddexp(0, odds + np.log(_STRONG_HIT_RATE / sources))

    def better_swaps(order: Indices) -> dict[tuple[int, int], int]:
        given = evidence(order)
        gains = {pair: evidence(_swapped(order, pair)) - given for pair in pairs}
        totals = {pair: gain.sum() for pair, gain in gains.items()}
        least = max(
            _EVIDENCE_AGAINST_LABELS + _LEAST_RELATIVE_GAIN * given.sum(),
            _NEARLY_AS_GOOD * max(totals.values(), default=0),
        )
        best = sorted((pair for pair in pairs if totals[pair] >= least), key=lambda p: -totals[p])
        return {pair: int((gains[pair] > 1).sum()) for pair in best}

    swaps = better_swaps(np.arange(pools))
    return Labels(
        swaps, bool(swaps and better_swaps(_swapped(np.arange(pools), next(iter(swaps)))))
    )


def _swapped(order: Indices, pair: tuple[int, int]) -> Indices:
    swapped = order.copy()
    swapped[list(pair)] = order[list(pair[::-1])]
    return swapped


def missing_checks(pools: Sequence[str], coverage: Floats) -> Iterator[Check]:
    shares = (coverage == 0).mean(axis=0)
    usual = np.median(shares)
    for pool, share in zip(pools, shares, strict=True):
        warning = (
            f"The pool {pool} lacks {share:.0%} of the features, and a typical pool {usual:.0%}. "
            "Its samples are harder to tell apart. Measure it again."
        )
        yield verdict(
            "pool_missing", pool, share, warning if share > usual + _MOST_EXTRA_MISSING else ""
        )


def model_checks(pools: Sequence[str], model: IntensityModel) -> Iterator[Check]:
    sds = np.median(model.errors.cell_sds, axis=0)[: len(pools)]
    for pool, ratio in zip(pools, sds / np.median(sds), strict=True):
        warning = (
            f"The pool {pool} is {ratio:.1f} times as noisy as a typical pool, and counts for "
            "less. Check its preparation."
        )
        yield verdict("pool_noise", pool, ratio, warning if ratio > _MOST_NOISE_RATIO else "")
    yield verdict("effects", model.combination, model.scatter)
    warning = (
        f"Only {len(model)} features vary between pools, which is too few to normalise the pools "
        "and fit their noise well. Give the whole table, not a selection of hits."
    )
    yield verdict(
        "features_tested", "", len(model), warning if len(model) < _FEWEST_FEATURES else ""
    )


def opposite_checks(design: Design, called: pd.DataFrame, direction: Direction) -> Iterator[Check]:
    """Without a control, a gain in some pools looks exactly like a loss in all of the others."""
    codes = dict(zip(design.samples, design.matrix, strict=True))
    complements = {(~code).tobytes(): sample for sample, code in codes.items()}
    opposite = "loss" if direction == "gain" else "gain"
    for samples, count in Counter(called.groupby("row")["sample"].agg(tuple)).items():
        pools = np.any([codes[sample] for sample in samples], axis=0)
        if rival := complements.get(pools.tobytes()):
            yield verdict(
                "opposite_change",
                listing(samples),
                count,
                f"A {direction} through {' and '.join(samples)}, as called for {count:,} of the "
                f"features, looks exactly like a {opposite} through {rival}, which is in all "
                "other pools. If that is possible, add a control to tell the two apart.",
            )
