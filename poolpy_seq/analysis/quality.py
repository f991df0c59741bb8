"""Each library's quality, as a table and as content for MultiQC."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from poolpy_core.files import write_text
from poolpy_core.names import file_stem
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.narrowpeak import read_peaks
from poolpy_seq.reads.fragments import Fragments

Stats = Mapping[str, Any]

_INSERT_BIN = 10
_COUNTS = ["reads", "fragments", "median_insert", "peaks"]
_OUTCOMES = {"Distinct": "#136f84", "Duplicate": "#e0a93b", "Not aligned": "#c3ccd1"}
_PERCENT = {"min": 0, "max": 100, "suffix": "%"}
_GENERAL = {
    "reads": {"title": "Reads", "description": "A pair counts once", "format": "{:,.0f}"},
    "alignment_rate": {"title": "Aligned", **_PERCENT},
    "duplication": {"title": "Duplicates", **_PERCENT},
    "median_insert": {"title": "Median insert", "suffix": " bp", "format": "{:,.0f}"},
    "peaks": {"title": "Peaks", "format": "{:,.0f}"},
    "in_peaks": {
        "title": "In peaks",
        "description": "Fragments in the library's peaks",
        **_PERCENT,
    },
}


def share_in_peaks(fragments: Fragments, peaks: pd.DataFrame, genome: Genome) -> float:
    """The share of fragments that overlap a peak."""
    if not len(fragments):
        return np.nan
    offsets = genome.offsets(peaks["chrom"])
    starts, ends = (np.sort(offsets + peaks[edge].to_numpy()) for edge in ("start", "end"))
    begun = np.searchsorted(starts, fragments.ends)
    return float(np.mean(begun > np.searchsorted(ends, fragments.starts, side="right")))


def read_stats(paths: Iterable[str]) -> list[Stats]:
    return [json.loads(Path(path).read_bytes()) for path in paths]


def library_table(
    sheet: Sequence[Mapping[str, str]],
    stats: Sequence[Stats],
    fragment_paths: Sequence[str],
    peak_paths: Sequence[str],
    genome: Genome,
) -> pd.DataFrame:
    """The files are in the sheet's order. Controls have no peaks."""
    rows, peak_files = [], iter(peak_paths)
    for library, own, path in zip(sheet, stats, fragment_paths, strict=True):
        row: dict[str, object] = {"library": library["name"]}
        row |= {key: library[key] for key in ("role", "target")}
        for key in ("reads", "alignment_rate", "duplication", "fragments"):
            # A coverage track has no reads, only fragments that stand in for it.
            row[key] = None if own["source"] == "track" else own[key]
        row["median_insert"] = own["insert_size"]["median"]
        if library["role"] != "control":
            peaks = read_peaks(next(peak_files))
            row["peaks"] = len(peaks)
            row["in_peaks"] = share_in_peaks(Fragments.load(path), peaks, genome)
        rows.append(row)
    return pd.DataFrame(rows).astype(dict.fromkeys(_COUNTS, "Int64"))


def write_multiqc_content(table: pd.DataFrame, stats: Sequence[Stats], folder: str | Path) -> None:
    # MultiQC puts names into its page as they are, so it gets the sanitised file stems.
    stems = [file_stem(name) for name in table["library"]]
    general = table[list(_GENERAL)].astype(float).set_axis(stems)
    general[["alignment_rate", "duplication", "in_peaks"]] *= 100
    by_stem = dict(zip(stems, stats, strict=True))
    sections = {
        "libraries": {
            "plot_type": "generalstats",
            "headers": _GENERAL,
            "data": {stem: row.dropna().to_dict() for stem, row in general.iterrows()},
        },
        "alignment": _section(
            "bargraph",
            "Alignment and duplication",
            "Each library's reads, by whether they aligned and whether they are duplicates.",
            {
                stem: _read_outcomes(own)
                for stem, own in by_stem.items()
                if own["source"] != "track"
            },
            ylab="Reads",
        )
        | {"categories": {fate: {"color": colour} for fate, colour in _OUTCOMES.items()}},
        "insert_size": _section(
            "linegraph",
            "Insert size",
            "The lengths of distinct fragments. Single-end libraries have none to show.",
            {stem: sizes for stem, own in by_stem.items() if (sizes := _insert_sizes(own))},
            xlab="Insert size (bp)",
            ylab="Fragments",
        ),
        "reads_in_peaks": _section(
            "bargraph",
            "Reads in peaks",
            "The share of fragments that overlap one of the library's own peaks.",
            {stem: {"In peaks": share} for stem, share in general["in_peaks"].dropna().items()},
            ylab="% of fragments",
            cpswitch=False,
        ),
    }
    for name, section in sections.items():
        if section["data"]:
            # In JSON the insert sizes would be text, and be drawn in alphabetical order.
            text = yaml.safe_dump({"id": name, **section}, sort_keys=False)
            write_text(Path(folder) / f"{name}_mqc.yaml", text)


def _section(kind: str, title: str, about: str, data: Stats, **plot: object) -> dict[str, Any]:
    return {
        "plot_type": kind,
        "section_name": title,
        "description": about,
        "pconfig": {"id": file_stem(title).lower() + "_plot", "title": title, **plot},
        "data": data,
    }


def _read_outcomes(stats: Stats) -> dict[str, int]:
    duplicates = round(stats["usable"] * (stats["duplication"] or 0))
    counts = (stats["usable"] - duplicates, duplicates, stats["reads"] - stats["usable"])
    return dict(zip(_OUTCOMES, counts, strict=True))


def _insert_sizes(stats: Stats) -> dict[int, int]:
    histogram = stats["insert_size"]["histogram"]
    lengths = np.array(histogram["lengths"], dtype=np.int64) // _INSERT_BIN * _INSERT_BIN
    return pd.Series(histogram["counts"], dtype=np.int64).groupby(lengths).sum().to_dict()
