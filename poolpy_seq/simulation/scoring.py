"""Decoded events against the truth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from poolpy_core.likelihood.calls import CALLED
from poolpy_core.names import split_names

#: Recall counts the sites that a single assay would enrich at least this much.
MIN_ENRICHMENT = 3.0
#: How far outside a site a summit may lie. At this distance a peak is down to half its height.
TOLERANCE = 150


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

    @property
    def precision(self) -> float:
        return self.right / calls if (calls := self.right + self.wrong) else float("nan")

    @property
    def recall(self) -> float:
        return self.found / self.sites if self.sites else float("nan")

    @property
    def f1(self) -> float:
        return 2 / (1 / self.precision + 1 / self.recall) if self.found else 0.0

    def __add__(self, other: "Score") -> "Score":
        return Score(
            self.right + other.right,
            self.wrong + other.wrong,
            self.sites + other.sites,
            self.found + other.found,
        )


def score_events(events: pd.DataFrame, truth: pd.DataFrame) -> Score:
    """Score the calls. A `shared` event is a call for each of its samples."""
    return sum(score_samples(events, truth).values(), Score())


def score_samples(events: pd.DataFrame, truth: pd.DataFrame) -> dict[str, Score]:
    """The score of each sample that has a site or a call."""
    claims = _claims(events[events["status"].isin(CALLED)])
    truth = truth.reset_index(drop=True)
    matches = _matches(claims, truth)
    nearest = matches.sort_values("distance", kind="stable").drop_duplicates("claim")
    counts = truth["enrichment"] >= MIN_ENRICHMENT
    tallies = [
        truth["sample"][truth.index.isin(nearest["site"])].value_counts(),
        claims["sample"][~claims.index.isin(matches["claim"])].value_counts(),
        truth["sample"][counts].value_counts(),
        truth["sample"][counts & truth.index.isin(matches["site"])].value_counts(),
    ]
    samples = dict.fromkeys([*truth["sample"], *claims["sample"]])
    return {name: Score(*(int(tally.get(name, 0)) for tally in tallies)) for name in samples}


def judge_events(events: pd.DataFrame, truth: pd.DataFrame) -> pd.Series:
    """Whether all of each event's `samples` bind there, whatever its status. NA if it has none."""
    claims = _claims(events)
    claims["right"] = claims.index.isin(_matches(claims, truth.reset_index(drop=True))["claim"])
    verdicts = claims.groupby("row")["right"].all().astype("boolean")
    return verdicts.reindex(range(len(events))).set_axis(events.index)


def _claims(events: pd.DataFrame) -> pd.DataFrame:
    """A row for each sample that an event names."""
    places = zip(events["chrom"], events["summit"], events["samples"].fillna(""), strict=True)
    rows = [
        (row, chrom, summit, sample)
        for row, (chrom, summit, names) in enumerate(places)
        for sample in split_names(names)
    ]
    return pd.DataFrame(rows, columns=["row", "chrom", "summit", "sample"])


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
