"""The genes that each event lies in or upstream of."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from poolpy_core.names import join_names
from poolpy_seq.analysis.overlap import overlapping
from poolpy_seq.analysis.stage_outputs import join_assignments

_EVENT_COLUMNS = ["event", "status", "samples"]
_GENE_COLUMNS = ["gene", "gene_id", "strand"]


def event_summits(events: pd.DataFrame, assignments: pd.DataFrame) -> pd.DataFrame:
    """Each called sample's own summit, and the summit of each event that has no called sample."""
    calls = join_assignments(events, assignments).query("called")
    calls = calls.assign(samples=[join_names([sample]) for sample in calls["sample"]])
    summits = pd.concat([calls, events.drop(calls.index).assign(flag="")])
    return summits.sort_index(kind="stable")[[*_EVENT_COLUMNS, "flag", "chrom", "summit"]]


def target_genes(
    summits: pd.DataFrame, genes: pd.DataFrame, upstream: int, circular: Mapping[str, int]
) -> pd.DataFrame:
    """A row for each event and gene, nearest gene first, with the samples whose summits reach it.

    `distance` runs from the gene's first base to the nearest summit, and is negative upstream.
    `circular` gives the lengths of the circular contigs.
    """
    genes = _around_origin(genes, upstream, circular)
    forward, reverse = (genes["strand"].to_numpy() == strand for strand in "+-")
    reach = genes.assign(
        start=np.maximum(genes["start"] - upstream * forward, 0),
        end=genes["end"] + upstream * reverse,
    )
    is_on_contig = (reach["end"] > 0).to_numpy()
    points = summits.assign(start=summits["summit"], end=summits["summit"] + 1)
    point, gene = overlapping(points, reach[is_on_contig])
    gene = np.flatnonzero(is_on_contig)[gene]

    summit = summits["summit"].to_numpy()[point]
    start, end = (genes[column].to_numpy()[gene] for column in ("start", "end"))
    distance = np.where(reverse[gene], end - 1 - summit, summit - start)
    sides = (summits[_EVENT_COLUMNS].iloc[point], genes[_GENE_COLUMNS].iloc[gene])
    table = pd.concat([side.reset_index(drop=True) for side in sides], axis=1).assign(
        relation=np.where(distance < 0, "upstream", "inside"),
        distance=distance,
        flag=summits["flag"].to_numpy()[point] if "flag" in summits else "",
    )
    event = pd.factorize(summits["event"])[0][point]
    return _join_samples(table.iloc[np.lexsort((gene, np.abs(distance), event))])


def _join_samples(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the first row of each event and gene, with the samples and any flag of all its rows."""
    key = ["event", "gene_id"]
    table = table.drop_duplicates([*key, "samples"], ignore_index=True)
    shared = table[table.duplicated(key, keep=False)].groupby(key)
    table.update(shared["samples"].transform(",".join))
    table.update(shared["flag"].transform("max"))
    return table.drop_duplicates(key, ignore_index=True)


def _around_origin(genes: pd.DataFrame, upstream: int, circular: Mapping[str, int]) -> pd.DataFrame:
    """Adds the genes near an origin once more, as they are seen from its other side."""
    lengths = genes["chrom"].map(dict(circular)).fillna(0).to_numpy(np.int64)
    early = (lengths > 0) & (genes["start"] < upstream)
    late = (lengths > 0) & (genes["end"] > lengths - upstream)
    copies = [
        genes.assign(start=genes["start"] + shift, end=genes["end"] + shift)[near]
        for near, shift in ((early, lengths), (late, -lengths))
    ]
    return pd.concat([genes, *copies], ignore_index=True)
