"""From measured levels to a yes, a no or a don't-know for each pool."""

import logging
import math
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError, listing, suggestion
from .ct_cutoffs import ct_cutoffs
from .thresholds import Cutoffs, Floats, loss_cutoffs, signal_cutoffs

logger = logging.getLogger(__name__)

VALUES = ("binary", "signal", "loss", "ct")


@dataclass(frozen=True, eq=False)
class Readouts:
    """Pool results, a row a readout. `calls` has a column a pool: yes, no, or NA for not known.

    Continuous readouts also keep each pool's `levels`, the median of its replicates, and their
    `cutoffs`: the columns `negative` and `positive`, between which a level is unclear. `notes` say
    in sentences how the results were read.
    """

    calls: pd.DataFrame
    values: str = "binary"
    levels: pd.DataFrame | None = None
    cutoffs: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()


def call_pools(
    levels: pd.DataFrame,
    values: str = "signal",
    *,
    threshold: float | None = None,
    negative_controls: pd.DataFrame | None = None,
    positive_controls: pd.DataFrame | None = None,
    first_round: Readouts | None = None,
) -> Readouts:
    """Call pools from numbers: a row a readout, and a column a pool or one of its replicates.

    NaN is not measured, and a Ct of 0 or infinity is no amplification. Controls have the same rows.
    A later round has too few negative pools to set its own cut-offs, and takes the `first_round`'s.
    """
    check_values(values, threshold)
    if values == "binary":
        raise InputError("levels are not yes or no. Say whether they are signal, loss or ct.")
    # Everything below works on levels that rise in a positive pool.
    sign = 1.0 if values == "signal" else -1.0
    pools, replicates = _by_pool(_rising(levels, values), levels.columns)
    level = _median(replicates)
    negative_control, positive_control = (
        np.full(len(levels), np.nan) if frame is None else _median(_rising(frame, values))
        for frame in (negative_controls, positive_controls)
    )
    if threshold is not None:
        cutoffs = _given(sign * threshold, len(levels))
    elif first_round is not None and first_round.cutoffs is not None:
        earlier = same_readouts(first_round.cutoffs, levels.index)
        cutoffs = Cutoffs(*(sign * earlier[["negative", "positive"]].to_numpy().T))
    else:
        cutoffs = _found(values, level, replicates, negative_control)

    negative_to, positive_above = (cutoff[:, None] for cutoff in cutoffs)
    lowest, highest = np.fmin.reduce(replicates, axis=2), np.fmax.reduce(replicates, axis=2)
    positive = (level > positive_above) & (lowest > negative_to)
    negative = (level <= negative_to) & (highest <= positive_above)

    failed = (positive_control <= cutoffs.negative_to) & ~positive.any(axis=1)
    negative[failed] = False
    _warn(failed, levels.index, "the positive control is negative, so no pool counts as negative")
    stray = negative_control > (cutoffs.negative_to if values == "ct" else cutoffs.positive_above)
    _warn(stray, levels.index, "the negative control is not negative. Check for contamination")

    return Readouts(
        calls=calls_table(positive, positive | negative, levels.index, pools),
        values=values,
        levels=pd.DataFrame(sign * level, levels.index, pools),
        cutoffs=pd.DataFrame(
            sign * np.column_stack(cutoffs), levels.index, ["negative", "positive"]
        ),
        notes=tuple(_notes(values, level, negative, positive | negative, threshold is None)),
    )


def check_values(values: str, threshold: float | None) -> None:
    if values not in VALUES:
        raise InputError(f"values is one of {', '.join(VALUES)}.{suggestion(values, VALUES)}")
    if threshold is not None and values == "binary":
        raise InputError(
            "a threshold needs --values signal, loss or ct, to tell which way it cuts."
        )
    if threshold is not None and not math.isfinite(threshold):
        raise InputError(f"the threshold {threshold} is not a number. Give one such as 35.")


