"""Decoding peaks by likelihood: find candidates, decode them, and report each peak once."""

from functools import partial

import numpy as np
import pandas as pd

from poolpy_core.likelihood.calls import CALLED
from poolpy_core.likelihood.decoder import infer_counts
from poolpy_core.likelihood.lone_peaks import Replicates
from poolpy_core.names import join_names
from poolpy_seq.decoding.candidates import Candidates, find_candidates
from poolpy_seq.decoding.events import Decoding
from poolpy_seq.decoding.experiment import Experiment, count_between
from poolpy_seq.engine.progress import Progress


def decode_by_likelihood(
    experiment: Experiment, *, min_probability: float = 0.9, labels_checked: bool = False
) -> Decoding:
    candidates = find_candidates(experiment)
    calls, assignments, findings = infer_counts(
        experiment.design,
        candidates.signal,
        min_probability=min_probability,
        searched=candidates.searched,
        depths=experiment.pool_rates,
        labels_checked=labels_checked,
        replicates=_count_replicates(experiment, candidates),
        summits=candidates.summits,
        additive=False,
        progress=partial(Progress("Decoding").reach, unit="events"),
    )
    found = pd.concat([candidates.places, calls], axis=1)
    distances = candidates.shape.distance_of(assignments["offset"].to_numpy())
    distances *= found["is_narrow"].to_numpy()[assignments["row"]]
    assignments["offset"] = np.rint(distances).astype(np.int64)
    found, assignments = _once_per_cluster(found, assignments)
    assignments["row"] = found.index.get_indexer(assignments["row"])
    enrichment = candidates.signal.enrichment[found.index]
    return Decoding.assemble(experiment, found, enrichment, findings, assignments)


def _count_replicates(experiment: Experiment, candidates: Candidates) -> dict[str, Replicates]:
    """For each pool that has several libraries, their own counts at each candidate."""
    starts, ends = candidates.places[["counted_start", "counted_end"]].to_numpy().T
    found = {}
    for pool, names in experiment.pools.items():
        if len(names) > 1:
            counts, rates = np.empty((len(starts), len(names))), np.empty(len(names))
            for column, name in enumerate(names):
                midpoints = experiment.midpoints([name])
                counts[:, column] = count_between(midpoints, starts, ends)
                rates[column] = experiment.background_rate(midpoints)
            found[pool] = Replicates(names, counts, rates)
    return found


def _once_per_cluster(
    found: pd.DataFrame, assignments: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Where a cluster of summits has a sample several times, its strongest call takes them all.

    An event that is left without its samples is dropped.
    """
    table = assignments.join(found[["cluster", "start", "end"]], on="row")
    ranked = table[table["called"]].sort_values("strength", ascending=False, kind="stable")
    takers = ranked.groupby(["cluster", "sample"]).agg(
        taker=("row", "first"), first=("start", "min"), last=("end", "max")
    )
    table = table.join(takers, on=["cluster", "sample"])
    is_repeat = table["taker"].notna() & (table["taker"] != table["row"])

    found = found.copy()
    spans = takers.groupby("taker").agg(start=("first", "min"), end=("last", "max"))
    found.loc[spans.index, ["start", "end"]] = spans
    best = table.loc[table.groupby("row")["probability"].idxmax()]
    is_named = found["status"].isin([*CALLED, "ambiguous"])
    changed = table["row"][is_repeat & (table["called"] | table.index.isin(best.index))].unique()
    changed = changed[is_named[changed]]
    left = table[~is_repeat & table["called"] & table["row"].isin(changed)].groupby("row")
    names = left["sample"].agg(join_names)
    is_single = left.size() == 1
    found.loc[names.index, "samples"] = names
    found.loc[is_single.index[is_single], "status"] = "unique"
    found.loc[is_single.index[is_single], "probability"] = left["probability"].min()[is_single]
    found = found.drop(np.setdiff1d(changed, names.index))
    kept = assignments[~is_repeat & assignments["row"].isin(found.index)]
    return found, kept.reset_index(drop=True)
