"""Whether the experiment worked: failed pools, swapped labels and doubtful identities."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, compress
from math import exp, lgamma, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from ..errors import listing
from .signal import Floats

Flags = NDArray[np.bool_]

_LEAST_DEPTH = 0.05
_LEAST_EVENTS_TO_JUDGE = 20
_SILENT_SHARE = 0.01
_POOL_FAILURE_RATE = 0.02
_LEAST_MENDED_EVENTS = 5
_LEAST_MENDED_SHARE = 0.04
_SURE_IDENTITY = 0.95

CHECK_LABELS = (
    "Do not use the calls until you have checked the pools' targets in the libraries sheet."
)


class Check(NamedTuple):
    check: str
    subject: str
    status: str
    value: float
    message: str = ""


def verdict(check: str, subject: str, value: float, worry: str = "") -> Check:
    return Check(check, subject, "warning" if worry else "ok", value, worry)


def shallow_pools(depths: Floats) -> Flags:
    return depths <= _LEAST_DEPTH * np.median(depths)


def silent_pools(lit: Flags) -> Flags:
    """Pools that are next to never clearly enriched, in an experiment where others are."""
    events = lit.sum(axis=0)
    return (events <= _SILENT_SHARE * events.max()) & (events.max() >= _LEAST_EVENTS_TO_JUDGE)


def chance_of_failure(design: Design, silent: Flags, active: Flags) -> float:
    """Whether silent pools failed, rather than all their samples being dead.

    `active` says which samples' codes have events once the silent pools are left out. Both stories
    are weighed with any share of dead samples equally likely.
    """
    spared = ~design.matrix[:, silent].any(axis=1)
    codes = np.unique(design.matrix[:, ~silent], axis=0, return_inverse=True)[1].ravel()
    if set(codes[active]) - set(codes[spared]):
        return 1.0

    def log_chance(alive: int, total: int) -> float:
        return lgamma(alive + 1) + lgamma(total - alive + 1) - lgamma(total + 2)

    visible = design.matrix[:, ~silent].any(axis=1)
    all_dead = log_chance((active & spared).sum(), len(active))
    failed = log_chance(len(set(codes[active])), len(set(codes[visible])))
    return 1 / (1 + exp(min(all_dead - failed - silent.sum() * log(_POOL_FAILURE_RATE), 50)))


def likely_swaps(codes: Flags, patterns: Flags) -> dict[tuple[int, int], int]:
    """The pairs of pools whose exchange turns many stray patterns into codes, with how many."""
    known = set(_as_numbers(codes))
    seen = Counter(_as_numbers(patterns[patterns.any(axis=1)]))
    strays = {pattern: count for pattern, count in seen.items() if pattern not in known}
    least = max(_LEAST_MENDED_EVENTS, _LEAST_MENDED_SHARE * seen.total())
    gains = {}
    for one, other in combinations(range(codes.shape[1]), 2):
        both = 1 << one | 1 << other
        moved = {code ^ both for code in known if (code & both).bit_count() == 1}
        mended = sum(strays.get(code, 0) for code in moved)
        broken = sum(seen[code ^ both] for code in moved - known)
        if mended - 3 * broken >= least:
            gains[one, other] = mended - broken
    best = sorted(gains, key=lambda swap: -gains[swap])
    return {swap: gains[swap] for swap in best if gains[swap] >= 0.8 * gains[best[0]]}


def _as_numbers(rows: Flags) -> list[int]:
    packed = np.packbits(rows, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def pool_checks(design: Design, depths: Floats, lit: Flags, dropped: Flags) -> Iterable[Check]:
    """A row on each pool's depth and one on its signal, and on what dropping pools has cost."""
    shallow, silent = shallow_pools(depths), silent_pools(lit)
    for number, pool in enumerate(design.pools):
        share = depths[number] / max(np.median(depths), 1e-9)
        worry = f"The pool {pool} has {share:.1%} of the usual depth, and was left out. Repeat it."
        yield verdict("pool_depth", pool, share, worry if shallow[number] else "")

        members = listing(list(compress(design.samples, design.matrix[:, number])))
        worry = f"The pool {pool} shows next to no enrichment" + (
            ": it seems to have failed, and was left out. Repeat its assay."
            if dropped[number]
            else f", and was decoded as if its samples ({members}) gave no signal. If the pool "
            "failed instead, their events have gone to other samples or to none. Check its assay."
        )
        is_worrying = silent[number] and not shallow[number]
        yield verdict("pool_signal", pool, lit[:, number].sum(), worry if is_worrying else "")
    yield from _confusions(design, dropped)


def _confusions(design: Design, dropped: Flags) -> Iterable[Check]:
    without = f"Without {listing(list(compress(design.pools, dropped)))}, " * bool(dropped.any())
    left = Design(design.matrix & ~dropped, design.samples, design.pools)
    unseen = list(compress(left.samples, left.pools_per_sample == 0))
    if unseen:
        worry = f"{without}{listing(unseen)} cannot be seen in any pool."
        yield verdict("samples_told_apart", listing(unseen), len(unseen), worry)
    for twins in left.indistinguishable():
        if twins[0] not in unseen:
            worry = (
                f"{without}{listing(twins)} cannot be told apart, so their events get no sample."
            )
            yield verdict("samples_told_apart", listing(twins), len(twins), worry)


def swap_check(
    pools: Sequence[str], swaps: Mapping[tuple[int, int], int], advice: str = CHECK_LABELS
) -> Check:
    if not swaps:
        return verdict("pool_swap", "", 0)
    options = [f"{pools[one]} and {pools[other]}" for one, other in swaps]
    mended = max(swaps.values())
    return verdict(
        "pool_swap",
        options[0],
        mended,
        f"The labels of pools {', or of '.join(options[:3])} seem to be swapped: exchanging them "
        f"turns {mended:,} more events into a sample's code. Two samples that nearly always go "
        f"together, as parts of one complex do, can look the same. {advice}",
    )


def identity_checks(names: Sequence[str], identities: Floats, active: Flags) -> Iterable[Check]:
    """A row for each code whose events may well be another's. `names` has the codes' samples."""
    for code in np.flatnonzero(active & (identities.diagonal() < _SURE_IDENTITY)).tolist():
        rivals = np.where(np.arange(len(names)) == code, 0, identities[code])
        name, rival = names[code], names[int(rivals.argmax())]
        worry = (
            f"The events that fit {name} may be those of {rival}, with a chance of "
            f"{rivals.max():.0%}: a pool that would tell the two apart shows little or nothing. "
            "Their probabilities allow for this. Check a known site, or assay one of them alone."
        )
        yield verdict("sample_identity", name, identities[code, code], worry)
