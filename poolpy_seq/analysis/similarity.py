"""Single assays against pooled ones, and one decoder against the other."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from poolpy_seq.analysis.overlap import overlapping

RECIPROCAL_OVERLAP = 0.5


def peak_counts(peaks: pd.DataFrame, samples: Sequence[str]) -> pd.Series:
    return peaks["sample"].value_counts().reindex(samples, fill_value=0)


def shared_peaks(
    first: pd.DataFrame, second: pd.DataFrame, rows: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    """How many peaks each sample of `first` shares with each of `second`. No peak counts twice."""
    ours, theirs = overlapping(first, second, RECIPROCAL_OVERLAP, reciprocal=True)
    pairs = pd.DataFrame({"ours": ours, "theirs": theirs})
    owners = [first["sample"].to_numpy()[ours], second["sample"].to_numpy()[theirs]]
    counts = pairs.groupby(owners).nunique().min(axis=1).unstack(fill_value=0)
    return counts.reindex(index=rows, columns=columns, fill_value=0).astype(np.int64)


def similarity_matrix(
    single: pd.DataFrame, pooled: pd.DataFrame, assayed: Sequence[str], samples: Sequence[str]
) -> pd.DataFrame:
    """The Jaccard index of shared peaks: single assays in rows, decoded samples in columns.

    It is missing where neither has a peak.
    """
    shared = shared_peaks(single, pooled, assayed, samples)
    both = np.add.outer(
        peak_counts(single, assayed).to_numpy(), peak_counts(pooled, samples).to_numpy()
    )
    matrix = (shared / (both - shared)).reset_index(drop=True)
    matrix.insert(0, "sample", list(assayed), allow_duplicates=True)
    return matrix


def agreement(single: pd.DataFrame, pooled: pd.DataFrame, assayed: Sequence[str]) -> pd.DataFrame:
    """Each sample's decoded peaks, taking its single assay as the truth."""
    table = pd.DataFrame(
        {
            "single_peaks": peak_counts(single, assayed),
            "pooled_peaks": peak_counts(pooled, assayed),
            "shared": np.diag(shared_peaks(single, pooled, assayed, assayed)),
        }
    )
    table["recall"] = table["shared"] / table["single_peaks"]
    table["precision"] = table["shared"] / table["pooled_peaks"]
    return table.rename_axis("sample").reset_index()


def compare_decoders(decoded: Mapping[str, pd.DataFrame], samples: Sequence[str]) -> pd.DataFrame:
    """Each sample's events by each of two methods, and how many are the same."""
    first, second = decoded.values()
    table = pd.DataFrame(
        {f"events_{method}": peak_counts(peaks, samples) for method, peaks in decoded.items()}
    )
    table["shared"] = np.diag(shared_peaks(first, second, samples, samples))
    return table.rename_axis("sample").reset_index()
