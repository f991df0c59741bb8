"""Reading and writing narrowPeak files. Peak calling loads this module without pandas."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from poolpy_core.errors import InputError
from poolpy_core.files import write_text

if TYPE_CHECKING:
    import pandas as pd


class Peak(NamedTuple):
    chrom: str
    start: int
    end: int
    name: str
    score: int
    strand: str
    fold: float
    p: float
    q: float
    #: The summit's distance from `start`, or -1 where there is none.
    peak: int = -1


#: Each column's type.
NARROW_PEAK = dict(Peak.__annotations__)


def peak_table(peaks: Sequence[Peak]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(peaks, columns=list(NARROW_PEAK)).astype(NARROW_PEAK)


def no_peaks() -> "pd.DataFrame":
    return peak_table([])


def read_peaks(path: str | Path) -> "pd.DataFrame":
    """A narrowPeak file, or a broadPeak one, which lacks the summit."""
    import pandas as pd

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


def write_peaks(peaks: "pd.DataFrame", path: str | Path) -> None:
    write_peak_rows(peaks[list(NARROW_PEAK)].itertuples(index=False), path)


def write_peak_rows(peaks: Iterable[Sequence[object]], path: str | Path) -> None:
    cells = ([f"{x:.6g}" if isinstance(x, float) else str(x) for x in peak] for peak in peaks)
    write_text(path, "".join("\t".join(row) + "\n" for row in cells))
