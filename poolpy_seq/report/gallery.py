"""Chooses the events and hits that the report draws, and gathers the data for their plots."""

import logging
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from poolpy_core.names import split_names
from poolpy_seq.report.plots.heat_map import Hit
from poolpy_seq.report.plots.tracks import POINTS, Gene, Region, Track, tracks_plot
from poolpy_seq.report.run_data import Run
from poolpy_seq.report.wording import fold

logger = logging.getLogger(__name__)

_POSITION = re.compile(r"(.+):(\d[\d,]*)")
_FEWEST_SHOWN, _MOST_SHOWN = 3, 100
_MOST_PER_REQUEST = 10
_MOST_POOLS = 16
_MOST_CODES = 3
_MOST_GENES = 12
_NARROWEST_VIEW = 1500
#: How many tracks the event table may draw in all, which bounds its time and size.
_TABLE_TRACKS = 5000
_MOST_HITS, _MOST_HITS_PER_SAMPLE, _MOST_HIT_CELLS = 48, 12, 6000


class Gallery(NamedTuple):
    """Rows of the events."""

    requested: list[int]
    strongest: list[int]
    unassigned: list[int]


def choose_events(run: Run, events: pd.DataFrame) -> Gallery:
    """The requested events, each sample's strongest, and an unassigned one of each status."""
    requested = [
        row
        for request in run.config["analysis"]["show_events"]
        for row in _find(request, run, events)
    ]
    # A second sample, called or not, enriches pools other than those that a panel is to show.
    calls = run.calls[run.calls["flag"] == ""]
    has_partner = run.candidates.index.value_counts()[calls.index] > 1
    alone_first = calls.iloc[np.argsort(has_partner.to_numpy(), kind="stable")]
    # Each sample's best, and then their next best until the gallery has a few.
    shown = np.clip(calls["sample"].nunique(), _FEWEST_SHOWN, _MOST_SHOWN)
    strongest = _in_turns(alone_first, run.design.samples).index[:shown]
    others = events[~events.index.isin(run.calls.index) & (events["status"] != "background")]
    unassigned = run.strength[others.index].groupby(others["status"]).idxmax()
    return Gallery(*(list(dict.fromkeys(group)) for group in (requested, strongest, unassigned)))


