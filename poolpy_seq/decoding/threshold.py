"""The paper's decoding: join the pools' peaks, and look each yes/no pattern up in the design."""

from collections.abc import Mapping
from itertools import compress

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from poolpy_core import Design
from poolpy_core.designs import guarantee
from poolpy_core.likelihood import checks
from poolpy_core.likelihood.signal import Floats
from poolpy_core.names import split_names
from poolpy_core.readouts import decode
from poolpy_seq.decoding.bins import Flags
from poolpy_seq.decoding.events import Decoding
from poolpy_seq.decoding.experiment import Experiment, count_between
from poolpy_seq.decoding.pool_peaks import summit_offsets
from poolpy_seq.genome.contig_names import place_intervals
from poolpy_seq.genome.contigs import Positions

# Where a pool has this many times its controls' copies, MACS3 takes the background for a peak. The
# peak then counts only if it is as far above the pool's own background.
_MIN_FOLD = 1.5


def decode_by_threshold(
    experiment: Experiment,
    peaks: Mapping[str, pd.DataFrame],
    *,
    min_overlap: float = 0.5,
    max_positives: int | None = None,
    pool_errors: int | None = None,
) -> Decoding:
    """`peaks` holds each pool library's narrowPeak table.

    Without `max_positives`, the limits are those that the design guarantees.
    """
    design = experiment.design
    joined = _pool_peaks(experiment, peaks)
    joined["event"] = _join(joined["start"].to_numpy(), joined["end"].to_numpy(), min_overlap)
    by_event = joined.sort_values("fold", ascending=False, kind="stable").groupby("event")
    found = by_event.agg(start=("start", "min"), end=("end", "max"), summit=("summit", "first"))

    # A pool is positive where at least half of its replicates have the peak.
    votes = np.zeros((len(found), len(design.pools)))
    voters = joined.drop_duplicates(["event", "library"])
    np.add.at(votes, (voters["event"], voters["pool"]), 1)
    is_positive = 2 * votes >= [len(experiment.pools[pool]) for pool in design.pools]

    starts, ends = found["start"].to_numpy(), found["end"].to_numpy()
    enrichment, is_amplified = _enrichment(experiment, starts, ends)
    is_positive &= ~is_amplified | (enrichment >= _MIN_FOLD)

    dropped = checks.shallow_pools(experiment.pool_rates)
    readouts = pd.DataFrame(is_positive, columns=design.pools, dtype="boolean")
    readouts[list(compress(design.pools, dropped))] = pd.NA
    limits = _limits(design, max_positives, pool_errors)
    found = found.assign(**_calls(decode(design, readouts.rename(index=str), **limits)))

    swaps = checks.likely_swaps(design.matrix[:, ~dropped], is_positive[:, ~dropped])
    findings = checks.Findings(experiment.pool_rates, is_positive, dropped, swaps)
    return Decoding.assemble(experiment, found, enrichment, findings)


def _limits(design: Design, max_positives: int | None, pool_errors: int | None) -> dict[str, int]:
    if max_positives is None:
        proved = guarantee(design)
        counts = range(proved.max_positives, 0, -1)
        max_positives = next(
            (n for n in counts if proved.errors_tolerated(n) >= (pool_errors or 0)), 1
        )
        if pool_errors is None:
            pool_errors = max(proved.errors_tolerated(max_positives), 0)
    return {"max_positives": max_positives, "pool_errors": pool_errors or 0}


def _pool_peaks(experiment: Experiment, peaks: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """All pools' peaks on the genome's axis, in order."""
    parts = []
    for number, pool in enumerate(experiment.design.pools):
        for name in experiment.pools[pool]:
            table = peaks[name]
            starts, ends = place_intervals(table, experiment.genome, f"the peaks of {name}")
            summits = starts + summit_offsets(table)
            part = table.assign(start=starts, end=ends, summit=summits, pool=number, library=name)
            parts.append(part[experiment.blacklist.allows(starts, ends)])
    return pd.concat(parts).sort_values(["start", "end"], ignore_index=True)


def _join(starts: Positions, ends: Positions, min_overlap: float) -> NDArray[np.int32]:
    """Number the groups of sorted peaks that reciprocal overlaps link, in order of their starts."""
    followers = np.searchsorted(starts, ends) - np.arange(len(starts)) - 1
    one = np.repeat(np.arange(len(starts)), followers)
    other = one + 1 + np.arange(len(one)) - np.repeat(np.cumsum(followers) - followers, followers)
    overlaps = np.minimum(ends[one], ends[other]) - starts[other]
    widths = ends - starts
    linked = overlaps >= min_overlap * np.maximum(widths[one], widths[other])
    links = coo_array((np.ones(linked.sum()), (one[linked], other[linked])), (len(starts),) * 2)
    return connected_components(links, directed=False)[1]


def _calls(decoded: pd.DataFrame) -> dict[str, object]:
    """A sample in every set that fits is called. A lookup has no probabilities or runner-up."""
    certain = np.array([len(split_names(cell)) for cell in decoded["positives"]], dtype=int)
    statuses = {
        "inconsistent": decoded["status"] == "inconsistent",
        "shared": certain > 1,
        "unique": certain == 1,
        "ambiguous": decoded["status"] == "ambiguous",
    }
    return {
        "status": np.select([*statuses.values()], [*statuses], "background"),
        "samples": decoded["positives"].to_numpy(),
        "probability": np.nan,
        "runner_up": "",
        "runner_up_probability": np.nan,
        "candidates": decoded["candidates"].to_numpy(),
    }


def _enrichment(experiment: Experiment, starts: Positions, ends: Positions) -> tuple[Floats, Flags]:
    """By event and pool: the fold enrichment, and whether it has more copies than its controls.

    The background is the pool's own, times the controls' bias where that is above one.
    """
    pools = len(experiment.design.pools)
    copies = experiment.copy_number.at((starts + ends) // 2)
    exposure = (ends - starts)[:, None] * copies[:, :pools]
    is_amplified = np.zeros(exposure.shape, dtype=bool)
    controls = zip(experiment.control_midpoints, experiment.control_sets.values(), strict=True)
    for track, (control, served) in enumerate(controls, start=pools):
        is_amplified[:, served] = copies[:, served] >= _MIN_FOLD * copies[:, [track]]
        if rate := experiment.background_rate(control):
            bias = count_between(control, starts, ends) / (
                (ends - starts) * rate * copies[:, track]
            )
            exposure[:, served] *= np.maximum(bias, 1)[:, None]
    counts = [count_between(midpoints, starts, ends) for midpoints in experiment.pool_midpoints]
    return (np.column_stack(counts) + 1) / (exposure * experiment.pool_rates + 1), is_amplified
