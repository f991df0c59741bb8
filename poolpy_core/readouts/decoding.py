"""Exact decoding: from pool results to the samples that must be, or may be, positive."""

import pandas as pd

from ..design import Design
from ..names import join_names
from .batches import Batch, batch_samples
from .bitsets import row_sets
from .patterns import distinct_patterns, find_patterns
from .verdicts import Pattern, merge


def decode(
    design: Design,
    readouts: pd.DataFrame,
    *,
    max_positives: int | None = None,
    pool_errors: int = 0,
) -> pd.DataFrame:
    """Decode each row of `readouts`, whose columns are the design's pools."""
    patterns = find_patterns(design, readouts)
    by_batch = []
    for samples in batch_samples(design.matrix):
        batch = Batch(design.matrix, samples)
        own = distinct_patterns(
            patterns.positive[:, batch.pools], patterns.negative[:, batch.pools]
        )
        results = zip(row_sets(own.positive), row_sets(own.negative), strict=True)
        verdicts = [
            Pattern(batch, *result, pool_errors).verdict(max_positives) for result in results
        ]
        by_batch.append([verdicts[number] for number in own.of_readout])
    rows = [
        (
            verdict.status.name.lower(),
            join_names(design.samples[sample] for sample in verdict.positives),
            join_names(design.samples[sample] for sample in verdict.candidates),
        )
        for verdict in map(merge, zip(*by_batch, strict=True))
    ]
    table = pd.DataFrame(rows, columns=["status", "positives", "candidates"])
    table = table.take(patterns.of_readout).reset_index(drop=True)
    table.insert(0, "readout", readouts.index)
    return table
