"""Whether the experiment worked: failed pools, swapped labels and doubtful identities."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress, product
from math import exp, lgamma, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..design import Design
from ..errors import listing
from .signal import Floats
from .silent_samples import look_alikes

Flags = NDArray[np.bool_]

_LEAST_DEPTH = 0.05
_LEAST_EVENTS_TO_JUDGE = 20
_SILENT_SHARE = 0.01
_POOL_FAILURE_RATE = 0.02
_LEAST_FIXED_EVENTS = 5
_LEAST_FIXED_SHARE = 0.04
_SURE_IDENTITY = 0.95

CHECK_LABELS = (
    "Do not use the calls until you have checked the pools' targets in the libraries sheet."
)
_SWAP_ADVICE = {
    None: CHECK_LABELS,
    True: f"{CHECK_LABELS} If they are right, set decode.labels_checked to get the calls that "
    "were held back.",
    False: "The calls take the labels to be right, because decode.labels_checked is set.",
}


class Check(NamedTuple):
    check: str
    subject: str
    status: str
    value: float
    message: str = ""


class Findings(NamedTuple):
    """What a decoder saw of the pools."""

    depths: Floats
    #: By event and pool, whether the pool is clearly enriched.
    enriched: Flags
    #: The pools that were left out.
    dropped: Flags
    #: From `likely_swaps`, which counts among the pools that were kept.
    swaps: Mapping[tuple[int, int], int]
    #: Whether those swaps held calls back. None for a decoder that never does.
    held_back: bool | None = None
    #: Checks that only this decoder can make.
    own_checks: Sequence[Check] = ()


def run_checks(design: Design, findings: Findings, called: Iterable[str]) -> list[Check]:
    """Every check on pools and samples. `called` has the sample of each final call."""
    kept = list(compress(design.pools, ~findings.dropped))
    return [
        *pool_checks(design, findings.depths, findings.enriched, findings.dropped),
        swap_check(kept, findings.swaps, _SWAP_ADVICE[findings.held_back]),
        *findings.own_checks,
        *sample_checks(design, called),
    ]


def sample_checks(design: Design, called: Iterable[str]) -> Iterable[Check]:
    tally = Counter(called)
    events = np.array([tally[sample] for sample in design.samples])
    # Codes of one weight are never nested, which spares a large design the search for them.
    may_nest = np.ptp(design.pools_per_sample) > 0
    for number, sample in enumerate(design.samples):
        warning = ""
        if not events[number]:
            warning = (
                f"{sample} has no events. It may be inactive, too dilute, or missing from its "
                "pools."
            )
            warning += look_alikes(design, number, events) if may_nest else ""
        yield verdict("sample_signal", sample, tally[sample], warning)


def verdict(check: str, subject: str, value: float, warning: str = "") -> Check:
    return Check(check, subject, "warning" if warning else "ok", value, warning)


def shallow_pools(depths: Floats) -> Flags:
    return depths <= _LEAST_DEPTH * np.median(depths)


def silent_pools(enriched: Flags) -> Flags:
    """Pools that are almost never clearly enriched, in an experiment where others are."""
    events = enriched.sum(axis=0)
    return (events <= _SILENT_SHARE * events.max()) & (events.max() >= _LEAST_EVENTS_TO_JUDGE)


def failure_probability(design: Design, silent: Flags, active: Flags) -> float:
    """Whether silent pools failed, rather than all their samples being dead.

    `active` says which samples' codes have events once the silent pools are left out. Both stories
    are weighed with any share of dead samples equally likely.
    """
    spared = ~design.matrix[:, silent].any(axis=1)
    codes = np.unique(design.matrix[:, ~silent], axis=0, return_inverse=True)[1].ravel()
    if set(codes[active]) - set(codes[spared]):
        return 1.0

    def log_probability(alive: int, total: int) -> float:
        return lgamma(alive + 1) + lgamma(total - alive + 1) - lgamma(total + 2)

    visible = design.matrix[:, ~silent].any(axis=1)
    all_dead = log_probability((active & spared).sum(), len(active))
    failed = log_probability(len(set(codes[active])), len(set(codes[visible])))
    return 1 / (1 + exp(min(all_dead - failed - silent.sum() * log(_POOL_FAILURE_RATE), 50)))


def likely_swaps(codes: Flags, patterns: Flags) -> dict[tuple[int, int], int]:
    """The pairs of pools whose exchange turns many stray patterns into codes, with how many."""
    known = set(_as_numbers(codes))
    seen = Counter(_as_numbers(patterns[patterns.any(axis=1)]))
    weights, pools = {code.bit_count() for code in known}, range(codes.shape[1])
    fixed: Counter[tuple[int, int]] = Counter()
    broken: Counter[tuple[int, int]] = Counter()
    for pattern, count in seen.items():
        if pattern.bit_count() not in weights:
            continue
        inside = [pool for pool in pools if pattern >> pool & 1]
        for one, other in product(inside, set(pools) - set(inside)):
            becomes_code = pattern ^ (1 << one | 1 << other) in known
            if becomes_code != (pattern in known):
                (fixed if becomes_code else broken)[min(one, other), max(one, other)] += count
    least = max(_LEAST_FIXED_EVENTS, _LEAST_FIXED_SHARE * seen.total())
    gains = {
        swap: count - broken[swap]
        for swap, count in sorted(fixed.items())
        if count - 3 * broken[swap] >= least
    }
    best = sorted(gains, key=lambda swap: -gains[swap])
    return {swap: gains[swap] for swap in best if gains[swap] >= 0.8 * gains[best[0]]}


def _as_numbers(rows: Flags) -> list[int]:
    packed = np.packbits(rows, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def pool_checks(design: Design, depths: Floats, enriched: Flags, dropped: Flags) -> Iterable[Check]:
    """A row on each pool's depth and one on its signal, and on what dropping pools has cost."""
    shallow, silent = shallow_pools(depths), silent_pools(enriched)
    for number, pool in enumerate(design.pools):
        share = depths[number] / max(np.median(depths), 1e-9)
        warning = (
            f"The pool {pool} has {share:.1%} of the usual depth, and was left out. Repeat it."
        )
        yield verdict("pool_depth", pool, share, warning if shallow[number] else "")

        members = listing(list(compress(design.samples, design.matrix[:, number])))
        warning = f"The pool {pool} shows almost no enrichment" + (
            ": it seems to have failed, and was left out. Repeat its assay."
            if dropped[number]
            else f", and was decoded as if its samples ({members}) gave no signal. If the pool "
            "failed instead, their events have gone to other samples or to none. Check its assay."
        )
        is_suspect = silent[number] and not shallow[number]
        yield verdict("pool_signal", pool, enriched[:, number].sum(), warning if is_suspect else "")
    yield from told_apart_checks(design, dropped)


