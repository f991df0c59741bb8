"""From measured levels to a yes, a no or a don't-know for each pool."""

import logging
import math
import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...design import Design
from ...errors import InputError, listing, suggestion
from . import remarks
from .ct_cutoffs import ct_cutoffs, is_blank
from .shifts import Baseline, Flags, fit_baseline, lone_outliers, shared_pools
from .thresholds import Cutoffs, Floats, known_median, loss_cutoffs, signal_cutoffs

logger = logging.getLogger(__name__)

VALUES = ("binary", "signal", "loss", "ct", "shift")

# While cut-offs are found, a saturated well stands at this multiple of the highest reading.
_SATURATED_FOLD = 10


@dataclass(frozen=True, eq=False)
class Readouts:
    """Pool results, with a row for each readout.

    Parameters
    ----------
    calls
        A column for each pool, holding True, False, or NA for not known.
    values
        The kind of measurement, one of `VALUES`.
    levels
        For continuous readouts, the median of each pool's replicates. For `shift`, it is the
        signed distance from the unshifted level.
    cutoffs
        For continuous readouts, the columns `negative` and `positive`, between which a level is
        unclear. For `shift`, they apply to a shift's size, and `baseline` is the unshifted level.
    notes
        Sentences on how the results were read.
    warnings
        Sentences on what makes the results doubtful, such as a failed control.
    wells
        The columns `label`, `pool`, `plate` and `well`, if the file or a well map gave the wells.
    """

    calls: pd.DataFrame
    values: str = "binary"
    levels: pd.DataFrame | None = None
    cutoffs: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    wells: pd.DataFrame | None = None


class Controls(NamedTuple):
    """Levels with the pools' rows, and a column for each control well."""

    negative: pd.DataFrame | None = None
    positive: pd.DataFrame | None = None


def call_pools(
    levels: pd.DataFrame,
    values: str = "signal",
    *,
    threshold: float | None = None,
    negative_controls: pd.DataFrame | None = None,
    positive_controls: pd.DataFrame | None = None,
    first_round: Readouts | None = None,
    design: Design | None = None,
) -> Readouts:
    """Call each pool positive, negative or unclear from its measured level.

    Parameters
    ----------
    levels
        A row for each readout, and a column for each pool or each of its replicates. NaN is not
        measured, and a Ct of 0 or infinity is no amplification.
    values
        `signal` if positives raise the level, `loss` if they lower it, `ct` for qPCR, or `shift`
        if they move it either way.
    threshold
        The level, or the size of a shift, from which a pool is positive. By default it is found
        from the data.
    negative_controls, positive_controls
        The levels of control wells, with the same rows as `levels`.
    first_round
        The results of the first round, whose cut-offs a later round takes.
    design
        For `shift`, the design lets outliers and opposite shifts that cancel be recognised.

    Returns
    -------
    Readouts
    """
    if values != "ct" and np.isinf(_numbers(levels)).any():
        raise InputError("a level is infinite. Give a number, or NaN if it was not measured.")
    controls = Controls(negative_controls, positive_controls)
    return logged(call_levels(levels, values, threshold, controls, first_round, design))


def logged(readouts: Readouts) -> Readouts:
    """Log the warnings, for a caller who may never look at them."""
    for warning in readouts.warnings:
        logger.warning("%s", warning)
    return readouts


