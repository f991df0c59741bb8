"""Decoding a table of features batch by batch, as a library sheet describes it."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from poolpy_core import Design
from poolpy_core.features import DecodedFeatures
from poolpy_core.features.feature_table import Assay
from poolpy_core.features.libraries import Round
from poolpy_core.features.table_decoding import decode_rounds
from poolpy_core.likelihood.decoder import Direction
from poolpy_core.tables import write_table
from poolpy_seq.project.batches import AssayBatch, SheetRow, join_tables, split_batches

logger = logging.getLogger(__name__)

_MOST_WARNINGS_OF_A_KIND = 5


def decode_features(
    design: Design,
    sheet: Sequence[SheetRow],
    values: pd.DataFrame,
    *,
    assay: Assay = "counts",
    direction: Direction = "gain",
    min_probability: float = 0.9,
    labels_checked: bool = False,
    **options: Any,
) -> DecodedFeatures:
    """`decode_rounds` with its `options`, and a row for each feature in each batch."""
    batches = split_batches(design, sheet)
    parts = [
        decode_rounds(
            batch.design,
            values,
            _rounds(batch, sheet, assay),
            assay=assay,
            direction=direction,
            min_probability=min_probability,
            labels_checked=labels_checked,
            **options,
        )
        for batch in batches
    ]
    for number, part in enumerate(parts):
        part.features["design"] = design.fingerprint
        part.assignments["row"] += number * len(values)
    assignments = join_tables(batches, [part.assignments for part in parts])
    decoded = DecodedFeatures(
        join_tables(batches, [part.features for part in parts]),
        assignments.sort_values("probability", ascending=False, kind="stable", ignore_index=True),
        join_tables(batches, [part.checks for part in parts]),
    )
    _log_warnings(decoded.checks)
    return decoded


def write_decoded(decoded: DecodedFeatures, paths: Mapping[str, str | Path]) -> None:
    """`paths` names a file for each of the three tables."""
    for name, table in vars(decoded).items():
        write_table(table, paths[name])


def _rounds(batch: AssayBatch, sheet: Sequence[SheetRow], assay: Assay) -> list[Round]:
    """Counts share a baseline where they share controls. Intensities do so only within a round."""
    round_of = {row["name"]: row.get("round", "") for row in sheet}
    rounds: dict[object, Round] = {}
    for pool, libraries in batch.pools.items():
        controls, name = batch.pool_controls.get(pool, batch.controls), round_of[libraries[0]]
        if assay == "intensities":
            controls = [control for control in controls if round_of[control] == name]
        key = name if assay == "intensities" else tuple(controls)
        rounds.setdefault(key, Round({}, controls)).pools[pool] = libraries
    return list(rounds.values())


def _log_warnings(checks: pd.DataFrame) -> None:
    """A large design can have thousands of samples without a feature."""
    for check, rows in checks[checks["status"] == "warning"].groupby("check", sort=False):
        for message in rows["message"][:_MOST_WARNINGS_OF_A_KIND]:
            logger.warning("%s", message)
        if (more := len(rows) - _MOST_WARNINGS_OF_A_KIND) > 0:
            logger.warning("The table of checks has %s more %s warnings.", f"{more:,}", check)
