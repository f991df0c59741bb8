"""The decoder for counts from end to end: screen the pools, fit the model, and call each event."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..design import Design
from ..errors import InputError
from . import checks
from .calls import Call, make_calls
from .checks import Check, Findings, Flags
from .count_model import CountParameters
from .fit import FittedModel, fit_model
from .lone_peaks import Replicates, find_lone_peaks
from .posterior import Posterior
from .signal import Floats, Signal, by_pool, in_pool_order
from .sources import Sources
from .summit_offsets import SummitOffsets

Direction = Literal["gain", "loss", "both"]

# Standard deviations from the background at which a pool is clearly enriched, or clearly not.
_ENRICHED, _NOT_ENRICHED = 5.0, 2.0
# A failed pool taken for a working one gives wrong answers, and the reverse only fewer answers.
_FAILURE_PROBABILITY_TO_DROP = 0.25
_LEAST_EVENTS_OF_ACTIVE = 3
_ASSIGNMENT_TYPES = {
    "row": int,
    "sample": object,
    "probability": float,
    "strength": float,
    "called": bool,
    "offset": float,
}


@dataclass(frozen=True)
class Decoded:
    """The result of decoding.

    Parameters
    ----------
    calls : pandas.DataFrame
        A row for each event, in order: `status`, `samples`, `probability`, `runner_up`,
        `runner_up_probability` and `candidates`.
    checks : pandas.DataFrame
        A row for each check: `check`, `subject`, `status`, `value` and `message`.
    assignments : pandas.DataFrame
        A row for each event and sample with a probability of 0.05 or more: `row` (the event's
        position), `sample`, `probability`, `strength` and `called`. The strength is the fold
        change that the sample causes. For a gain it is that of the sample assayed alone, undiluted.
    """

    calls: pd.DataFrame
    checks: pd.DataFrame
    assignments: pd.DataFrame = field(default_factory=pd.DataFrame)


class Inference(NamedTuple):
    """As `Decoded`, before the checks are run, and with each assignment's `offset`."""

    calls: pd.DataFrame
    assignments: pd.DataFrame
    findings: Findings

    def checked(self, design: Design) -> Decoded:
        table = self.assignments.drop(columns="offset")
        rows = checks.run_checks(design, self.findings, table["sample"][table["called"]])
        return Decoded(self.calls, pd.DataFrame(rows), table)


def decode_counts(
    design: Design,
    signal: Signal,
    *,
    min_probability: float = 0.9,
    direction: Direction = "gain",
    searched: float | None = None,
    depths: ArrayLike | None = None,
    labels_checked: bool = False,
) -> Decoded:
    """Give each event to the samples that explain its counts, however many they are.

    Parameters
    ----------
    design : Design
        Which sample is in which pools.
    signal : Signal
        The counts and their background. Labelled columns are matched to the pools by name.
    min_probability : float
        A sample is called at an event where its posterior probability is above this.
    direction : {"gain", "loss", "both"}
        Whether a sample raises the counts of its pools, lowers them, or may do either.
    searched : float, optional
        If the events were picked for standing out, among how many independent places.
    depths : array_like, optional
        Each pool's sequencing depth, where the summed background does not give it.
    labels_checked : bool
        If true, pools that look swapped are still reported but hold back no call.

    Returns
    -------
    Decoded
        The calls, each sample's probability and strength, and the checks.
    """
    return infer_counts(
        design,
        signal,
        min_probability=min_probability,
        direction=direction,
        searched=searched,
        depths=depths,
        labels_checked=labels_checked,
    ).checked(design)


def infer_counts(
    design: Design,
    signal: Signal,
    *,
    min_probability: float = 0.9,
    direction: Direction = "gain",
    searched: float | None = None,
    depths: ArrayLike | None = None,
    labels_checked: bool = False,
    replicates: Mapping[str, Replicates] | None = None,
    summits: SummitOffsets | None = None,
    additive: bool = True,
    progress: Callable[[int], None] = lambda events: None,
) -> Inference:
    """`decode_counts` without its checks, and with what only some assays have.

    `replicates` gives the libraries of each pool that has several. Unless effects are `additive`,
    strengths are those in the pools, since binding that saturates is not diluted in proportion.
    """
    signal = in_pool_order(signal, design.pools)
    if direction not in ("gain", "loss", "both") or not 0.5 <= min_probability <= 1:
        raise InputError("direction must be gain, loss or both, and min_probability from 0.5 to 1.")
    given = signal.background.sum(axis=0) if depths is None else depths
    pool_depths = by_pool("depths", given, design.pools)
    changes = {"gain": np.positive, "loss": np.negative, "both": np.abs}[direction]
    deviations = changes(signal.deviations)
    enriched = deviations > _ENRICHED

    def fit_without(dropped: Flags) -> _Fit:
        return _Fit.of(design, ~dropped, signal, summits, searched or 0, direction)

    shallow = checks.shallow_pools(pool_depths)
    fit = fit_without(shallow | checks.silent_pools(enriched))
    if (silent := ~fit.kept & ~shallow).any():
        working = Design(design.matrix[:, ~shallow], design.samples)
        probability = checks.failure_probability(working, silent[~shallow], fit.active_samples())
        if probability < _FAILURE_PROBABILITY_TO_DROP:
            fit = fit_without(shallow)

    is_clear = (enriched | (deviations < _NOT_ENRICHED))[:, fit.kept].all(axis=1)
    swaps = checks.likely_swaps(fit.sources.codes, enriched[is_clear][:, fit.kept])
    in_doubt, lone_checks = find_lone_peaks(design.pools, signal, replicates or {})
    found = [*fit.identity_checks(), *lone_checks]
    findings = Findings(pool_depths, enriched, ~fit.kept, swaps, not labels_checked, found)
    if not fit.models:
        unknown = Call("inconsistent", "", np.nan, "", np.nan, "")
        calls = pd.DataFrame([unknown] * len(signal), columns=list(Call._fields))
        nothing = pd.DataFrame(columns=list(_ASSIGNMENT_TYPES)).astype(_ASSIGNMENT_TYPES)
        return Inference(calls, nothing, findings)

    posterior = fit.infer(signal, summits, additive, progress)
    if len(rows := np.flatnonzero(in_doubt.any(axis=1))):
        lowered = replace(signal, counts=signal.counts - in_doubt)[rows]
        without = fit.infer(lowered, summits and summits[rows], additive, lambda events: None)
        posterior = _averaged(posterior, replace(without, events=rows[without.events]))
    posterior = fit.sources.held_back(posterior, () if labels_checked else swaps)
    owners = fit.sources.owners(fit.confusions)
    calls, assignments = make_calls(posterior, owners, design.samples, min_probability)
    return Inference(calls, assignments.assign(strength=np.exp(assignments["strength"])), findings)