def told_apart_checks(design: Design, dropped: Flags) -> Iterable[Check]:
    without = f"Without {listing(list(compress(design.pools, dropped)))}, " * bool(dropped.any())
    left = Design(design.matrix & ~dropped, design.samples, design.pools)
    unseen = list(compress(left.samples, left.pools_per_sample == 0))
    if unseen:
        warning = f"{without}{listing(unseen)} cannot be seen in any pool."
        yield verdict("samples_told_apart", listing(unseen), len(unseen), warning)
    for twins in left.indistinguishable():
        if twins[0] not in unseen:
            warning = (
                f"{without}{listing(twins)} cannot be told apart, so their events get no sample."
            )
            yield verdict("samples_told_apart", listing(twins), len(twins), warning)


def swap_check(
    pools: Sequence[str], swaps: Mapping[tuple[int, int], int], advice: str = CHECK_LABELS
) -> Check:
    if not swaps:
        return verdict("pool_swap", "", 0)
    options = [f"{pools[one]} and {pools[other]}" for one, other in swaps]
    fixed = max(swaps.values())
    return verdict(
        "pool_swap",
        options[0],
        fixed,
        f"The labels of pools {', or of '.join(options[:3])} seem to be swapped: exchanging them "
        f"turns {fixed:,} more events into a sample's code. Two samples that nearly always go "
        f"together, as parts of one complex do, can look the same. {advice}",
    )


def identity_checks(names: Sequence[str], confusions: Mapping[int, Floats]) -> Iterable[Check]:
    """A row for each code whose events may well be another's. `names` has the codes' samples."""
    for code, probabilities in confusions.items():
        if probabilities[code] >= _SURE_IDENTITY:
            continue
        rivals = np.where(np.arange(len(names)) == code, 0, probabilities)
        name, rival = names[code], names[int(rivals.argmax())]
        warning = (
            f"The events that fit {name} may be those of {rival}, with a probability of "
            f"{rivals.max():.0%}: a pool that would tell the two apart shows little or nothing. "
            "Their probabilities allow for this. Check a known site, or assay one of them alone."
        )
        yield verdict("sample_identity", name, probabilities[code], warning)
