"""Whether the experiment worked, and what to worry about."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from poolpy_core.errors import listing
from poolpy_seq.report.run import Run
from poolpy_seq.report.wording import DOUBTFUL, counted, percent

# Below this many peaks or sites, a poor share may be bad luck.
_ENOUGH = 5
_MOST_DOUBTFUL = 1 / 3
_LEAST_AGREEMENT = 0.5
_LEAST_MOTIF_MATCH = 0.7
_CLEAR_SIMILARITY = 0.2


class Verdict(NamedTuple):
    #: `plan`, `good`, `caution` or `bad`.
    level: str
    headline: str
    summary: str
    worries: list[str]


def judge(run: Run) -> Verdict:
    samples, pools = counted(len(run.design.samples), "sample"), len(run.design.pools)
    if run.events is None:
        return Verdict(
            "plan",
            f"A design for {samples} in {counted(pools, 'pool')}",
            "Nothing has been sequenced yet. Once it has, add `libraries` and `reference` to the "
            "config and run again: the results will appear on this page.",
            [],
        )
    worries = list(dict.fromkeys(_worries(run, run.events)))
    assigned, found = run.calls.index.nunique(), int((run.calls_per_sample > 0).sum())
    if not assigned:
        summary = (
            f"The pools show {counted(len(run.events), run.noun)}, but none has a clear owner."
            if len(run.events)
            else "No pool rises above its background anywhere."
        )
        advice = " Check the libraries below, and that each is matched to its pool."
        return Verdict(
            "bad", f"No {run.noun} could be assigned to a sample", summary + advice, worries
        )

    summary = f"{counted(assigned, run.noun)} went to {found:,} of {samples}."
    if run.agreement is not None and (pooled := run.agreement["pooled_peaks"].sum()):
        summary += (
            f" For the {counted(len(run.agreement), 'sample')} also assayed alone, that assay "
            f"confirms {percent(run.agreement['shared'].sum() / pooled)} of the assigned events."
        )
    # In a screen of features, most samples are expected to do nothing.
    if run.has_places and 2 * found < len(run.design.samples):
        return Verdict("caution", "Only some of the samples gave events", summary, worries)
    if worries:
        headline = f"There are results, with {counted(len(worries), 'thing')} to check first"
        return Verdict("caution", headline, summary, worries)
    return Verdict("good", "The experiment worked", summary + " No check raised a worry.", [])


def _worries(run: Run, events: pd.DataFrame) -> Iterator[str]:
    """Those that make calls wrong come before those that only make them few."""
    if run.similarity is not None:
        yield from _mistaken_identities(run.similarity)
    if run.checks is not None:
        yield from run.checks.loc[run.checks["status"] == "warning", "message"]
    for stats in run.stats:
        yield from stats["warnings"]
    if run.agreement is not None:
        yield from _disagreements(run.agreement)
    if run.motifs is not None:
        unlike = run.motifs.loc[run.motifs["match"] < _LEAST_MOTIF_MATCH, "sample"].unique()
        if len(unlike):
            yield (
                f"The motif from the pools differs from the single assay's for "
                f"{listing(unlike.tolist())}. The events may be another sample's."
            )
    if run.known_sites is not None:
        yield from _missed_sites(run.known_sites, run.calls_per_sample)
    yield from _doubts(events, run.calls.index.nunique(), run.noun)
    if run.config["decode"]["method"] == "threshold" and run.has_places and len(run.calls):
        yield (
            "Events were decoded by yes or no in each pool, as in the paper. A site that just "
            "misses the cut-off in one pool, or that two samples share, can then go to the wrong "
            "sample without a sign. `decode.method: likelihood` guards against that."
        )


def _mistaken_identities(similarity: pd.DataFrame) -> Iterator[str]:
    for sample, row in similarity.fillna(0).iterrows():
        if row.max() >= max(_CLEAR_SIMILARITY, 2 * row[sample]):
            yield (
                f"The single assay of {sample} looks like the events decoded for {row.idxmax()} "
                f"(similarity {row.max():.2f}, against {row[sample]:.2f} with its own). Check the "
                "labels of the samples and the pools."
            )


def _disagreements(agreement: pd.DataFrame) -> Iterator[str]:
    def poor(share: str, total: str) -> str:
        rows = agreement[(agreement[share] < _LEAST_AGREEMENT) & (agreement[total] >= _ENOUGH)]
        pairs = zip(rows["sample"], rows[share], strict=True)
        return listing([f"{sample} ({percent(value)})" for sample, value in pairs])

    if names := poor("precision", "pooled_peaks"):
        yield (
            f"The single assay confirms under half of the events given to {names}. Either it was "
            "weak, or those events are wrong."
        )
    if names := poor("recall", "single_peaks"):
        yield (
            f"The pools recovered under half of the single assay's peaks for {names}. Pooling "
            "dilutes each sample, so a missing event does not show that it does not bind."
        )


def _missed_sites(known: pd.DataFrame, calls: pd.Series) -> Iterator[str]:
    missed = known[(known["known"] >= _ENOUGH) & (known["recovered_pooled"] == 0)]
    if names := [sample for sample in missed["sample"] if calls[sample]]:
        yield f"The events of {listing(names)} hold none of the known sites. Check the labels."


def _doubts(events: pd.DataFrame, assigned: int, noun: str) -> Iterator[str]:
    doubtful = int(events["status"].isin(DOUBTFUL).sum())
    if doubtful >= _ENOUGH and (share := doubtful / (doubtful + assigned)) > _MOST_DOUBTFUL:
        yield (
            f"{doubtful:,} {noun}s ({percent(share)}) show signal but have no clear owner, so the "
            "samples' lists are incomplete. More reads, or a design with more pools, would help."
        )