def calls_table(
    positive: NDArray[np.bool_], known: NDArray[np.bool_], readouts: pd.Index, pools: pd.Index
) -> pd.DataFrame:
    columns = {
        pool: pd.arrays.BooleanArray(positive[:, column].copy(), ~known[:, column])
        for column, pool in enumerate(pools)
    }
    return pd.DataFrame(columns, index=readouts, copy=False)


def same_readouts(frame: pd.DataFrame, readouts: pd.Index) -> pd.DataFrame:
    """Another round's rows for these readouts. A lone readout needs no matching name."""
    if len(frame) == len(readouts) == 1 or frame.index.equals(readouts):
        return frame.set_axis(readouts)
    if frame.index.has_duplicates:
        raise InputError("readouts are matched between rounds by name. Give each its own.")
    return frame.reindex(readouts)


def _rising(frame: pd.DataFrame, values: str) -> Floats:
    try:
        numbers = frame.to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"the levels must be numbers ({error}).") from None
    if values == "ct":
        return np.where(numbers <= 0, -np.inf, -numbers)
    if np.isinf(numbers).any():
        raise InputError("a level is infinite. Give a number, or NaN if it was not measured.")
    return numbers if values == "signal" else -numbers


def _by_pool(numbers: Floats, labels: pd.Index) -> tuple[pd.Index, Floats]:
    """The distinct pools, and their levels as readouts by pools by replicates."""
    if not labels.has_duplicates:
        return labels, numbers[:, :, None]
    pool, pools = pd.factorize(labels)
    replicate = pd.Series(pool).groupby(pool).cumcount().to_numpy()
    replicates = np.full((len(numbers), len(pools), replicate.max() + 1), np.nan)
    replicates[:, pool, replicate] = numbers
    return pools, replicates


def _median(numbers: Floats) -> Floats:
    """Along the last axis, of what is known."""
    if numbers.shape[-1] == 1:
        return numbers[..., 0]
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.nanmedian(numbers, axis=-1)


def _given(threshold: float, readouts: int) -> Cutoffs:
    """A level at the threshold is positive, unless both are zero."""
    edge = np.full(readouts, np.nextafter(threshold, -np.inf) if threshold else 0.0)
    return Cutoffs(edge, edge)


def _found(values: str, level: Floats, replicates: Floats, control: Floats) -> Cutoffs:
    if values == "ct" or not level.size:
        return ct_cutoffs(-level, -control)
    noise = _replicate_noise(level, replicates)
    if values == "loss":
        return loss_cutoffs(-level, noise, -control)
    return signal_cutoffs(level, noise, control)


def _replicate_noise(level: Floats, replicates: Floats) -> Floats:
    """Each readout's standard error of a level, from the lowest third of its pools."""
    if replicates.shape[2] == 1:
        return np.full(len(level), np.nan)
    low = np.argsort(level, axis=1, kind="stable")[:, : -(-level.shape[1] // 3), None]
    repeats = np.take_along_axis(replicates, low, axis=1)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        variances = np.nanvar(repeats, axis=2, ddof=1) / np.isfinite(repeats).sum(axis=2)
    return np.sqrt(_median(variances))


def _warn(which: NDArray[np.bool_], readouts: pd.Index, what: str) -> None:
    if which.any():
        logger.warning("%s: %s.", listing(list(map(str, readouts[which]))), what)


def _notes(
    values: str,
    level: Floats,
    negative: NDArray[np.bool_],
    known: NDArray[np.bool_],
    is_found: bool,
) -> list[str]:
    notes = []
    if unclear := np.count_nonzero(~known & ~np.isnan(level)):
        notes.append(
            f"Pool results that are neither clearly positive nor clearly negative: {unclear:,}. "
            "They count as not measured." + (" --threshold sets the line yourself." * is_found)
        )
    if not is_found or values == "ct":
        return notes
    if negative.all(axis=1).any():
        notes.append(
            "A readout in which no pool stands out is taken as negative. If all its pools could be "
            "positive, give --threshold or a negative control."
        )
    if values == "signal" and (level == 0).any():
        notes.append(
            "Levels of exactly 0 tell nothing of the noise. If any level above 0 is a detection, "
            "give --threshold 0; if you know the noise, give a threshold above it."
        )
    return notes
