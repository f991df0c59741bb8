"""Decoding a table of intensities, from its values to the calls and the checks on its pools."""

import logging
from collections.abc import Sequence
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ..design import Design
from ..errors import InputError, listing
from ..likelihood import Decoded, checks
from ..likelihood.calls import make_calls
from ..likelihood.checks import Findings, Flags
from ..likelihood.decoder import Direction, Inference
from ..likelihood.signal import Floats
from ..likelihood.sources import Sources
from . import intensity_checks
from .effects import COMBINATIONS, Combination, undiluted_fold
from .intensity_errors import Errors, centred
from .intensity_model import fit_intensities
from .libraries import Round

logger = logging.getLogger(__name__)

Scale = Literal["auto", "linear", "log2"]

_LARGEST_LOG2, _LEAST_MEDIAN_LOG2 = 64.0, 2.5


class _Pools(NamedTuple):
    """A column for each pool in the design's order, and then one for each round's controls."""

    #: The mean of the replicates, and zero where none was measured.
    logs: Floats
    coverage: Floats
    least_variances: Floats
    rounds: Floats

    def select(self, rows: Flags, columns: Flags) -> "_Pools":
        logs, coverage, least_variances = (cells[rows][:, columns] for cells in self[:-1])
        return _Pools(logs, coverage, least_variances, self.rounds[:, columns])


def natural_logs(table: pd.DataFrame, scale: Scale) -> pd.DataFrame:
    """NaN where nothing was measured, which most programs write as zero."""
    values = table.to_numpy(float)
    seen = values[np.isfinite(values) & (values != 0)]
    negatives = int((seen < 0).sum())
    is_small = len(seen) > 0 and abs(seen).max() <= _LARGEST_LOG2
    if scale == "auto" and is_small and (negatives or np.median(seen) >= _LEAST_MEDIAN_LOG2):
        scale = "log2"
        logger.warning(
            "The intensities look like logarithms, and were read as log2. Set their scale to log2 "
            "to confirm this, or to linear."
        )
    if scale == "log2":
        if abs(seen).max(initial=0) > _LARGEST_LOG2:
            raise InputError(
                f"the intensities reach {abs(seen).max():g}, which is too large for log2. Set "
                "their scale to linear."
            )
        return table.where((table != 0) | (negatives > 0)) * np.log(2)
    if negatives:
        logger.warning("%s negative intensities were taken as not measured.", f"{negatives:,}")
    return table.where(table > 0).apply(np.log)


def decode_intensities(
    design: Design,
    logs: pd.DataFrame,
    rounds: Sequence[Round],
    *,
    direction: Direction,
    min_probability: float,
    labels_checked: bool,
    effects: Combination | Literal["auto"] = "auto",
) -> tuple[Decoded, Floats]:
    """The calls, and by feature and pool the fold change over the baseline."""
    count = len(design.pools)
    pools = _average_replicates(design, logs, rounds)
    depths = _levels(pools)[:count]
    dropped = checks.shallow_pools(depths)
    columns = np.append(~dropped, np.ones(pools.logs.shape[1] - count, bool))
    sources = Sources.of(design, ~dropped)
    is_testable = _varies(pools.select(np.ones(len(logs), bool), columns))
    if not (is_testable.any() and sources.samples):
        raise InputError(
            f"no feature has different values in two of {listing(list(logs.columns))}. Check that "
            "these are the columns of intensities."
        )

    tested = pools.select(is_testable, columns)
    # The controls are further pools, which hold no sample.
    controls = (0, columns.sum() - sources.codes.shape[1])
    sizes = np.maximum(design.pool_sizes[~dropped], 1)
    typical_size = float(np.median(sizes))
    model, posterior = fit_intensities(
        tested.logs,
        Errors.initial(*tested),
        np.pad(sources.codes.astype(float), ((0, 0), controls)),
        np.pad(sizes / typical_size, controls, constant_values=1),
        direction,
        COMBINATIONS if effects == "auto" else [effects],
    )
    folds = np.full((len(logs), count), np.nan)
    folds[np.ix_(is_testable, ~dropped)] = np.exp(model.log_folds(posterior))[:, : len(sizes)]

    changed = np.zeros((len(tested.logs), count), bool)
    changed[:, ~dropped] = intensity_checks.changed_pools(model, len(sizes), direction)
    labels = intensity_checks.weigh_labels(model, changed[:, ~dropped])
    posterior = sources.held_back(posterior, () if labels_checked else labels.in_doubt(len(sizes)))
    calls, assignments = make_calls(posterior, sources.owners(), design.samples, min_probability)
    assignments["strength"] = undiluted_fold(
        model.combination, assignments["strength"].to_numpy(), typical_size
    )
    calls.index = rows = np.flatnonzero(is_testable)
    assignments["row"] = rows[assignments["row"]]
    untested = {"status": "background", "samples": "", "runner_up": "", "candidates": ""}
    calls = calls.reindex(range(len(logs))).fillna(untested)

    found = [
        labels.check(),
        *intensity_checks.missing_checks(design.pools, pools.coverage[:, :count]),
        *intensity_checks.model_checks(list(compress(design.pools, ~dropped)), model),
    ]
    if direction != "both" and not any(one.controls for one in rounds):
        found += intensity_checks.opposite_checks(
            design, assignments[assignments["called"]], direction
        )
    findings = Findings(depths, changed, dropped, labels.swaps, not labels_checked, found)
    return Inference(calls, assignments, findings).checked(design), folds


def _average_replicates(design: Design, logs: pd.DataFrame, rounds: Sequence[Round]) -> _Pools:
    """Replicates share their pool's errors, so they do not count as independent values."""
    by_pool = {
        pool: (names, number)
        for number, one in enumerate(rounds)
        for pool, names in one.pools.items()
    }
    groups = [by_pool[pool] for pool in design.pools]
    groups += [(one.controls, number) for number, one in enumerate(rounds) if one.controls]
    columns = []
    for names, _ in groups:
        values = logs[names].dropna(axis=1, how="all")
        values = values - values.sub(values.mean(axis=1), axis=0).dropna().median().fillna(0)
        seen = values.count(axis=1)
        # Half of the squared standard error, which only an outlier lifts above the fitted variance.
        columns.append([values.mean(axis=1), seen / len(names), values.var(axis=1) / seen / 2])
    means, coverage, least_variances = np.nan_to_num(np.array(columns)).transpose(1, 2, 0)
    membership = np.eye(len(rounds))[:, [number for _, number in groups]]
    return _Pools(means, coverage, least_variances, membership)


def _levels(pools: _Pools) -> Floats:
    """Each pool's median intensity against the others of its round, or zero if it has none."""
    differences = centred(pools.logs, pools.coverage, pools.rounds)
    medians = np.ma.median(np.ma.masked_array(differences, pools.coverage == 0), axis=0)
    return np.exp(medians.filled(-np.inf))


def _varies(pools: _Pools) -> Flags:
    return abs(centred(pools.logs, pools.coverage, pools.rounds)).max(axis=1, initial=0) > 1e-9
