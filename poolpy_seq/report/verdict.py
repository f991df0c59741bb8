"""The summary at the top of the report: whether the experiment worked, and what to check."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from poolpy_core.errors import listing
from poolpy_core.likelihood.silent_samples import disguises, shared_disguises
from poolpy_seq.analysis.labels import KNOWN_MOTIF, LabelCheck, likeliest_swaps, swap_warnings
from poolpy_seq.report.run_data import Run
from poolpy_seq.report.wording import UNRESOLVED, counted, percent

# With fewer peaks or sites than this, poor agreement may be bad luck.
_MIN_PEAKS = 5
_MIN_PEAKS_FOR_MOTIF = 20
_MIN_MOTIF_ENRICHMENT = 1.5
_MAX_UNRESOLVED = 1 / 3
_MIN_AGREEMENT = 0.5
_MIN_MOTIF_MATCH = 0.7
_CLEAR_SIMILARITY = 0.2
_MAX_WARNINGS_PER_CHECK = 5


class Verdict(NamedTuple):
    #: `plan`, `good`, `unconfirmed`, `caution` or `bad`.
    level: str
    headline: str
    summary: str
    #: Reasons why calls may be wrong.
    warnings: Sequence[str] = ()
    #: Reasons why they may be incomplete.
    limitations: Sequence[str] = ()


def assess(run: Run) -> Verdict:
    total = len(run.design.samples)
    if run.events is None:
        return Verdict(
            "plan",
            f"A design for {counted(total, 'sample')} in {counted(len(run.design.pools), 'pool')}",
            "There are no results yet. Once the pools are sequenced, add `libraries` and "
            "`reference` to the config and run again, and the results will appear on this page.",
        )
    warnings = list(dict.fromkeys(_warnings(run)))
    if run.label_check and (messages := [*swap_warnings(run.label_check)]):
        swap = likeliest_swaps(run.label_check.swaps).iloc[0]
        headline = f"Pools {swap['pool_1']} and {swap['pool_2']} seem to be swapped"
        return Verdict("bad", headline, messages[0], [*messages[1:], *warnings])
    found = int((run.calls_per_sample > 0).sum())
    if not found:
        headline = f"No {run.noun} could be assigned to a sample"
        return Verdict("bad", headline, _why_no_calls(run, run.events), warnings)

    caveat, on_labels = _label_confirmation(run)
    # In a screen, most samples are expected to have no effect.
    is_complete = found == total or not run.has_places
    if warnings:
        level = "caution"
        headline = f"Check {counted(len(warnings), 'thing')} before using the results"
    elif is_complete or 2 * found > total:
        level = "unconfirmed" if caveat else "good"
        extent = "" if is_complete else f" for {found:,} of {total:,} samples"
        headline = f"The experiment worked{extent}{caveat}"
    else:
        level, headline = "caution", f"Only {found:,} of {total:,} samples gave events"
    summary = f"{_counts(run, found)} {on_labels}"
    return Verdict(level, headline, summary, warnings, [*_limitations(run, run.events)])


def _why_no_calls(run: Run, events: pd.DataFrame) -> str:
    if signal := int((events["status"] != "background").sum()):
        finding = (
            f"The pools show signal at {counted(signal, run.noun)}, but it fits no single sample."
        )
    else:
        finding = "No pool differs clearly from its background."
    return f"{finding} Check the libraries, and that each is matched to its pool."


def _counts(run: Run, found: int) -> str:
    assigned, samples = run.calls.index.nunique(), counted(len(run.design.samples), "sample")
    verb = "was" if assigned == 1 else "were"
    summary = f"{counted(assigned, run.noun)} {verb} assigned to {found:,} of {samples}."
    if run.agreement is not None and (pooled := run.agreement["pooled_peaks"].sum()):
        confirmed = percent(run.agreement["shared"].sum() / pooled)
        summary += f" Single assays confirm {confirmed} of the calls that they cover."
    return summary


def _label_confirmation(run: Run) -> tuple[str, str]:
    """A clause for the headline, which is empty if the labels are confirmed, and a sentence."""
    check = run.label_check
    if check is None or not (check.swaps["status"] == "excluded").any():
        remedy = "Check a hit that you expect"
        if run.has_places:
            more = "Add to" if check else "Set"
            remedy = f"{more} `reference.known_sites` or `reference.known_motifs`"
        return (
            ", but nothing could confirm the labels",
            "Nothing outside the pools could confirm their labels, and a swap of two tubes does "
            f"not always show in the results. {remedy}, or assay a few samples alone.",
        )
    if pairs := _open_swaps(run, check):
        return (
            ", but the labels are only partly confirmed",
            "Outside evidence rules out some swaps of two pools, but not "
            f"{listing(pairs, 4)}. Known sites or motifs for more samples would test those.",
        )
    return "", "Outside evidence confirms the pools' labels."


def _open_swaps(run: Run, check: LabelCheck) -> list[str]:
    """The swaps that are not ruled out, and that would change a call."""
    called = run.design.matrix[run.calls_per_sample.to_numpy() > 0]
    contents = {
        pool: column.tobytes() for pool, column in zip(run.design.pools, called.T, strict=True)
    }
    pairs = check.swaps.loc[check.swaps["status"] != "excluded", ["pool_1", "pool_2"]].to_numpy()
    return [f"{one} with {other}" for one, other in pairs if contents[one] != contents[other]]


def _warnings(run: Run) -> Iterator[str]:
    if run.similarity is not None:
        yield from _mistaken_identities(run.similarity)
    if run.checks is not None:
        yield from _failed_checks(run.checks)
    if run.has_places:
        yield from _confounded_samples(run)
    for stats in run.stats:
        yield from stats["warnings"]
    has_control = any(library["role"] == "control" for library in run.sheet)
    if run.sheet and not has_control and run.config["signal"] != "intensities":
        yield "There is no control library, so a bias of the assay can be mistaken for signal."
    yield from _conflicts_with_outside_evidence(run)
    if run.config["decode"]["method"] == "threshold" and run.has_places and len(run.calls):
        yield (
            "Events were decoded from the presence or absence of a peak in each pool, as in the "
            "paper. A site that just misses the cut-off in one pool, or that two samples share, "
            "can then be assigned to the wrong sample without warning. `decode.method: likelihood` "
            "guards against that."
        )


def _failed_checks(checks: pd.DataFrame) -> Iterator[str]:
    # Samples without signal are listed in one sentence, among the limitations.
    failed = checks[(checks["status"] == "warning") & (checks["check"] != "sample_signal")]
    for _, messages in failed.groupby("check", sort=False)["message"]:
        if len(messages) <= _MAX_WARNINGS_PER_CHECK:
            yield from messages
        else:
            first, more = messages.iloc[0], len(messages) - 1
            yield f"{first} `decoded/checks.tsv` has {more:,} more like this."


def _conflicts_with_outside_evidence(run: Run) -> Iterator[str]:
    if names := _poor_agreement(run.agreement, "precision", "pooled_peaks"):
        yield (
            f"The single assay confirms less than half of the events assigned to {names}. Either "
            "that assay was weak, or those calls are wrong."
        )
    if run.motifs is not None:
        unlike = run.motifs.loc[run.motifs["match"] < _MIN_MOTIF_MATCH, "sample"].unique()
        if len(unlike):
            yield (
                "The motif from the pools differs from the single assay's for "
                f"{listing(unlike.tolist())}. The events may belong to another sample."
            )
    if (known := run.known_sites) is not None:
        missed = known[(known["known"] >= _MIN_PEAKS) & (known["recovered_pooled"] == 0)]
        if names := _with_calls(run, missed["sample"], _MIN_PEAKS):
            yield f"The events of {names} contain none of the known sites. Check the labels."
    if (evidence := run.label_evidence) is not None:
        is_absent = evidence["matches"] < _MIN_MOTIF_ENRICHMENT * evidence["expected"]
        absent = evidence[is_absent & (evidence["source"] == KNOWN_MOTIF)]
        if names := _with_calls(run, absent["sample"], _MIN_PEAKS_FOR_MOTIF):
            yield (
                f"The known motif is not enriched at the events of {names}. Either the motif does "
                "not apply to this assay, or the samples were mixed up."
            )


def _with_calls(run: Run, samples: pd.Series, fewest: int) -> str:
    return listing([sample for sample in samples if run.calls_per_sample[sample] >= fewest])


def _limitations(run: Run, events: pd.DataFrame) -> Iterator[str]:
    if silent := run.calls_per_sample.index[run.calls_per_sample == 0].tolist():
        yield (
            f"No {run.noun} was assigned to {listing(silent, 12)}. Such a sample may be inactive, "
            "too dilute, or missing from its pools."
        )
    if names := _poor_agreement(run.agreement, "recall", "single_peaks"):
        yield (
            f"The pools recovered less than half of the single assay's peaks for {names}. Pooling "
            "dilutes each sample, so weak sites are missed."
        )
    unresolved = int(events["status"].isin(UNRESOLVED).sum())
    share = unresolved / (unresolved + run.calls.index.nunique())
    if unresolved >= _MIN_PEAKS and share > _MAX_UNRESOLVED:
        yield (
            f"{unresolved:,} {run.noun}s ({percent(share)}) show signal but could not be assigned. "
            "Replicates would assign more, as would further pools from `design.next_round`."
        )


def _confounded_samples(run: Run) -> Iterator[str]:
    """Samples without events whose signal may have been assigned to other samples."""
    design, events = run.design, run.calls_per_sample.to_numpy()
    silent = [number for number, count in enumerate(events) if not count]
    cases = [
        f"{design.samples[one]} would be mistaken for {others}"
        for one in silent
        if (others := disguises(design, one, events))
    ]
    thirds = {third for one in silent for third, _ in shared_disguises(design, one, events)}
    ways = []
    if cases:
        ways.append(f"have been left out of one pool, and then {listing(cases, 3)}.")
    if thirds:
        names = [sample for sample in design.samples if sample in thirds]
        ways.append(
            "bind only where a partner does, and the two would then be mistaken for a third sample "
            f"({listing(names)}). `decoded/checks.tsv` names the partners."
        )
    if ways:
        yield (
            f"A sample without events may {' Or it may '.join(ways)} Check a known site or the "
            "motif of the samples that were assigned those events."
        )


def _mistaken_identities(similarity: pd.DataFrame) -> Iterator[str]:
    for sample, row in similarity.fillna(0).iterrows():
        if row.max() >= max(_CLEAR_SIMILARITY, 2 * row[sample]):
            yield (
                f"The single assay of {sample} resembles the events decoded for {row.idxmax()} "
                f"(similarity {row.max():.2f}, against {row[sample]:.2f} with its own). Check the "
                "labels of the samples and the pools."
            )


def _poor_agreement(agreement: pd.DataFrame | None, share: str, total: str) -> str:
    """The samples that agree poorly with their single assays, listed for a sentence."""
    if agreement is None:
        return ""
    rows = agreement[(agreement[share] < _MIN_AGREEMENT) & (agreement[total] >= _MIN_PEAKS)]
    pairs = zip(rows["sample"], rows[share], strict=True)
    return listing([f"{sample} ({percent(value)})" for sample, value in pairs])
