"""Tests the pools' labels against known sites, known motifs and single assays.

The events that match what is known of a sample should be enriched in that sample's pools. If two
pools were swapped, they are enriched in the other pool of the pair instead. The test reads only the
pools' fold enrichment, so it works whatever the decoder called or held back. docs/analysis.md gives
the model.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaln, logsumexp

from poolpy_core import Design
from poolpy_core.errors import listing
from poolpy_core.names import join_names, split_names
from poolpy_seq.analysis.motifs.known_motifs import KnownMotifs, scan_summits
from poolpy_seq.analysis.motifs.scoring_model import Floats
from poolpy_seq.analysis.overlap import overlapping
from poolpy_seq.analysis.stage_outputs import enrichments

Flags = NDArray[np.bool_]

KNOWN_SITES, KNOWN_MOTIF, SINGLE_ASSAY = "known sites", "known motif", "single assay"

_MIN_FOLD = 2.0
# The prior probability that what is known of a sample matches the events in its own pools, and
# that it matches those in another given set of pools, as when another factor binds the same sites.
_OWN_POOLS, _OTHER_POOLS = 0.7, 0.01
# The rate of unrelated matches has a beta prior that is worth this many events.
_PRIOR_EVENTS = 20
_MIN_RANDOM_RATE, _MAX_RANDOM_RATE = 0.01, 0.9
# A swap is reported at prior odds of 1 to 2 that there is one, spread over all pairs of pools.
_ODDS_AGAINST_ANY_SWAP, _MIN_BAYES_FACTOR = 2, 50
#: The Bayes factor at which a swap is ruled out, or a sample counts as speaking for one.
_STRONG = 20
_MAX_SWAPS_NAMED = 3


class Matches(NamedTuple):
    """The events that match one kind of outside knowledge about one sample."""

    sample: str
    source: str
    events: Flags
    #: The share of unrelated events that are expected to match.
    random_rate: float


class LabelCheck(NamedTuple):
    #: A row for each pair of pools, with the likeliest swap first.
    swaps: pd.DataFrame
    #: A row for each sample and source.
    evidence: pd.DataFrame


def site_matches(
    events: pd.DataFrame, sites: pd.DataFrame, genome_size: int, source: str = KNOWN_SITES
) -> Iterator[Matches]:
    """An event matches a sample if it overlaps one of the sample's sites."""
    site, event = overlapping(sites, events)
    samples = sites["sample"].to_numpy()[site]
    event_width = (events["end"] - events["start"]).mean() if len(events) else 0
    reach = (sites["end"] - sites["start"] + event_width).groupby(sites["sample"], sort=False).sum()
    for sample, bases in reach.items():
        is_match = np.isin(np.arange(len(events)), event[samples == sample])
        yield Matches(sample, source, is_match, -np.expm1(-bases / genome_size))


def peak_matches(events: pd.DataFrame, peaks: pd.DataFrame, genome_size: int) -> Iterator[Matches]:
    """The summits of a sample's single assay serve as its known sites."""
    summits = peaks.assign(start=peaks["summit"], end=peaks["summit"] + 1)
    return site_matches(events, summits, genome_size, SINGLE_ASSAY)


def motif_matches(
    events: pd.DataFrame, motifs: KnownMotifs, fasta: str | Path, window: int
) -> Iterator[Matches]:
    """An event matches a sample if one of the sample's motifs lies near its summit."""
    for sample, is_match, random_rate in scan_summits(motifs, events, fasta, window):
        yield Matches(sample, KNOWN_MOTIF, is_match, random_rate)


def check_labels(design: Design, events: pd.DataFrame, matches: Iterable[Matches]) -> LabelCheck:
    """Weigh every swap of two pools against the labels as they are given."""
    enriched = _enriched_pools(enrichments(events)[list(design.pools)].fillna(0).to_numpy())
    is_informative = enriched.any(axis=1) & ~enriched.all(axis=1)
    enriched = enriched[is_informative]
    by_sample: dict[str, list[Matches]] = {}
    for one in matches:
        by_sample.setdefault(one.sample, []).append(one._replace(events=one.events[is_informative]))

    log_factors = np.zeros((len(design.pools),) * 2)
    supporters: dict[tuple[int, int], list[str]] = {}
    evidence = []
    for sample, code in zip(design.samples, design.matrix, strict=True):
        if sources := by_sample.get(sample):
            own = _swap_log_factors(code, enriched, sources)
            log_factors += own
            for first, second in np.argwhere(np.triu(own) >= np.log(_STRONG)).tolist():
                supporters.setdefault((first, second), []).append(sample)
            evidence += [_evidence_row(one, code, enriched) for one in sources]
    columns = ["sample", "source", "events", "matches", "expected", "matches_elsewhere"]
    return LabelCheck(
        _swap_table(design, log_factors, supporters), pd.DataFrame(evidence, columns=columns)
    )


def _enriched_pools(folds: Floats) -> Flags:
    """One sample's pools can differ several-fold, so the cut-off is far below the highest pool."""
    return folds >= np.maximum(_MIN_FOLD, np.cbrt(folds.max(axis=1, keepdims=True)))


def _evidence_row(matches: Matches, code: Flags, enriched: Flags) -> tuple[object, ...]:
    in_own_pools = enriched[:, code].all(axis=1)
    events, own = int(np.sum(in_own_pools)), int(matches.events[in_own_pools].sum())
    expected = round(events * matches.random_rate, 1)
    return matches.sample, matches.source, events, own, expected, int(matches.events.sum()) - own


