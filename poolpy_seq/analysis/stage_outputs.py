"""Earlier stages' results, read back in the forms that the analysis works on."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core.tables import read_table
from poolpy_seq.peaks.narrowpeak import no_peaks, read_peaks

ENRICHMENT = "enrichment_"
#: Pooled and single assays both become a table with these columns.
PEAK_COLUMNS = ["sample", "chrom", "start", "end", "summit", "strength"]

# Columns of names, in which `001` and `1e5` are not numbers.
_NAMES = (
    *("sample", "samples", "runner_up", "candidates", "library", "target", "subject"),
    *("event", "feature", "batch", "chrom", "gene", "gene_id", "consensus", "name", "flag"),
    *("pool_1", "pool_2", "pools", "reason"),
)


def read_result(path: str | Path) -> pd.DataFrame:
    """Read a table that the workflow wrote."""
    table = read_table(path)
    return pd.DataFrame(
        {
            label: cells if label in _NAMES else _typed(cells)
            for label, cells in pd.DataFrame(
                table.cells, columns=table.header, dtype=object
            ).items()
        }
    )


def _typed(cells: pd.Series) -> pd.Series:
    if len(cells) and cells.isin(("True", "False")).all():
        return cells == "True"
    try:
        return pd.to_numeric(cells.mask(cells == ""))
    except ValueError:
        return cells


def read_matrix(path: str | Path) -> pd.DataFrame:
    """A table of numbers whose rows and columns both have the users' names."""
    table = read_table(path)
    numbers = table.numbers(slice(1, None), blank=np.nan)
    return pd.DataFrame(numbers, index=table.cells[:, 0], columns=list(table.header[1:]))


def enrichments(events: pd.DataFrame) -> pd.DataFrame:
    """The fold enrichments, with a column for each pool."""
    columns = [label for label in events if label.startswith(ENRICHMENT)]
    return events[columns].astype(float).rename(columns=lambda name: name[len(ENRICHMENT) :])


def join_assignments(events: pd.DataFrame, assignments: pd.DataFrame) -> pd.DataFrame:
    """Each assignment with its event's status and extent, indexed by the event's row."""
    if "row" in assignments:  # A table's features need not have distinct names.
        rows = assignments["row"].to_numpy(np.int64) - 1
    else:
        rows = pd.Index(events["event"]).get_indexer(assignments["event"])
    joined = events.filter(["event", "chrom", "start", "end", "status"]).iloc[rows]
    own = assignments.filter(["sample", "summit", "probability", "strength"])
    return joined.assign(
        **{label: column.to_numpy() for label, column in own.items()},
        called=assignments["called"].to_numpy(bool),
        flag=assignments["flag"].to_numpy() if "flag" in assignments else "",
    )


def pooled_peaks(events_path: str | Path, assignments_path: str | Path) -> pd.DataFrame:
    """The calls, each with its sample's own summit and strength. Flagged artefacts are left out."""
    joined = join_assignments(read_result(events_path), read_result(assignments_path))
    return joined.loc[joined["called"] & (joined["flag"] == ""), PEAK_COLUMNS].reset_index(
        drop=True
    )


def assayed_alone(sheet: Sequence[Mapping[str, str]], samples: Sequence[str]) -> list[str]:
    """The samples of these single libraries, in the design's order."""
    targets = {library["target"] for library in sheet}
    return [sample for sample in samples if sample in targets]


def single_peaks(sheet: Sequence[Mapping[str, str]], paths: Sequence[str | Path]) -> pd.DataFrame:
    """The single assays' peaks. Those that overlap, as replicates' do, become one."""
    tables = [
        read_peaks(path).assign(sample=library["target"])
        for library, path in zip(sheet, paths, strict=True)
    ]
    peaks = pd.concat(tables or [no_peaks().assign(sample="")])
    peaks = peaks.sort_values(["sample", "chrom", "start"], ignore_index=True)
    middles = (peaks["end"] - peaks["start"]) // 2
    peaks["summit"] = peaks["start"] + peaks["peak"].where(peaks["peak"] >= 0, middles)

    owners = [peaks["sample"], peaks["chrom"]]
    reached = peaks["end"].groupby(owners).cummax().groupby(owners).shift(fill_value=0)
    clusters = peaks.groupby((peaks["start"] >= reached).cumsum())
    merged = peaks.loc[clusters["fold"].idxmax()].rename(columns={"fold": "strength"})
    merged = merged.assign(
        start=clusters["start"].min().to_numpy(), end=clusters["end"].max().to_numpy()
    )
    return merged[PEAK_COLUMNS].reset_index(drop=True)