def call_levels(
    levels: pd.DataFrame,
    values: str,
    threshold: float | None,
    controls: Controls,
    first_round: Readouts | None,
    design: Design | None,
) -> Readouts:
    """As `call_pools`, but an infinite signal is a saturated well, and nothing is logged."""
    check_values(values, threshold)
    if values == "binary":
        raise InputError(
            "levels are not yes or no. Say whether they are signal, loss, ct or shift."
        )
    earlier = None if first_round is None else first_round.cutoffs
    earlier = None if earlier is None else same_readouts(earlier, levels.index)
    if values == "shift":
        return _call_shifts(levels, threshold, controls, earlier, design)
    # Everything below works on levels that rise in a positive pool.
    sign = 1.0 if values == "signal" else -1.0
    pools, replicates = _by_pool(_rising(levels, values), levels.columns)
    level = known_median(replicates)
    negative_control, positive_control = (
        np.full(len(levels), np.nan) if frame is None else known_median(_rising(frame, values))
        for frame in controls
    )
    background = np.full(len(levels), np.nan)
    if threshold is not None:
        cutoffs = _given(sign * threshold, len(levels))
    elif earlier is not None:
        cutoffs = Cutoffs(*(sign * earlier[["negative", "positive"]].to_numpy().T))
    elif values == "ct" or not level.size:
        cutoffs, background = ct_cutoffs(-level, -negative_control)
    else:
        cutoffs = _fitted(values, replicates, negative_control)

    positive, negative = _classify(level, replicates, cutoffs)
    outliers = np.zeros_like(positive)
    if cutoffs.outlier_below is not None:
        outliers = (level < cutoffs.outlier_below[:, None]) & np.isfinite(level)
    failed = (positive_control <= cutoffs.negative_to) & ~positive.any(axis=1)
    stray = negative_control > (cutoffs.negative_to if values == "ct" else cutoffs.positive_above)
    negative &= ~outliers & ~failed[:, None]
    blank = is_blank(-level, background) & ~negative.all(axis=1)
    notes = remarks.calling_notes(
        values, level, negative, positive | negative | outliers, threshold is None
    )
    return Readouts(
        calls=calls_table(positive, positive | negative, levels.index, pools),
        values=values,
        levels=pd.DataFrame(sign * level, levels.index, pools),
        cutoffs=pd.DataFrame(
            sign * np.column_stack(cutoffs[:2]), levels.index, ["negative", "positive"]
        ),
        notes=(
            *notes,
            *remarks.about(
                ~np.isnan(background) & ~blank, levels.index, remarks.late_background(background)
            ),
        ),
        warnings=(
            *remarks.control_warnings(failed, stray, levels.index),
            *remarks.outlier_warnings(outliers, levels.index, pools),
            *remarks.about(blank, levels.index, remarks.all_late(background[blank])),
        ),
    )


def _call_shifts(
    levels: pd.DataFrame,
    threshold: float | None,
    controls: Controls,
    earlier: pd.DataFrame | None,
    design: Design | None,
) -> Readouts:
    readouts, numbers = levels.index, _numbers(levels)
    pools, replicates = _by_pool(numbers, levels.columns)
    blanks, references = (
        np.empty((len(levels), 0)) if frame is None else _numbers(frame) for frame in controls
    )
    matrix = None
    if design is not None and sorted(design.pools) == sorted(pools):
        matrix = design.matrix[:, pd.Index(design.pools).get_indexer(pools)]
    fits = [
        fit_baseline(*row, matrix) for row in zip(known_median(replicates), blanks, strict=True)
    ]
    baseline, negative_to, positive_above, rival = np.reshape(fits, (-1, len(Baseline._fields))).T
    has_blanks = np.isfinite(blanks).any(axis=1)
    if earlier is not None:
        baseline = np.where(has_blanks, baseline, earlier["baseline"])
        negative_to, positive_above = earlier[["negative", "positive"]].to_numpy().T
        rival = np.full(len(levels), np.nan)
    cutoffs = Cutoffs(negative_to, positive_above)
    if threshold is not None:
        cutoffs = _given(abs(threshold), len(levels))

    shifts = replicates - baseline[:, None, None]
    shift = known_median(shifts)
    direction = np.where(shift < 0, -1.0, 1.0)
    positive, negative = _classify(np.abs(shift), shifts * direction[:, :, None], cutoffs)
    outliers, cancelled = np.zeros_like(positive), np.zeros_like(positive)
    for row in range(len(levels)):
        if matrix is not None:
            outliers[row], cancelled[row] = _reconcile(
                shift[row], positive[row], negative[row], matrix
            )
    control_shift = np.abs(known_median(references) - baseline) if references.size else np.nan
    failed = (control_shift <= cutoffs.negative_to) & ~positive.any(axis=1)
    negative[failed] = False

    known = positive | negative | outliers
    notes = remarks.calling_notes("shift", shift, negative, known, threshold is None)
    if len(levels) == 1 and np.isfinite(baseline[0]):
        origin = "the bulk of the pools" if earlier is None else "the first round"
        origin = "the controls" if has_blanks.all() else origin
        notes.append(f"Shifts are measured from {baseline[0]:.4g}, the level of {origin}.")
    if cancelled.any():
        notes.append(
            "These pools hold two hits whose opposite shifts cancel, and count as positive: "
            f"{listing(pools[cancelled.any(axis=0)].tolist())}."
        )
    return Readouts(
        calls=calls_table(positive, positive | negative, readouts, pools),
        values="shift",
        levels=pd.DataFrame(shift, readouts, pools),
        cutoffs=pd.DataFrame(
            {"negative": cutoffs[0], "positive": cutoffs[1], "baseline": baseline}, readouts
        ),
        notes=tuple(notes),
        warnings=(
            *remarks.control_warnings(failed, np.zeros_like(failed), readouts),
            *remarks.outlier_warnings(outliers, readouts, pools),
            *remarks.about(~np.isnan(rival), readouts, remarks.UNSURE_BASELINE),
            *remarks.about(np.isnan(baseline), readouts, remarks.NO_BASELINE),
        ),
    )


