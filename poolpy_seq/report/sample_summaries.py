"""What the page says of each sample."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

import pandas as pd

from poolpy_core.likelihood.calls import CALLED
from poolpy_core.names import file_stem, split_names
from poolpy_seq.analysis.motifs.motif import FEWEST_SEQUENCES
from poolpy_seq.report.run_data import Run

_TARGETS_SHOWN = 8


@dataclass(frozen=True)
class SampleSummary:
    name: str
    stem: str
    code: list[bool]
    pools: list[str]
    events: int
    #: Ambiguous events that may be this sample's.
    possible: int
    #: The strongest events' genes, or without an annotation their names, and how many others.
    targets: list[str]
    more_targets: int
    #: Rows of motifs.tsv by assay, each with `absence`: why there is no motif, or nothing.
    motifs: dict[str, dict[str, Any]]


def status_counts(run: Run, events: pd.DataFrame) -> pd.DataFrame:
    """A row a sample. An ambiguous event counts for each sample that it may belong to."""
    counts = pd.DataFrame(0, index=list(run.design.samples), columns=[*CALLED, "ambiguous"])
    for (sample, status), count in run.calls.groupby(["sample", "status"]).size().items():
        counts.loc[sample, status] = count
    for cell, count in (
        events.loc[events["status"] == "ambiguous", "candidates"].value_counts().items()
    ):
        counts.loc[counts.index.isin(split_names(cell)), "ambiguous"] += count
    return counts


def summarise_samples(run: Run, counts: pd.DataFrame) -> list[SampleSummary]:
    targets: dict[str, dict[str, None]] = {sample: {} for sample in run.design.samples}
    for sample, event in zip(run.calls["sample"], run.calls["event"], strict=True):
        names = [event] if run.targets is None else run.genes_of_events.get(event, [])
        targets[sample].update(dict.fromkeys(names))
    motifs: dict[str, dict[str, Any]] = {sample: {} for sample in run.design.samples}
    for row in [] if run.motifs is None else run.motifs.to_dict("records"):
        motifs[row["sample"]][row["assay"]] = row | {"absence": _absence(row)}
    return [
        SampleSummary(
            name=sample,
            stem=file_stem(sample),
            code=code,
            pools=list(compress(run.design.pools, code)),
            events=int(run.calls_per_sample[sample]),
            possible=int(counts.loc[sample, "ambiguous"]),
            targets=list(targets[sample])[:_TARGETS_SHOWN],
            more_targets=max(len(targets[sample]) - _TARGETS_SHOWN, 0),
            motifs=motifs[sample],
        )
        for sample, code in zip(run.design.samples, run.design.matrix.tolist(), strict=True)
    ]


def _absence(motif: dict[str, Any]) -> str:
    if motif["consensus"]:
        return ""
    if not motif["sequences"]:
        return "–"
    return "too few events" if motif["sequences"] < FEWEST_SEQUENCES else "none significant"
