"""Whether the experiment worked, and what to worry about."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from poolpy_core.errors import listing
from poolpy_core.likelihood.silent_samples import disguises, shared_disguises
from poolpy_seq.report.run_data import Run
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
    #: What may have made calls wrong.
    worries: Sequence[str] = ()
    #: What only leaves them incomplete.
    limits: Sequence[str] = ()


def judge(run: Run) -> Verdict:
    total = len(run.design.samples)
    if run.events is None:
        return Verdict(
            "plan",
            f"A design for {counted(total, 'sample')} in {counted(len(run.design.pools), 'pool')}",
            "There are no results yet. Once the pools are sequenced, add `libraries` and "
            "`reference` to the config and run again: they will appear on this page.",
        )
    worries = list(dict.fromkeys(_worries(run)))
    found = int((run.calls_per_sample > 0).sum())
    if not found:
        headline = f"No {run.noun} could be assigned to a sample"
        return Verdict("bad", headline, _why_nothing(run, run.events), worries)

    if worries:
        level, headline = (
            "caution",
            f"Check {counted(len(worries), 'thing')} before using the results",
        )
    elif found == total or not run.has_places:  # Most samples of a screen should do nothing.
        level, headline = "good", "The experiment worked"
    elif 2 * found > total:
        level, headline = "good", f"The experiment worked for {found:,} of {total:,} samples"
    else:
        level, headline = "caution", f"Only {found:,} of {total:,} samples gave events"
    return Verdict(
        level, headline, _summary(run, found, worries), worries, [*_limits(run, run.events)]
    )


def _why_nothing(run: Run, events: pd.DataFrame) -> str:
    if signal := int((events["status"] != "background").sum()):
        finding = (
            f"The pools show signal at {counted(signal, run.noun)}, but it fits no one sample."
        )
    else:
        finding = "No pool stands clearly out from its background."
    return f"{finding} Check the libraries, and that each is matched to its pool."


def _summary(run: Run, found: int, worries: Sequence[str]) -> str:
    assigned, samples = run.calls.index.nunique(), counted(len(run.design.samples), "sample")
    summary = f"{counted(assigned, run.noun)} went to {found:,} of {samples}."
    if run.agreement is not None and (pooled := run.agreement["pooled_peaks"].sum()):
        confirmed = percent(run.agreement["shared"].sum() / pooled)
        summary += f" Single assays, where done, confirm {confirmed}."
    return summary if worries else f"{summary} No check raised a doubt."


def _worries(run: Run) -> Iterator[str]:
    if run.similarity is not None:
        yield from _mistaken_identities(run.similarity)
    if run.checks is not None:
        warned = run.checks[run.checks["status"] == "warning"]
        # Samples without signal are told in one sentence, among the limits.
        yield from warned.loc[warned["check"] != "sample_signal", "message"]
    if run.has_places:  # Most samples of a screen should be silent.
        yield from _disguised_samples(run)
    for stats in run.stats:
        yield from stats["warnings"]
    if run.sheet and not any(library["role"] == "control" for library in run.sheet):
        yield "There is no control library, so a bias of the assay can pass for a sample's signal."
    if names := _poor(run.agreement, "precision", "pooled_peaks"):
        yield (
            f"The single assay confirms under half of the events given to {names}. Either it was "
            "weak, or those events are wrong."
        )
    if run.motifs is not None:
        unlike = run.motifs.loc[run.motifs["match"] < _LEAST_MOTIF_MATCH, "sample"].unique()
        if len(unlike):
            yield (
                "The motif from the pools differs from the single assay's for "
                f"{listing(unlike.tolist())}. The events may be another sample's."
            )
    if run.known_sites is not None:
        yield from _missed_sites(run.known_sites, run.calls_per_sample)
    if run.config["decode"]["method"] == "threshold" and run.has_places and len(run.calls):
        yield (
            "Events were decoded by yes or no in each pool, as in the paper. A site that just "
            "misses the cut-off in one pool, or that two samples share, can then go to the wrong "
            "sample without a sign. `decode.method: likelihood` guards against that."
        )


def _limits(run: Run, events: pd.DataFrame) -> Iterator[str]:
    if silent := run.calls_per_sample.index[run.calls_per_sample == 0].tolist():
        yield (
            f"No {run.noun} went to {listing(silent, 12)}. Such a sample may be inactive, too "
            "dilute, or missing from its pools."
        )
    if names := _poor(run.agreement, "recall", "single_peaks"):
        yield (
            f"The pools recovered under half of the single assay's peaks for {names}. Pooling "
            "dilutes a sample, so it may well bind where it has no event."
        )
    has_known_sites = run.known_sites is not None and run.known_sites["recovered_pooled"].any()
    if run.agreement is None and not has_known_sites:
        yield (
            "Nothing outside the pools confirms whose the results are, and swapped labels do not "
            "always show. Assaying one or two samples alone would check them."
        )
    doubtful = int(events["status"].isin(DOUBTFUL).sum())
    share = doubtful / (doubtful + run.calls.index.nunique())
    if doubtful >= _ENOUGH and share > _MOST_DOUBTFUL:
        yield (
            f"{doubtful:,} {run.noun}s ({percent(share)}) show signal but have no clear owner. "
            "More reads, or a design with more pools, would assign more of them."
        )


def _disguised_samples(run: Run) -> Iterator[str]:
    design, events = run.design, run.calls_per_sample.to_numpy()
    silent = [number for number, count in enumerate(events) if not count]
    cases = [
        f"{design.samples[one]} would pass for {guises}"
        for one in silent
        if (guises := disguises(design, one, events))
    ]
    thirds = {guise for one in silent for guise, _ in shared_disguises(design, one, events)}
    ways = []
    if cases:
        ways.append(f"have been left out of one pool, and then {listing(cases, 3)}.")
    if thirds:
        names = [sample for sample in design.samples if sample in thirds]
        ways.append(
            "bind only where a partner does, and the two would then pass for a third sample "
            f"({listing(names)}): `decoded/checks.tsv` names the partners."
        )
    if ways:
        yield (
            f"A sample without events may {' Or it may '.join(ways)} Check a known site or the "
            "motif of those that got the events."
        )


def _mistaken_identities(similarity: pd.DataFrame) -> Iterator[str]:
    for sample, row in similarity.fillna(0).iterrows():
        if row.max() >= max(_CLEAR_SIMILARITY, 2 * row[sample]):
            yield (
                f"The single assay of {sample} looks like the events decoded for {row.idxmax()} "
                f"(similarity {row.max():.2f}, against {row[sample]:.2f} with its own). Check the "
                "labels of the samples and the pools."
            )


def _poor(agreement: pd.DataFrame | None, share: str, total: str) -> str:
    """The samples that agree badly with their single assays, for a sentence."""
    if agreement is None:
        return ""
    rows = agreement[(agreement[share] < _LEAST_AGREEMENT) & (agreement[total] >= _ENOUGH)]
    pairs = zip(rows["sample"], rows[share], strict=True)
    return listing([f"{sample} ({percent(value)})" for sample, value in pairs])


def _missed_sites(known: pd.DataFrame, calls: pd.Series) -> Iterator[str]:
    missed = known[(known["known"] >= _ENOUGH) & (known["recovered_pooled"] == 0)]
    if names := [sample for sample in missed["sample"] if calls[sample] >= _ENOUGH]:
        yield f"The events of {listing(names)} hold none of the known sites. Check the labels."
