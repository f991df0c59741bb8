"""The notes and warnings that come with the calls of pools."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...errors import listing
from .shifts import Flags
from .thresholds import Floats

UNSURE_BASELINE = (
    "Without controls, it is not certain which group of pools is the unshifted one, and the other "
    "choice names other samples. Add wells without ligand, and name them with --control."
)
NO_BASELINE = (
    "There are too few pools to tell the unshifted level. Add wells without ligand, and name them "
    "with --control."
)


def about(which: Flags, readouts: pd.Index, sentence: str) -> Iterator[str]:
    """The sentence, if it holds for any readout, after their names if there are several."""
    if which.any():
        names = listing(list(map(str, readouts[which])))
        yield f"{names}: {sentence}" if len(readouts) > 1 else sentence


def control_warnings(failed: Flags, stray: Flags, readouts: pd.Index) -> Iterator[str]:
    yield from about(
        failed, readouts, "No pool counts as negative, because the positive control is negative."
    )
    yield from about(
        stray, readouts, "Check for contamination: the negative control is not negative."
    )


def outlier_warnings(outliers: Flags, readouts: pd.Index, pools: pd.Index) -> Iterator[str]:
    names = listing(list(map(str, pools[outliers.any(axis=0)])))
    sentence = f"An outlier that no hit explains counts as not measured: {names}."
    return about(np.asarray(outliers.any(axis=1)), readouts, sentence)


def _near(background: Floats) -> str:
    return f"near Ct {np.nanmedian(background):.1f}" if np.isfinite(background).any() else ""


def late_background(background: Floats) -> str:
    return (
        f"The pools that amplify {_near(background)} were taken as a late background, and count as "
        "negative. A positive as weak as that would be missed."
    )


def all_late(background: Floats) -> str:
    ahead = f" {np.floor(background.min()) - 2:.0f}" if len(background) else ""
    return (
        f"The pools all amplify {_near(background)}, which is likely a late background and not a "
        f"positive, so they count as unclear. If it is, set a threshold ahead of it: --threshold"
        f"{ahead}."
    )


def calling_notes(
    values: str,
    level: Floats,
    negative: Flags,
    known: Flags,
    is_found: bool,
) -> list[str]:
    notes = []
    if unclear := np.count_nonzero(~known & ~np.isnan(level)):
        notes.append(
            f"Pool results that are neither clearly positive nor clearly negative: {unclear:,}. "
            "They count as not measured."
            + (" To draw the line yourself, give --threshold." * is_found)
        )
    if not is_found or values in ("ct", "shift"):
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