def _reconcile(
    shift: Floats, positive: Flags, negative: Flags, matrix: Flags
) -> tuple[Flags, Flags]:
    """Correct one readout's calls in place. Return its outliers and its cancelled shifts."""
    up, down = positive & (shift > 0), positive & (shift < 0)
    outliers = lone_outliers(up, down, matrix)
    cancelled = np.zeros_like(up)
    if up.any() and down.any() and outliers.sum() != 1:
        surely, possibly = shared_pools(up, down, ~(positive | negative), matrix)
        cancelled = surely & ~positive & ~np.isnan(shift)
        outliers &= ~possibly.any()
        negative &= ~possibly
    positive[:] = (positive | cancelled) & ~outliers
    return outliers, cancelled


def check_values(values: str, threshold: float | None) -> None:
    if values not in VALUES:
        raise InputError(f"values is one of {', '.join(VALUES)}.{suggestion(values, VALUES)}")
    if threshold is not None and values == "binary":
        raise InputError(
            "a threshold needs --values, to tell what is measured and which way it cuts."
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


def _numbers(frame: pd.DataFrame) -> Floats:
    try:
        return frame.to_numpy(np.float64, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"the levels must be numbers ({error}).") from None


def _rising(frame: pd.DataFrame, values: str) -> Floats:
    numbers = _numbers(frame)
    if values == "ct":
        return np.where(numbers <= 0, -np.inf, -numbers)
    return numbers if values == "signal" else -numbers


def _classify(level: Floats, replicates: Floats, cutoffs: Cutoffs) -> tuple[Flags, Flags]:
    """The positive and the negative pools. One whose replicates disagree is neither."""
    negative_to, positive_above = cutoffs.negative_to[:, None], cutoffs.positive_above[:, None]
    lowest, highest = np.fmin.reduce(replicates, axis=2), np.fmax.reduce(replicates, axis=2)
    positive = ((level > positive_above) | (level == np.inf)) & (lowest > negative_to)
    return positive, (level <= negative_to) & (highest <= positive_above)


def _by_pool(numbers: Floats, labels: pd.Index) -> tuple[pd.Index, Floats]:
    """The distinct pools, and their levels as readouts by pools by replicates."""
    if not labels.has_duplicates:
        return labels, numbers[:, :, None]
    pool, pools = pd.factorize(labels)
    replicate = pd.Series(pool).groupby(pool).cumcount().to_numpy()
    replicates = np.full((len(numbers), len(pools), replicate.max() + 1), np.nan)
    replicates[:, pool, replicate] = numbers
    return pools, replicates


def _given(threshold: float, readouts: int) -> Cutoffs:
    """A level at the threshold is positive, unless both are zero."""
    edge = np.full(readouts, np.nextafter(threshold, -np.inf) if threshold else 0.0)
    return Cutoffs(edge, edge)


def _fitted(values: str, replicates: Floats, control: Floats) -> Cutoffs:
    if (saturated := np.isinf(replicates)).any():
        top = np.abs(np.where(np.isfinite(replicates), replicates, 0)).max(axis=(1, 2))
        # For a loss, the saturated wells are the background, which few of them must not stretch.
        is_stretched = (values == "signal") | (saturated.mean(axis=(1, 2)) > 1 / 3)
        top = np.where(is_stretched, _SATURATED_FOLD * top, top).clip(np.finfo(float).eps)
        replicates = replicates.clip(-top[:, None, None], top[:, None, None])
        control = np.where(np.isinf(control), np.sign(control) * top, control)
    level = known_median(replicates)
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
    return np.sqrt(known_median(variances))