def choose_hits(run: Run, samples: Sequence[str]) -> list[Hit]:
    """The strongest calls of these samples, taking each one's best before anyone's second."""
    calls = run.calls[run.calls["sample"].isin(samples)]
    calls = calls.groupby("sample").head(_MOST_HITS_PER_SAMPLE)
    room = min(_MOST_HITS, _MOST_HIT_CELLS // len(run.design.pools))
    chosen = _in_turns(calls, samples).head(room)
    order = pd.Index(samples).get_indexer(chosen["sample"])
    hits = []
    for call in chosen.iloc[np.argsort(order, kind="stable")].itertuples():
        row, code = call.Index, run.codes([call.sample])[0]
        partners = run.codes(run.calls.loc[[row], "sample"]).any(axis=0) & ~code
        name, changes = run.event_labels[row], run.log_folds.loc[row].to_numpy()
        hits.append(Hit(call.sample, name, fold(call.strength), changes, code, partners))
    return hits


def _in_turns(calls: pd.DataFrame, samples: Sequence[str]) -> pd.DataFrame:
    """Each sample's first call, then each one's second, and so on."""
    order = pd.Index(samples).get_indexer(calls["sample"])
    return calls.iloc[np.lexsort((order, calls.groupby("sample").cumcount()))]


def _find(request: str, run: Run, events: pd.DataFrame) -> list[int]:
    """By the event's name, a target gene, or a position inside it."""
    names = [event for event, genes in run.genes_of_events.items() if request in genes]
    is_meant = events["event"].isin([request, *names])
    if position := _POSITION.fullmatch(request):
        base = int(position[2].replace(",", ""))
        is_meant |= (
            (events["chrom"] == position[1]) & events["start"].le(base) & events["end"].gt(base)
        )
    if not is_meant.any():
        logger.warning("analysis.show_events: no event has the name, gene or place %r.", request)
    return events.index[is_meant][:_MOST_PER_REQUEST].tolist()


def draw_events(run: Run, events: pd.DataFrame, gallery: Gallery) -> dict[int, str]:
    """Plots by row: the gallery, and as many of the strongest others as the page can hold."""
    room = _TABLE_TRACKS // min(len(run.design.pools), _MOST_POOLS)
    strength = run.strength[events["status"] != "background"]
    rows = dict.fromkeys(
        [*(row for group in gallery for row in group), *strength.nlargest(room).index]
    )
    regions = _Regions(run)
    records = events.loc[list(rows)].to_dict("index")
    return {row: tracks_plot(regions.around(row, event)) for row, event in records.items()}


class _Regions:
    def __init__(self, run: Run) -> None:
        import pybigtools

        self._run = run
        self._candidates = run.candidates.sort_values("probability", ascending=False).sort_index(
            kind="stable"
        )
        self._files: dict[tuple[str, str], list[Any]] = defaultdict(list)
        for library, path in zip(run.sheet, run.tracks, strict=True):
            self._files[library["role"], library["target"]].append(pybigtools.open(str(path)))
        self._lengths = next(iter(self._files.values()))[0].chroms()
        self._genes = {} if run.genes is None else dict(iter(run.genes.groupby("chrom")))

    def around(self, row: int, event: dict[str, Any]) -> Region:
        chrom, first, last = event["chrom"], event["start"], event["end"]
        flank = max(last - first, (_NARROWEST_VIEW - last + first) // 2)
        start, end = max(first - flank, 0), min(last + flank, self._lengths[chrom])

        candidates = self._candidates.loc[row:row]
        called = candidates.loc[candidates["called"], "sample"].tolist()
        samples = called or [*candidates["sample"], *split_names(event["candidates"])]
        samples = list(dict.fromkeys(samples))[:_MOST_CODES]
        tracks = [
            Track(pool, self._values("pool", pool, chrom, start, end), code)
            for pool, code in self._pools(event, samples)
        ]
        tracks += [
            Track(f"{sample} alone", self._values("single", sample, chrom, start, end), None)
            for sample in samples
            if ("single", sample) in self._files
        ]
        title = f"{' + '.join(called) or event['status'].capitalize()} · {event['event']}"
        title += " · template carry-over?" * bool(candidates["flag"].any())
        genes = self._genes_in(chrom, start, end)
        return Region(title, chrom, start, end, (first, last), samples, len(called), tracks, genes)

    def _pools(self, event: dict[str, Any], samples: list[str]) -> list[tuple[str, list[bool]]]:
        """The batch's pools, each with the samples it holds. Of too many, theirs come first."""
        pools = self._run.design.pools
        codes = self._run.codes(samples)
        heights = np.nan_to_num([event.get(f"enrichment_{pool}", 0) for pool in pools])
        ranked = np.lexsort((-heights, ~codes.any(axis=0)))
        if batch := event.get("batch"):
            own = {library["target"] for library in self._run.sheet if library["batch"] == batch}
            ranked = ranked[[pools[pool] in own for pool in ranked]]
        shown = np.sort(ranked[:_MOST_POOLS])
        return [(pools[pool], codes[:, pool].tolist()) for pool in shown]

    def _values(self, role: str, target: str, chrom: str, start: int, end: int) -> np.ndarray:
        """The mean of the replicates, whose tracks have no gaps."""
        places = np.linspace(start, end - 1, POINTS)
        steps = (np.array([*file.records(chrom, start, end)]) for file in self._files[role, target])
        return np.mean([one[np.searchsorted(one[:, 1], places, "right"), 2] for one in steps], 0)

    def _genes_in(self, chrom: str, start: int, end: int) -> list[Gene]:
        if (genes := self._genes.get(chrom)) is None:
            return []
        seen = (genes["start"].to_numpy() < end) & (genes["end"].to_numpy() > start)
        columns = (genes[name].to_numpy()[seen] for name in ("start", "end", "strand", "gene"))
        return [Gene(*cells) for cells in zip(*columns, strict=True)][:_MOST_GENES]
