"""What any design guarantees, derived from its matrix."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import compress

import numpy as np
import pandas as pd

from ..design import Design
from ..errors import listing
from .code import words_of
from .components import Batch, batches, distinct_batches
from .phrases import counted
from .proofs import THOROUGH, USUAL, Proof, prove
from .risks import Risks, matrix_risks
from .swaps import MAX_SWAP_POOLS, every_swap_shows, swaps


@dataclass(frozen=True)
class Guarantee:
    """What is proved of every batch of a design, as `guarantee` returns it.

    Attributes
    ----------
    max_positives : int
        The most positives that are identified in one step (the design is separable).
    self_checking : int
        Up to this many positives, a readout with more is never taken for one with fewer (the
        design is disjunct).
    exact : bool
        False if the search was cut short, so that the design may identify more.
    confusable : pair of tuples of str, or None
        Two sets of samples with one readout, which show why `max_positives` is no higher.
    """

    max_positives: int
    self_checking: int
    exact: bool
    confusable: tuple[tuple[str, ...], tuple[str, ...]] | None
    _distances: tuple[int, ...]

    def errors_tolerated(self, positives: int) -> int:
        """Count the wrong pools in a batch that the answer survives.

        Parameters
        ----------
        positives : int
            The most positives in the batch.

        Returns
        -------
        int
            The number of wrong pools, or -1 if `positives` is above `max_positives`.
        """
        if positives > self.max_positives or not self._distances:
            return -1
        return (self._distances[min(max(positives, 1), len(self._distances)) - 1] - 1) // 2


@lru_cache(maxsize=2)
def guarantee(design: Design, *, thorough: bool = False) -> Guarantee:
    """Prove what a design guarantees, from its cells alone.

    Parameters
    ----------
    design : Design
        Any design.
    thorough : bool
        Allow the proof minutes rather than seconds.

    Returns
    -------
    Guarantee
        That of the weakest batch.
    """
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


def check_table(
    design: Design,
    *,
    thorough: bool = False,
    max_positives: int | None = None,
    pool_errors: int = 0,
) -> pd.DataFrame:
    """Tabulate a design's sizes, guarantee and probabilities of a wrong answer.

    Parameters
    ----------
    design : Design
        Any design.
    thorough : bool
        Allow the proof minutes rather than seconds.
    max_positives : int, optional
        The maximum that the design will be decoded with, on which the probabilities depend. The
        default is the most that it identifies.
    pool_errors : int
        The wrong pools that it will be decoded with.

    Returns
    -------
    DataFrame
        The one row of `poolpy check`.
    """
    found = guarantee(design, thorough=thorough)
    positives, risks = _risks(design, thorough, max_positives, pool_errors)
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
        "risk_positives": positives,
        **risks.columns(),
        "swap_shows": _swap_shows(design),
    }
    return pd.DataFrame([row])


def describe(design: Design, *, thorough: bool = False) -> list[str]:
    """Describe a design's flaws, its guarantee and whether a swap of two pools would show.

    Parameters
    ----------
    design : Design
        Any design.
    thorough : bool
        Allow the proof minutes rather than seconds.

    Returns
    -------
    list of str
        Whole sentences.
    """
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
    return sentences + _swap_sentences(design)


def describe_risks(
    design: Design,
    *,
    thorough: bool = False,
    max_positives: int | None = None,
    pool_errors: int = 0,
) -> str:
    """The probabilities of a wrong answer that `check_table` gives, as a sentence."""
    positives, risks = _risks(design, thorough, max_positives, pool_errors)
    return f"{risks.sentence(positives)}."


@lru_cache(maxsize=2)
def _risks(design: Design, thorough: bool, positives: int | None, errors: int) -> tuple[int, Risks]:
    found = guarantee(design, thorough=thorough)
    # A design that identifies any number of positives has no maximum to be decoded with.
    is_unlimited = found.max_positives == len(design.samples)
    positives = positives or (1 if is_unlimited else max(found.max_positives, 1))
    distances = found._distances[:positives]
    if not errors and found.self_checking >= positives and min(distances) > 1:
        return positives, Risks()
    return positives, matrix_risks(design.matrix, positives, errors)


def _swap_shows(design: Design) -> bool | None:
    return every_swap_shows(words_of(design.matrix)) if design.matrix.any() else False


def _swap_sentences(design: Design) -> list[str]:
    shows = _swap_shows(design)
    if shows is None or len(design.pools) < 2:
        return []
    if shows:
        return ["Every swap of two pools turns some sample's pattern into one that no sample has."]
    if design.pools_per_sample.max() <= 1 or len(design.pools) > MAX_SWAP_POOLS:
        return ["A swap of two pools would exchange their samples, and would not show."]
    effects = swaps(words_of(design.matrix))
    one, other = (design.pools[pool] for pool in effects.hidden[0])
    return [
        f"Of the {len(effects.pools):,} possible swaps of two pools, {len(effects.hidden):,} would "
        f"not show, such as {one} with {other}: samples would be exchanged without any warning."
    ]


def _proofs(design: Design, thorough: bool) -> list[tuple[Batch, Proof]]:
    distinct = distinct_batches(design.matrix)
    effort = THOROUGH if thorough else USUAL
    effort = effort._replace(steps=effort.steps // len(distinct))
    return [(batch, prove(block, effort)) for batch, block in distinct]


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
        sentences.append(f"If all pools are right, a readout with more than {most} is noticed.")
    else:
        sentences.append(f"With more than {most}, the readout can name the wrong samples.")
    return sentences


def _flaws(design: Design) -> list[str]:
    sentences = []
    if untested := list(compress(design.samples, design.pools_per_sample == 0)):
        sentences.append(f"These are in no pool, and so are never tested: {listing(untested)}.")
    if empty := list(compress(design.pools, design.pool_sizes == 0)):
        sentences.append(f"These pools are empty: {listing(empty)}.")
    if design.pools_per_sample.max() > 1 and (twins := design.indistinguishable()):
        groups = [" = ".join(group[:4]) for group in twins]
        sentences.append(
            f"These are in the same pools, and cannot be told apart: {listing(groups)}."
        )
    return sentences
