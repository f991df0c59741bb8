"""Decoding pools whose replicates may disagree.

Summed into its pool, a lone peak helps to spell a sample. It may be an artefact, or the other
replicates may lack a sample, so its event is read both with it and without it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ..design import Design
from ..names import join_names, split_names
from .calls import CALLED, Call
from .decoder import Decoded, decode_counts
from .lone_peaks import Replicates, find_lone_peaks
from .signal import Signal
from .silent_samples import sample_checks, without_sample_checks


def decode_replicated(
    design: Design,
    signal: Signal,
    replicates: Mapping[str, Replicates],
    *,
    min_probability: float,
    **options: Any,
) -> Decoded:
    """`decode_counts` with its `options`, given the libraries of each pool that has several."""
    decoded = decode_counts(design, signal, min_probability=min_probability, **options)
    if not replicates:
        return decoded
    calls = decoded.calls
    doubted, lone_checks = find_lone_peaks(design.pools, signal, replicates)
    if (in_doubt := doubted.any(axis=1)).any():
        lowered = replace(signal, counts=signal.counts - doubted)
        without = decode_counts(design, lowered, min_probability=min_probability, **options).calls
        calls.loc[in_doubt] = _reconcile(calls[in_doubt], without[in_doubt], min_probability)
    called = calls["samples"][calls["status"].isin(CALLED)]
    checks = [*without_sample_checks(decoded.checks), *lone_checks, *sample_checks(design, called)]
    return Decoded(calls, pd.DataFrame(checks))


def _reconcile(with_peaks: pd.DataFrame, without: pd.DataFrame, least: float) -> pd.DataFrame:
    """The calls of events under their two readings, which are taken to be equally likely."""
    readings = (map(Call._make, one.itertuples(index=False)) for one in (with_peaks, without))
    calls = [_reconciled(one, other, least) for one, other in zip(*readings, strict=True)]
    return pd.DataFrame(calls, index=with_peaks.index)


def _reconciled(call: Call, other: Call, least: float) -> Call:
    if not call.samples or other.status == "inconsistent":
        return call
    if other.samples and _mean_chance(other, call) > _mean_chance(call, other):
        call, other = other, call
    named, probability = split_names(call.samples), _mean_chance(call, other)
    if not _names_all(other.samples, call.samples):
        rival = other.samples or other.status
        call = call._replace(runner_up=rival, runner_up_probability=other.probability / 2)
    is_called = call.status in CALLED and probability > least
    cells = call.samples, call.candidates, other.samples, other.candidates
    possible = dict.fromkeys(name for cell in cells for name in split_names(cell))
    return call._replace(
        status=call.status if is_called else "ambiguous",
        probability=probability,
        candidates=join_names(name for name in possible if not (is_called and name in named)),
    )


def _mean_chance(call: Call, other: Call) -> float:
    """Of `call`'s samples. The other reading gives them none unless it names them too."""
    return (call.probability + other.probability * _names_all(other.samples, call.samples)) / 2


def _names_all(cell: str, wanted: str) -> bool:
    return set(split_names(wanted)) <= set(split_names(cell))
