"""Decoded calls against the truth."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from poolpy_core.likelihood.calls import CALLED
from poolpy_core.names import split_names

#: Recall counts the sites that a single assay would enrich at least this much.
MIN_ENRICHMENT = 3.0
#: How far outside a site a summit may lie. At this distance a peak is down to half its height.
TOLERANCE = 150
#: Crowded recall counts the sites of at least this enrichment where so many samples meet.
_STRONG_ENRICHMENT, _CROWD = 10.0, 3
#: Samples meet at a site if their summits are within this many bases of it.
MEETING_DISTANCE = 100


@dataclass(frozen=True)
class Score:
    """Counts of site-to-sample assignments. The scores of several experiments add up."""

    #: True sites that were called, weak ones included, each once.
    right: int = 0
    #: Calls where the named sample has no site.
    wrong: int = 0
    #: The sites that recall counts, and how many of them were called.
    sites: int = 0
    found: int = 0
    #: The same for strong sites where three or more samples meet.
    crowded_sites: int = 0
    crowded_found: int = 0

    @property
    def precision(self) -> float:
        return _share(self.right, self.right + self.wrong)

    @property
    def recall(self) -> float:
        return _share(self.found, self.sites)

    @property
    def crowded_recall(self) -> float:
        return _share(self.crowded_found, self.crowded_sites)

    @property
    def f1(self) -> float:
        return 2 / (1 / self.precision + 1 / self.recall) if self.found else 0.0

    def __add__(self, other: "Score") -> "Score":
        return Score(*map(sum, zip(astuple(self), astuple(other), strict=True)))


def mean_recall(scores: Iterable[Score]) -> float:
    """The mean over the scores that have sites, in which a dominant sample counts only once."""
    return float(pd.Series([score.recall for score in scores], dtype=float).mean())


def score_assignments(assignments: pd.DataFrame, truth: pd.DataFrame) -> Score:
    """Score the rows that are `called`, each at its sample's own `summit`."""
    return sum(score_samples(assignments, truth).values(), Score())


def score_events(events: pd.DataFrame, truth: pd.DataFrame) -> Score:
    """Score an event table, in which all the samples of an event have the event's summit."""
    return score_assignments(event_assignments(events), truth)


def score_samples(assignments: pd.DataFrame, truth: pd.DataFrame) -> dict[str, Score]:
    """The score of each sample that has a site or a call."""
    calls = assignments[assignments["called"].astype(bool)].reset_index(drop=True)
    truth = truth.reset_index(drop=True)
    matches = _matches(calls, truth)
    nearest = matches.sort_values("distance", kind="stable").drop_duplicates("claim")
    is_found = truth.index.isin(matches["site"])
    is_counted = truth["enrichment"] >= MIN_ENRICHMENT
    is_crowded = (truth["enrichment"] >= _STRONG_ENRICHMENT) & (samples_meeting(truth) >= _CROWD)
    owners = [
        truth["sample"][truth.index.isin(nearest["site"])],
        calls["sample"][~calls.index.isin(matches["claim"])],
        truth["sample"][is_counted],
        truth["sample"][is_counted & is_found],
        truth["sample"][is_crowded],
        truth["sample"][is_crowded & is_found],
    ]
    tallies = [names.value_counts().to_dict() for names in owners]
    samples = dict.fromkeys([*truth["sample"], *calls["sample"]])
    return {name: Score(*(tally.get(name, 0) for tally in tallies)) for name in samples}


def judge_assignments(assignments: pd.DataFrame, truth: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether each row's sample binds at its summit, called or not."""
    matches = _matches(assignments, truth.reset_index(drop=True))
    return np.isin(np.arange(len(assignments)), matches["claim"])


def event_assignments(events: pd.DataFrame) -> pd.DataFrame:
    """A row for each sample that an event names. `row` is the event's position in the table."""
    columns = (events["chrom"], events["summit"], events["samples"].fillna(""), events["status"])
    rows = [
        (row, chrom, summit, sample, status in CALLED)
        for row, (chrom, summit, names, status) in enumerate(zip(*columns, strict=True))
        for sample in split_names(names)
    ]
    return pd.DataFrame(rows, columns=["row", "chrom", "summit", "sample", "called"])


def samples_meeting(truth: pd.DataFrame) -> NDArray[np.int64]:
    """For each site, how many samples bind within 100 bp of it, its own included."""
    counts = np.zeros(len(truth), np.int64)
    summits, samples = truth["summit"].to_numpy(), pd.factorize(truth["sample"])[0]
    is_bound = (truth["enrichment"] > 1).to_numpy()
    for rows in truth.groupby("chrom").indices.values():
        bound = rows[is_bound[rows]]
        for sample in np.unique(samples[bound]):
            own = np.sort(summits[bound[samples[bound] == sample]])
            first = np.searchsorted(own, summits[rows] - MEETING_DISTANCE)
            counts[rows] += np.searchsorted(own, summits[rows] + MEETING_DISTANCE, "right") > first
    return counts


def _share(part: int, whole: int) -> float:
    return part / whole if whole else float("nan")


def _matches(claims: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """Every pair of a claim and a site of that sample within reach of its summit."""
    bound = truth[truth["enrichment"] > 1].sort_values("start", kind="stable")
    groups = bound.groupby(["chrom", "sample"]).indices
    starts, ends, centres = (bound[name].to_numpy() for name in ("start", "end", "summit"))
    summits = claims["summit"].to_numpy()
    pairs = []
    for key, members in claims.groupby(["chrom", "sample"]).indices.items():
        if (sites := groups.get(key)) is None:
            continue
        furthest = np.maximum.accumulate(ends[sites])
        firsts = np.searchsorted(furthest, summits[members] - TOLERANCE, side="right")
        lasts = np.searchsorted(starts[sites], summits[members] + TOLERANCE, side="right")
        pairs += [
            (claim, bound.index[site], abs(summits[claim] - centres[site]))
            for claim, first, last in zip(members, firsts, lasts, strict=True)
            for site in sites[first:last]
            if ends[site] + TOLERANCE > summits[claim]
        ]
    return pd.DataFrame(pairs, columns=["claim", "site", "distance"])
