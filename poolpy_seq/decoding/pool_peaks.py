"""Every MACS3 peak of every pool with its decoding, like Table S2 of the PoolPy paper."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from poolpy_core import Design
from poolpy_core.likelihood.calls import CALLED
from poolpy_core.names import join_names, split_names
from poolpy_seq.genome.contig_names import place_intervals
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.project.batches import SheetRow, join_tables, split_batches

_DECODED = ["events", "status", "samples", "probability", "candidates", "flag"]


def decode_pool_peaks(
    design: Design,
    genome: Genome,
    sheet: Sequence[SheetRow],
    peaks: Mapping[str, pd.DataFrame],
    events: pd.DataFrame,
    assignments: pd.DataFrame,
) -> pd.DataFrame:
    """`peaks` holds each pool library's narrowPeak table. A peak gets only its pool's samples."""
    batches, tables = split_batches(design, sheet), []
    for batch in batches:
        own = events[events["batch"] == batch.name] if batch.name else events
        parts = []
        for pool, members in zip(batch.design.pools, batch.design.matrix.T, strict=True):
            samples = set(compress(batch.design.samples, members))
            for library in batch.pools[pool]:
                described = _described(peaks[library], pool, library)
                rows = _decoded(described, own, assignments, samples, genome)
                parts.append(described.join(pd.DataFrame(rows, columns=_DECODED)))
        tables.append(pd.concat(parts))
    return join_tables(batches, tables)


def _described(peaks: pd.DataFrame, pool: str, library: str) -> pd.DataFrame:
    summits = peaks["start"] + summit_offsets(peaks)
    table = peaks.assign(pool=pool, library=library, summit=summits, peak=peaks["name"])
    columns = ["pool", "library", "peak", "chrom", "start", "end", "summit", "fold", "q"]
    return table[columns].reset_index(drop=True)


def summit_offsets(peaks: pd.DataFrame) -> pd.Series:
    """From each peak's start. A peak without a summit, as a broad one is, has its middle."""
    return peaks["peak"].where(peaks["peak"] >= 0, (peaks["end"] - peaks["start"]) // 2)


def _decoded(
    peaks: pd.DataFrame,
    events: pd.DataFrame,
    assignments: pd.DataFrame,
    samples: set[str],
    genome: Genome,
) -> Iterator[tuple[object, ...]]:
    by_event = defaultdict(list)
    for row in assignments[assignments["sample"].isin(samples)].itertuples(index=False):
        by_event[row.event].append(row)
    names, statuses, others = (events[name].tolist() for name in ("event", "status", "candidates"))
    for under, nearest in _events_under(peaks, events, genome):
        rows = [row for event in under for row in by_event[names[event]]]
        rows.sort(key=lambda row: -row.probability)
        called: dict[str, float] = {}
        for row in (row for row in rows if row.called):
            called.setdefault(row.sample, row.probability)
        possible = [row.sample for row in rows]
        possible += [name for event in under for name in split_names(others[event])]
        if called:
            status = "shared" if len(called) > 1 else "unique"
        elif nearest is None:
            status = "background"
        else:
            # The event's samples are not in this pool, so they cannot explain its peak.
            status = "inconsistent" if statuses[nearest] in CALLED else statuses[nearest]
        yield (
            join_names([names[event] for event in under]),
            status,
            join_names(list(called)),
            min(called.values(), default=np.nan),
            join_names(
                [name for name in dict.fromkeys(possible) if name in samples and name not in called]
            ),
            next((row.flag for row in rows if row.flag), ""),
        )


def _events_under(
    peaks: pd.DataFrame, events: pd.DataFrame, genome: Genome
) -> Iterator[tuple[list[int], int | None]]:
    """For each peak, the events that hold its summit or whose summit it holds, and the nearest."""
    starts, ends, summits = _on_axis(events, genome)
    order = np.argsort(starts, kind="stable")
    ordered_starts, reached = starts[order], np.maximum.accumulate(ends[order])
    for start, end, summit in zip(*_on_axis(peaks, genome), strict=True):
        near = order[reached.searchsorted(start, "right") : ordered_starts.searchsorted(end)]
        holds = (starts[near] <= summit) & (summit < ends[near])
        under = near[holds | ((start <= summits[near]) & (summits[near] < end))].tolist()
        yield under, min(under, key=lambda event: abs(summits[event] - summit), default=None)


def _on_axis(table: pd.DataFrame, genome: Genome) -> tuple[Positions, Positions, Positions]:
    starts, ends = place_intervals(table, genome, "a pool's peak file")
    return starts, ends, starts + (table["summit"] - table["start"]).to_numpy(np.int64)
