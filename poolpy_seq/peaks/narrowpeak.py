"""Reading and writing narrowPeak files."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core.errors import InputError
from poolpy_core.files import replacing

#: `peak` is the summit's distance from `start`, or -1 where there is none.
NARROW_PEAK = {
    "chrom": str,
    "start": np.int64,
    "end": np.int64,
    "name": str,
    "score": np.int64,
    "strand": str,
    "fold": float,
    "p": float,
    "q": float,
    "peak": np.int64,
}


def no_peaks() -> pd.DataFrame:
    return pd.DataFrame(columns=list(NARROW_PEAK)).astype(NARROW_PEAK)


def read_peaks(path: str | Path) -> pd.DataFrame:
    """A narrowPeak file, or a broadPeak one, which lacks the summit."""
    try:
        peaks = pd.read_csv(
            path,
            sep="\t",
            names=list(NARROW_PEAK),
            dtype={**NARROW_PEAK, "score": float, "peak": float},
            quoting=csv.QUOTE_NONE,
            keep_default_na=False,
            na_values={"peak": [""]},
        )
        return peaks.fillna({"peak": -1}).astype(NARROW_PEAK)
    except ValueError as error:
        raise InputError(
            f"{path}: not a narrowPeak file ({error}). Give ten tab-separated columns, no header."
        ) from None


def write_peaks(peaks: pd.DataFrame, path: str | Path) -> None:
    with replacing(path) as draft:
        peaks[list(NARROW_PEAK)].to_csv(
            draft, sep="\t", header=False, index=False, quoting=csv.QUOTE_NONE, float_format="%.6g"
        )