@dataclass(frozen=True)
class _Fit:
    """The model of each direction, in the pools that were kept."""

    design: Design
    kept: Flags
    sources: Sources
    models: list[FittedModel]

    @classmethod
    def of(
        cls,
        design: Design,
        kept: Flags,
        signal: Signal,
        summits: SummitOffsets | None,
        searched: float,
        direction: Direction,
    ) -> "_Fit":
        sources = Sources.of(design, kept)
        if not sources.samples or not len(signal):
            return cls(design, kept, sources, [])
        data = signal[:, kept], summits and summits[:, kept], max(searched, len(signal))
        losses = {"gain": [False], "loss": [True], "both": [False, True]}[direction]
        return cls(design, kept, sources, [fit_model(sources.codes, *data, loss=x) for x in losses])

    def infer(
        self,
        signal: Signal,
        summits: SummitOffsets | None,
        additive: bool,
        progress: Callable[[int], None],
    ) -> Posterior:
        """Its strengths are log fold changes."""
        parts = []
        for model in self.models:
            part = model.infer(signal[:, self.kept], summits and summits[:, self.kept], progress)
            is_diluted = additive and not model.grid.loss
            dilutions = self.design.pool_sizes[self.kept] if is_diluted else np.ones(1)
            scales = _mean_log_gains(model.parameters, dilutions)[part.members.clip(0)]
            changes = np.logaddexp(0, part.strengths + scales)
            parts.append(replace(part, strengths=-changes if model.grid.loss else changes))
        return parts[0] if len(parts) == 1 else parts[0].combined_with(parts[1])

    @property
    def confusions(self) -> dict[int, Floats]:
        """Of the direction in which each source is least sure to be itself."""
        pairs = [pair for model in self.models for pair in model.confusions.items()]
        return dict(sorted(pairs, key=lambda pair: -pair[1][pair[0]]))

    def active_sources(self) -> Flags:
        events = np.zeros(len(self.sources.codes))
        for model in self.models:
            events += model.prior.shares[:-1] * model.prior.sizes[1:].sum()
        return events >= max(_LEAST_EVENTS_OF_ACTIVE, 0.1 * events.sum() / max(len(events), 1))

    def active_samples(self) -> Flags:
        active = np.zeros(len(self.design.samples), dtype=bool)
        for source in np.flatnonzero(self.active_sources()):
            active[self.sources.samples[source]] = True
        return active

    def identity_checks(self) -> list[Check]:
        names = [self.design.samples[numbers[0]] for numbers in self.sources.samples]
        active = self.active_sources()
        rows = {source: row for source, row in sorted(self.confusions.items()) if active[source]}
        return list(checks.identity_checks(names, rows))


def _mean_log_gains(parameters: CountParameters, dilutions: ArrayLike) -> Floats:
    undiluted = parameters.gains + np.log(np.maximum(dilutions, 1))
    return (undiluted * parameters.codes).sum(axis=1) / parameters.codes.sum(axis=1)


def _averaged(with_peaks: Posterior, without: Posterior) -> Posterior:
    """A lone peak may be an artefact, or the other replicates may lack a sample.

    Both readings are taken to be equally probable, unless the second follows no set.
    """
    follows_no_set = without.events[without.is_inconsistent & (without.probabilities > 0.5)]
    without = without[~np.isin(without.events, follows_no_set)]
    second = np.bincount(without.events, without.probabilities / 2, with_peaks.events[-1] + 1)
    first = with_peaks.probabilities * (1 - second[with_peaks.events])
    halved = replace(without, probabilities=without.probabilities / 2)
    return Posterior.join([replace(with_peaks, probabilities=first), halved])
