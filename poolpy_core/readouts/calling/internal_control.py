"""An internal control shows that a pool's reaction worked, so that its negative can be trusted."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ...errors import InputError, listing
from ...tables import label_key
from .ct_cutoffs import NEGATIVE_FROM
from .thresholds import MAD_TO_SD

_USUAL_NAME = re.compile(
    r"(?<![a-z0-9])(i[pae]?c|internal|(extraction|inhibition|process)[ _-]?(control|ctrl)"
    r"|h?rnase[ _-]?p|rnp|rp(p30)?|ms2|eav|phhv|pdv|xeno|gapdh|actb|(b|β|beta)[ _-]?(actin|globin)"
    r"|b2m|18s)(?![a-z0-9])"
)
# A control that comes this many cycles after the plate's has lost nine tenths of its product.
_LEAST_DELAY = 3.3
_DELAY_IN_DEVIATIONS = 4.0
_MOST_TARGETS = 50
_LEAST_AMPLIFIED_SHARE = 0.75
_WIDEST_SPREAD = 1.5


def find_control(name: str, targets: pd.Index, dyes: Mapping[str, str], source: str) -> str:
    """The target of this name, or with this dye, or the only one whose name holds the text."""
    key = label_key(name)
    for found in (
        [target for target in targets if label_key(target) == key],
        [target for target in targets if label_key(dyes.get(target, "")) == key],
        [target for target in targets if key in label_key(target)],
    ):
        if len(found) == 1 and len(targets) > 1:
            return found[0]
    raise InputError(
        f"{source}: --internal-control needs one of several targets, and '{name}' does not pick "
        f"one from {listing(list(targets))}. Give its name as in the file."
    )


def failed_wells(control: pd.Series, values: str) -> np.ndarray:
    """Where a control is missing, did not amplify, or came far later than in the other pools.

    The control has an entry for each replicate of each pool.
    """
    # A control that was run once for a pool speaks for all its replicates.
    results = control.fillna(control.groupby(level=0).transform("max")).to_numpy(float)
    if values == "binary":
        return results != 1
    worked = (results > 0) & (results < NEGATIVE_FROM)
    if not worked.any():
        return ~worked
    usual = np.median(results[worked])
    spread = MAD_TO_SD * np.median(np.abs(results[worked] - usual))
    return ~worked | (results > usual + max(_LEAST_DELAY, _DELAY_IN_DEVIATIONS * spread))


def likely_controls(pools: pd.DataFrame, values: str) -> Iterator[tuple[str, list[str]]]:
    """Each target that is named or behaves like an internal control, and where it failed."""
    for target, results in pools.iterrows() if 1 < len(pools) <= _MOST_TARGETS else ():
        is_named = bool(_USUAL_NAME.search(str(target).casefold()))
        measured = results.dropna()
        if values == "ct":
            is_likely = is_named or _is_even(measured)
        else:
            is_likely = is_named and measured.mean() >= _LEAST_AMPLIFIED_SHARE
        if is_likely:
            failed = pd.Series(failed_wells(measured, values), measured.index)
            in_all_wells = failed.groupby(level=0, sort=False).all()
            yield str(target), in_all_wells.index[in_all_wells].tolist()


def unused_control_warning(target: str, failed: list[str], pools: int) -> str:
    harm = f" It failed in {listing(failed)}, where a negative counts as not measured."
    if len(failed) == pools:
        harm = " It failed in every pool, which makes the plate invalid."
    return (
        f"'{target}' looks like an internal control.{harm * bool(failed)} If it is one, name it "
        "with --internal-control."
    )


def without_negatives(
    frame: pd.DataFrame, pools: list[str | None], failed: list[str]
) -> pd.DataFrame:
    """The results, with the negatives of the `failed` pools as not measured."""
    numbers = frame.to_numpy()
    is_negative = (numbers <= 0) | (numbers >= NEGATIVE_FROM)
    return frame.mask(is_negative & np.array([pool in failed for pool in pools]))


def _is_even(cts: pd.Series) -> bool:
    """Amplified in most pools, early and alike, as no target that is worth pooling would be."""
    amplified = cts[(cts > 0) & (cts < NEGATIVE_FROM)]
    is_common = len(amplified) >= max(6, _LEAST_AMPLIFIED_SHARE * cts.count())
    spread = amplified.quantile(0.8) - amplified.quantile(0.2)
    return bool(is_common and amplified.median() < 32 and spread <= 2 * _WIDEST_SPREAD)
