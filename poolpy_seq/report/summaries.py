"""The report's rows for each sample and for each pool."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from poolpy_core.names import file_stem, split_names
from poolpy_seq.analysis.motifs.motif import FEWEST_SEQUENCES
from poolpy_seq.report.run_data import Run
from poolpy_seq.report.wording import fold

_MAX_SAMPLES = 200
_MAX_IDLE_SAMPLES = 30
_MAX_TARGETS, _MAX_LIKELY = 8, 4


@dataclass(frozen=True)
class SampleSummary:
    name: str
    stem: str
    code: list[bool]
    pools: list[str]
    events: int
    #: Events at which the sample is a candidate, but is not called.
    possible: int
    #: Calls that may be carry-over of the sample's expression template.
    flagged: int
    #: The strongest calls' genes or names, and how many more there are.
    targets: list[str]
    more_targets: int
    #: Features that are more likely than not the sample's, but too uncertain to be called.
    likely: list[str]
    #: Rows of motifs.tsv by assay, each with `absence`: why there is no motif, or nothing.
    motifs: dict[str, dict[str, Any]]


def status_counts(run: Run) -> pd.DataFrame:
    """For each sample that the page lists: its calls alone, its shared calls and its candidacies.

    The samples of a screen are ranked by their hits, and so are samples too many to list.
    """
    rows = run.candidates[run.candidates["called"] | (run.candidates["status"] != "background")]
    partners = rows["called"].groupby(level=0).transform("sum")
    kinds = np.where(rows["called"], np.where(partners > 1, "shared", "unique"), "ambiguous")
    counts = rows.groupby([rows["sample"].to_numpy(), kinds]).size().unstack(fill_value=0)
    counts = counts.reindex(
        index=list(run.design.samples), columns=["unique", "shared", "ambiguous"], fill_value=0
    )
    if run.has_places and len(counts) <= _MAX_SAMPLES:
        return counts
    ranked = counts.iloc[np.lexsort((-counts["ambiguous"], -run.calls_per_sample))]
    return ranked[ranked.any(axis=1) | (len(counts) <= _MAX_IDLE_SAMPLES)].head(_MAX_SAMPLES)


def summarise_samples(run: Run, counts: pd.DataFrame) -> list[SampleSummary]:
    calls = run.calls[run.calls["sample"].isin(counts.index)]
    targets = _targets(run, calls[calls["flag"] == ""])
    flagged = calls.loc[calls["flag"] != "", "sample"].value_counts()
    likely = {} if run.has_places else _likely_features(run)
    motifs: dict[str, dict[str, Any]] = {}
    for row in [] if run.motifs is None else run.motifs.to_dict("records"):
        motifs.setdefault(row["sample"], {})[row["assay"]] = row | {"absence": _absence(row)}
    return [
        SampleSummary(
            name=sample,
            stem=file_stem(sample),
            code=code,
            pools=list(compress(run.design.pools, code)),
            events=int(run.calls_per_sample[sample]),
            possible=int(counts.loc[sample, "ambiguous"]),
            flagged=int(flagged.get(sample, 0)),
            targets=targets.get(sample, [])[:_MAX_TARGETS],
            more_targets=max(len(targets.get(sample, [])) - _MAX_TARGETS, 0),
            likely=likely.get(sample, []),
            motifs=motifs.get(sample, {}),
        )
        for sample, code in zip(counts.index, run.codes(counts.index).tolist(), strict=True)
    ]


def _targets(run: Run, calls: pd.DataFrame) -> dict[str, list[str]]:
    """By sample: its target genes, or without an annotation its events or features."""
    names = run.event_labels[calls.index].to_numpy()
    if not run.has_places:
        names = [f"{a}\xa0({fold(b)})" for a, b in zip(names, calls["strength"], strict=True)]
    found = calls[["sample", "event"]].assign(label=names)
    if run.targets is not None:
        genes = run.targets.assign(sample=run.targets["samples"].map(split_names)).explode("sample")
        found = found.merge(genes[["event", "sample", "gene"]]).assign(
            label=lambda rows: rows["gene"]
        )
    return found.groupby("sample")["label"].agg(lambda one: [*dict.fromkeys(one)]).to_dict()


def _likely_features(run: Run) -> dict[str, list[str]]:
    rows = run.candidates.query("not called and probability > 0.5")
    rows = rows.sort_values("probability", ascending=False).groupby("sample").head(_MAX_LIKELY)
    return run.event_labels[rows.index].groupby(rows["sample"].to_numpy()).agg(list).to_dict()


def _absence(motif: dict[str, Any]) -> str:
    if motif["consensus"]:
        return ""
    if not motif["sequences"]:
        return "–"
    return "too few events" if motif["sequences"] < FEWEST_SEQUENCES else "none significant"


def summarise_pools(run: Run) -> pd.DataFrame:
    """A row for each pool, with the checks made on it. Those with a `warning` come first.

    A pool's response is its log fold change at a call, relative to the mean of the call's pools.
    """
    is_member = pd.DataFrame(run.codes(run.calls["sample"]), run.calls.index, run.design.pools)
    is_member = is_member.groupby(level=0).any()
    changes = run.log_folds.loc[is_member.index]
    level = changes.where(is_member).mean(axis=1)
    responses = changes.div(level.where(level != 0), axis=0)
    table = pd.DataFrame(
        {
            "samples": run.design.pool_sizes,
            "calls": is_member.sum(),
            "own_response": responses.where(is_member).median().round(2),
            "other_response": responses.mask(is_member).median().round(2) + 0.0,
            "warning": False,
        }
    )
    if run.checks is not None:
        is_of_pool = run.checks["check"].str.startswith("pool_")
        checks = run.checks[is_of_pool & run.checks["subject"].isin(table.index)]
        for check, rows in checks.groupby("check", sort=False):
            table[check.removeprefix("pool_")] = rows.groupby("subject")["value"].first()
        table["warning"] = table.index.isin(checks.loc[checks["status"] == "warning", "subject"])
    return table.sort_values("warning", ascending=False, kind="stable").reset_index(names="pool")
