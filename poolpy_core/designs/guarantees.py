"""What any design guarantees, derived from its matrix."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import compress

import numpy as np
import pandas as pd

from ..design import Design
from ..errors import listing
from .components import Batch, batches
from .phrases import counted
from .proofs import THOROUGH, USUAL, Proof, prove


@dataclass(frozen=True)
class Guarantee:
    """What holds in every batch of a design. All of it is proved.

    `max_positives` are identified in one step: no two sets of so many give the same readout. Up to
    `self_checking` positives, a readout with more is never taken for one with fewer. `confusable`
    is two sets of samples with one readout, which show why `max_positives` is no higher. `exact`
    is False if the effort ran out first, so that it might be.
    """

    max_positives: int
    self_checking: int
    exact: bool
    confusable: tuple[tuple[str, ...], tuple[str, ...]] | None
    _distances: tuple[int, ...]

    def errors_tolerated(self, positives: int) -> int:
        """The wrong pools in a batch that so many positives survive; -1 past `max_positives`."""
        if positives > self.max_positives or not self._distances:
            return -1
        return (self._distances[min(max(positives, 1), len(self._distances)) - 1] - 1) // 2


@lru_cache(maxsize=2)
def guarantee(design: Design, *, thorough: bool = False) -> Guarantee:
    """The weakest batch's guarantee. Takes seconds at most, or minutes if thorough."""
    if not design.pools_per_sample.all():
        untested = design.samples[int(design.pools_per_sample.argmin())]
        return Guarantee(0, 0, True, ((), (untested,)), ())
    proofs = _proofs(design, thorough)
    longest = max(len(proof.distances) for _, proof in proofs)
    limited = [(batch, proof) for batch, proof in proofs if not proof.unlimited]
    most = min((len(proof.distances) for _, proof in limited), default=len(design.samples))
    distances = tuple(
        min(proof.distances[min(index, len(proof.distances) - 1)] for _, proof in proofs)
        for index in range(min(most, longest))
    )
    confusable = None
    for batch, proof in limited:
        if len(proof.distances) == most and proof.confusable:
            one, other = (
                tuple(design.samples[row] for row in np.sort(batch.samples[rows]))
                for rows in proof.confusable
            )
            confusable = one, other
            break
    self_checking = min((proof.self_checking for _, proof in limited), default=most)
    return Guarantee(most, self_checking, bool(confusable or not limited), confusable, distances)


def check_table(design: Design, *, thorough: bool = False) -> pd.DataFrame:
    """The design's sizes and guarantee as one row."""
    found = guarantee(design, thorough=thorough)
    row = {
        "samples": len(design.samples),
        "pools": len(design.pools),
        "batches": len(batches(design)),
        "largest_pool": int(design.pool_sizes.max()),
        "pools_per_sample": int(design.pools_per_sample.max()),
        "max_positives": found.max_positives,
        "errors_tolerated": max(found.errors_tolerated(found.max_positives), 0),
        "self_checking_up_to": found.self_checking,
        "exact": found.exact,
        "fingerprint": design.fingerprint,
    }
    return pd.DataFrame([row])


def describe(design: Design, *, thorough: bool = False) -> list[str]:
    """The design's guarantee, and what is amiss with it, in sentences."""
    found = guarantee(design, thorough=thorough)
    sentences = _flaws(design)
    if found.max_positives == len(design.samples):
        sentences.append("Every sample has a pool to itself, so any positives are identified.")
    elif found.max_positives:
        sentences += _promises(found, len(batches(design)))
    elif (design.pools_per_sample == 1).all():
        sentences.append(
            "Each sample is in one pool, so this is the first round of an adaptive design: the "
            "samples of a positive pool need further tests."
        )
    else:
        sentences.append("Not even one positive is sure to be identified without retests.")
    if not found.exact:
        sentences.append("The search was cut short, so the design may do better than this.")
    return sentences


def _proofs(design: Design, thorough: bool) -> list[tuple[Batch, Proof]]:
    """A proof for each batch that is not a copy of an earlier one."""
    distinct: dict[object, tuple[Batch, np.ndarray]] = {}
    for batch in batches(design):
        block = design.matrix[batch.samples][:, batch.pools]
        distinct.setdefault((block.shape, np.packbits(block).tobytes()), (batch, block))
    effort = THOROUGH if thorough else USUAL
    effort = effort._replace(steps=effort.steps // len(distinct))
    return [(batch, prove(block, effort)) for batch, block in distinct.values()]


def _promises(found: Guarantee, batch_count: int) -> list[str]:
    most = found.max_positives
    scope = f" in each of its {batch_count:,} batches" if batch_count > 1 else ""
    sentences = [f"It identifies up to {counted(most, 'positive')}{scope} in one step."]
    for positives in range(most, 0, -1):
        errors = found.errors_tolerated(positives)
        if errors > max(found.errors_tolerated(positives + 1), 0):
            sentences.append(
                f"With up to {counted(positives, 'positive')}, the answer survives "
                f"{counted(errors, 'wrong pool')}."
            )
    if found.errors_tolerated(1) < 1:
        sentences.append("It is not sure to survive a wrong pool.")
    if found.confusable:
        one, other = (" + ".join(names) for names in found.confusable)
        sentences.append(f"It can fail with more: {one} gives the same readout as {other}.")
    if found.self_checking >= most:
        sentences.append(f"If all pools are right, more than {most} are never taken for fewer.")
    else:
        sentences.append(f"More than {most} can look like fewer, and the wrong samples be named.")
    return sentences


def _flaws(design: Design) -> list[str]:
    sentences = []
    if untested := list(compress(design.samples, design.pools_per_sample == 0)):
        sentences.append(f"In no pool, and so never tested: {listing(untested)}.")
    if empty := list(compress(design.pools, design.pool_sizes == 0)):
        sentences.append(f"These pools are empty: {listing(empty)}.")
    if design.pools_per_sample.max() > 1 and (twins := design.indistinguishable()):
        groups = [" = ".join(group[:4]) for group in twins]
        sentences.append(f"In the same pools, and so never told apart: {listing(groups)}.")
    return sentences
