"""Decoding a table of counts, feature by feature."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from poolpy_core import Design
from poolpy_core.features.baseline import feature_signal, library_sizes
from poolpy_core.likelihood.decoder import infer_counts
from poolpy_core.likelihood.lone_peaks import Replicates
from poolpy_seq.project.batches import AssayBatch, SheetRow, join_tables, split_batches

logger = logging.getLogger(__name__)

Direction = Literal["gain", "loss"]


@dataclass(frozen=True)
class DecodedFeatures:
    features: pd.DataFrame
    checks: pd.DataFrame


def decode_features(
    design: Design,
    sheet: Sequence[SheetRow],
    counts: pd.DataFrame,
    *,
    direction: Direction = "gain",
    min_probability: float = 0.9,
    labels_checked: bool = False,
    elsewhere: pd.DataFrame | None = None,
) -> DecodedFeatures:
    """A row for each feature in each batch. `counts` has a column for each library.

    Its index describes the features, and becomes the table's first columns. `elsewhere` holds
    counts that are not decoded, and only help to scale the libraries.
    """
    batches = split_batches(design, sheet)
    scaling = counts if elsewhere is None else pd.concat([counts, elsewhere], ignore_index=True)
    parts = [
        _decode_batch(one, counts, scaling, direction, min_probability, labels_checked)
        for one in batches
    ]
    checks = join_tables(batches, [part.checks for part in parts])
    for message in checks["message"][checks["status"] == "warning"]:
        logger.warning("%s", message)
    features = join_tables(batches, [part.features for part in parts])
    return DecodedFeatures(features.assign(design=design.fingerprint), checks)


def _decode_batch(
    batch: AssayBatch,
    counts: pd.DataFrame,
    scaling: pd.DataFrame,
    direction: Direction,
    min_probability: float,
    labels_checked: bool,
) -> DecodedFeatures:
    names = [*(name for replicates in batch.pools.values() for name in replicates), *batch.controls]
    pools = [[*map(names.index, replicates)] for replicates in batch.pools.values()]
    controls = [*map(names.index, batch.controls)]
    sign = 1 if direction == "gain" else -1
    everything = scaling[names].to_numpy(float)
    sizes, values = library_sizes(everything, controls, sign), counts[names].to_numpy(float)
    signal = feature_signal(values, sizes, pools, controls, sign)
    # For a loss, it is guard enough that replicates which disagree raise a feature's noise.
    replicates = {
        pool: Replicates(libraries, values[:, columns], sizes[columns])
        for (pool, libraries), columns in zip(batch.pools.items(), pools, strict=True)
        if len(columns) > 1 and direction == "gain"
    }
    decoded = infer_counts(
        batch.design,
        signal,
        replicates=replicates,
        min_probability=min_probability,
        direction=direction,
        depths=[everything[:, columns].sum() for columns in pools],
        labels_checked=labels_checked,
    ).checked(batch.design)
    enrichment = pd.DataFrame(signal.enrichment, columns=list(batch.pools))
    columns = [
        counts.index.to_frame(index=False),
        decoded.calls,
        enrichment.add_prefix("enrichment_"),
    ]
    return DecodedFeatures(pd.concat(columns, axis=1), decoded.checks)