def _swap_log_factors(code: Flags, enriched: Flags, sources: Sequence[Matches]) -> Floats:
    """One sample's log Bayes factor for swapping each pair of pools, as a symmetric matrix."""
    factors = np.zeros((len(code), len(code)))
    for pool in np.flatnonzero(code):
        rows = np.flatnonzero(enriched[:, code & (np.arange(len(code)) != pool)].all(axis=1))
        # Only an event that is enriched in exactly one pool of a pair can tell the two apart.
        here, there = enriched[rows, pool, None], enriched[rows][:, ~code]
        as_labelled, if_swapped = (
            _log_support(rows, groups, sources) for groups in (here & ~there, there & ~here)
        )
        factors[pool, ~code] = if_swapped - as_labelled
    return factors + factors.T


def _log_support(rows: NDArray[np.int64], groups: Flags, sources: Sequence[Matches]) -> Floats:
    """The log Bayes factor that each group of events (a column of `groups`) is the sample's own.

    It is bounded above, because a sample may bind where another one does. It is never negative,
    so that knowledge that fits nothing neither confirms the labels nor speaks for a swap.
    """
    association = logsumexp(
        [_log_association(groups.sum(0), groups[one.events[rows]].sum(0), one) for one in sources],
        axis=0,
        b=1 / len(sources),
    )
    own, other = (
        np.logaddexp(np.log1p(-prior), np.log(prior) + np.maximum(association, 0))
        for prior in (_OWN_POOLS, _OTHER_POOLS)
    )
    return own - other


def _log_association(size: NDArray[np.int64], hits: NDArray[np.int64], matches: Matches) -> Floats:
    """The log Bayes factor that a group of events matches more often than the other events do."""
    total, total_hits = len(matches.events), matches.events.sum()
    rate = np.clip(matches.random_rate, _MIN_RANDOM_RATE, _MAX_RANDOM_RATE)
    prior = (_PRIOR_EVENTS * rate, _PRIOR_EVENTS * (1 - rate))
    factor = (
        _log_beta_binomial(hits, size, 1, 1)
        + _log_beta_binomial(total_hits - hits, total - size, *prior)
        - _log_beta_binomial(total_hits, total, *prior)
    )
    # A group with fewer matches than the others differs from them too, but is not the sample's.
    is_higher = hits * (total - size + _PRIOR_EVENTS) > size * (total_hits - hits + prior[0])
    return np.where(is_higher, factor, 0)


def _log_beta_binomial(hits: ArrayLike, trials: ArrayLike, alpha: float, beta: float) -> Floats:
    """The log probability of one sequence of trials whose rate has a beta prior."""
    misses = np.subtract(trials, hits)
    return betaln(np.add(hits, alpha), misses + beta) - betaln(alpha, beta)


def _swap_table(
    design: Design, log_factors: Floats, supporters: Mapping[tuple[int, int], list[str]]
) -> pd.DataFrame:
    # Swapping two pools that hold the same samples changes nothing.
    contents = np.unique(design.matrix, axis=1, return_inverse=True)[1].ravel()
    ones, others = np.nonzero(np.triu(contents[:, None] != contents))
    factors = log_factors[ones, others]
    needed = np.log(max(_MIN_BAYES_FACTOR, _ODDS_AGAINST_ANY_SWAP * len(factors)))
    samples = [
        supporters.get(pair, []) for pair in zip(ones.tolist(), others.tolist(), strict=True)
    ]
    table = pd.DataFrame(
        {
            "pool_1": np.array(design.pools)[ones],
            "pool_2": np.array(design.pools)[others],
            "status": np.select(
                [factors >= needed, factors <= -np.log(_STRONG)], ["suspected", "excluded"], "open"
            ),
            "log10_bayes_factor": (factors / np.log(10)).round(2),
            "samples": list(map(join_names, samples)),
        }
    )
    return table.iloc[np.argsort(-factors, kind="stable")].reset_index(drop=True)


def likeliest_swaps(swaps: pd.DataFrame) -> pd.DataFrame:
    """The suspected swaps, without those that only echo a much likelier swap of the same pool."""
    suspected = swaps[swaps["status"] == "suspected"]
    best: dict[str, float] = {}
    keep = []
    for *pools, factor in suspected[["pool_1", "pool_2", "log10_bayes_factor"]].to_numpy():
        keep.append(factor >= max(best.setdefault(pool, factor) for pool in pools) - 1)
    return suspected.loc[list(compress(suspected.index, keep))[:_MAX_SWAPS_NAMED]]


def swap_warnings(check: LabelCheck) -> Iterator[str]:
    """A message for each likely swap, for the terminal and the report."""
    for swap in likeliest_swaps(check.swaps).itertuples():
        samples = split_names(swap.samples)
        shown = check.evidence[check.evidence["sample"].isin(samples) | (not samples)]
        sources = ", ".join(dict.fromkeys(shown["source"]))
        subject = listing(samples) if samples else "several samples"
        caveat = f" Another factor that binds where {subject} does would look the same."
        yield (
            f"The labels of pools {swap.pool_1} and {swap.pool_2} seem to be swapped. Exchanging "
            f"them fits what is known of {subject} far better ({sources}; log10 Bayes factor "
            f"{swap.log10_bayes_factor:.1f}).{caveat * (len(samples) == 1)} Do not use the calls "
            "until you have checked these two pools. If they were swapped, exchange their `target` "
            "in the libraries sheet and run again."
        )
