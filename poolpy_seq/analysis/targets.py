"""The genes that each event lies in or upstream of."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from poolpy_seq.analysis.overlap import overlapping

_EVENT_COLUMNS = ["event", "status", "samples"]
_GENE_COLUMNS = ["gene", "gene_id", "strand"]


def target_genes(
    events: pd.DataFrame, genes: pd.DataFrame, upstream: int, circular: Mapping[str, int]
) -> pd.DataFrame:
    """A row an event and gene, nearest gene start first. `circular` gives those contigs' lengths.

    `distance` runs from the gene's first base to the summit, and is negative upstream.
    """
    genes = _around_origin(genes, upstream, circular)
    forward, reverse = (genes["strand"].to_numpy() == strand for strand in "+-")
    reach = genes.assign(
        start=np.maximum(genes["start"] - upstream * forward, 0),
        end=genes["end"] + upstream * reverse,
    )
    is_on_contig = (reach["end"] > 0).to_numpy()
    summits = events.assign(start=events["summit"], end=events["summit"] + 1)
    event, gene = overlapping(summits, reach[is_on_contig])
    gene = np.flatnonzero(is_on_contig)[gene]

    summit = events["summit"].to_numpy()[event]
    start, end = (genes[column].to_numpy()[gene] for column in ("start", "end"))
    distance = np.where(reverse[gene], end - 1 - summit, summit - start)
    sides = (events[_EVENT_COLUMNS].iloc[event], genes[_GENE_COLUMNS].iloc[gene])
    table = pd.concat([side.reset_index(drop=True) for side in sides], axis=1)
    table = table.assign(relation=np.where(distance < 0, "upstream", "inside"), distance=distance)
    table = table.iloc[np.lexsort((gene, np.abs(distance), event))]
    return table.drop_duplicates(["event", "gene_id"], ignore_index=True)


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
