"""The likelihood decoder from end to end: screen the pools, learn the model, call each event."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..design import Design
from ..errors import InputError
from . import checks
from .calls import CALLED, Call, make_calls
from .checks import Check, Flags
from .disturbances import Disturbances
from .evidence import Evidence, Ladder
from .explanations import explain
from .learning import learn
from .signal import Signal
from .silent_samples import sample_checks

_CELLS_AT_ONCE = 200_000
# Standard deviations from the background at which a pool is clearly lit, or clearly dark.
_LIT, _DARK = 5.0, 2.0
# A failed pool taken for a working one gives wrong answers, and the reverse only fewer answers.
_FAILURE_CHANCE_TO_DROP = 0.25
_LEAST_EVENTS_OF_ACTIVE = 3
_SWAP_ADVICE = {
    False: f"{checks.CHECK_LABELS} If they are right, set decode.labels_checked to get the calls "
    "that were held back.",
    True: "The calls take the labels to be right, because decode.labels_checked is set.",
}


@dataclass(frozen=True)
class Decoded:
    """`calls` has a row for each event, in order, and `checks` a row for each check."""

    calls: pd.DataFrame
    checks: pd.DataFrame


class _Outcome(NamedTuple):
    calls: pd.DataFrame
    #: Which samples have a code that has events.
    active: Flags
    checks: list[Check]


def decode_counts(
    design: Design,
    signal: Signal,
    *,
    min_probability: float = 0.9,
    direction: Literal["gain", "loss"] = "gain",
    searched: float | None = None,
    depths: ArrayLike | None = None,
    labels_checked: bool = False,
) -> Decoded:
    """Give each event to the one or two samples that explain its counts, where that is sure enough.

    If the events were picked for standing out, `searched` says among how many independent places.
    `depths` gives each pool's sequencing depth, where the summed background does not.
    With `labels_checked`, pools that look swapped are still reported, but hold back no call.
    """
    if signal.counts.shape[1] != len(design.pools):
        raise InputError(f"the signal needs a column for each of the {len(design.pools)} pools.")
    if direction not in ("gain", "loss") or not 0.5 <= min_probability <= 1:
        raise InputError("direction must be gain or loss, and min_probability from 0.5 to 1.")
    loss = direction == "loss"
    pool_depths = np.asarray(signal.background.sum(axis=0) if depths is None else depths, float)
    deviations = -signal.deviations if loss else signal.deviations
    lit = deviations > _LIT

    def decode_without(dropped: Flags) -> _Outcome:
        kept = ~dropped
        is_clear = (lit | (deviations < _DARK))[:, kept].all(axis=1)
        codes = design.matrix[:, kept]
        swaps = checks.likely_swaps(codes, lit[is_clear][:, kept]) if kept.any() else {}
        moved = np.zeros(len(codes), dtype=bool)
        for one, other in () if labels_checked else swaps:
            moved |= codes[:, one] != codes[:, other]
        outcome = _call_events(
            design, kept, moved, signal, max(searched or 0, len(signal)), loss, min_probability
        )
        names, advice = list(compress(design.pools, kept)), _SWAP_ADVICE[labels_checked]
        outcome.checks.insert(0, checks.swap_check(names, swaps, advice))
        return outcome

    shallow = checks.shallow_pools(pool_depths)
    dropped = shallow | checks.silent_pools(lit)
    outcome = decode_without(dropped)
    if (dropped != shallow).any():
        working = Design(design.matrix[:, ~shallow], design.samples)
        chance = checks.chance_of_failure(working, dropped[~shallow], outcome.active)
        if chance < _FAILURE_CHANCE_TO_DROP:
            dropped = shallow
            outcome = decode_without(dropped)

    calls = outcome.calls
    rows = [
        *checks.pool_checks(design, pool_depths, lit, dropped),
        *outcome.checks,
        *sample_checks(design, calls["samples"][calls["status"].isin(CALLED)]),
    ]
    return Decoded(calls, pd.DataFrame(rows))


def _call_events(
    design: Design,
    kept: Flags,
    moved: Flags,
    signal: Signal,
    searched: float,
    loss: bool,
    min_probability: float,
) -> _Outcome:
    # Samples with one code are one source: fitted apart, they would split its events by chance.
    sharing = defaultdict(list)
    for number, code in enumerate(design.matrix[:, kept]):
        if code.any():
            sharing[code.tobytes()].append(number)
    if not sharing or not len(signal):
        unknown = Call("inconsistent", "", np.nan, "", np.nan, "")
        table = pd.DataFrame([unknown] * len(signal), columns=list(Call._fields))
        return _Outcome(table, np.zeros(len(design.samples), dtype=bool), [])
    firsts = [numbers[0] for numbers in sharing.values()]
    holders = np.zeros((len(sharing), len(design.samples)))
    for code, numbers in enumerate(sharing.values()):
        holders[code, numbers] = np.where(moved[numbers], 0.5, 1) / len(numbers)

    signal = signal[:, kept]
    ladder = Ladder.spanning(signal, loss=loss)
    disturbances = Disturbances.measure(signal, loss=loss)
    model, identities = learn(
        design.matrix[firsts][:, kept], signal, ladder, disturbances, searched
    )
    owners = identities @ holders
    step = max(1, _CELLS_AT_ONCE // (len(owners) + 10 * int(kept.sum())))
    calls: list[Call] = []
    for first in range(0, len(signal), step):
        explanations = explain(Evidence(signal[first : first + step], ladder, disturbances), model)
        calls += make_calls(explanations, owners, design.samples, min_probability)

    events = model.source_events
    active = events[:-1] >= max(_LEAST_EVENTS_OF_ACTIVE, 0.1 * events.mean())
    doubts = checks.identity_checks([design.samples[one] for one in firsts], identities, active)
    return _Outcome(pd.DataFrame(calls), active @ holders > 0, list(doubts))
