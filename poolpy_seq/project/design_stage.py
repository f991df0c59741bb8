"""The design that a config's `design` section stands for, and the record of why."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from poolpy_core import Design, read_design
from poolpy_core.designs import (
    Choice,
    batches,
    choose_design,
    describe,
    guarantee,
    read_families,
    read_samples,
)
from poolpy_core.designs.dilution import dilution_warnings
from poolpy_seq.project.batches import join_designs
from poolpy_seq.project.rounds import ROUND_KEYS

Settings = Mapping[str, Any]


class Rationale(NamedTuple):
    plan: pd.DataFrame
    comparison: pd.DataFrame
    reasons: list[str]
    warnings: list[str]


def design_from(settings: Settings) -> Design:
    if isinstance(settings["file"], list):
        return join_designs(settings["file"])
    return read_design(settings["file"]) if settings["file"] else _choose(settings).design


def rationale(settings: Settings, design: Design) -> Rationale:
    """Why a design was chosen. For one that was given: what it is, and what else there is."""
    if not settings["file"]:
        choice = _choose(settings)
        return Rationale(choice.plan, _compared(choice), choice.reasons, choice.warnings)
    blocks = batches(design)
    plan = {
        "batches": len(blocks),
        "batch_size": max(len(block.samples) for block in blocks),
        "max_positives": guarantee(design).max_positives,
        "method": "given",
        "pools": len(design.pools),
        "pools_per_100_samples": 100 * len(design.pools) / len(design.samples),
    }
    others = _compared(choose_design(len(design.samples), for_peaks=True)).assign(chosen=False)
    warnings = dilution_warnings(
        int(design.pool_sizes.max()), settings["max_dilution"], for_peaks=True
    )
    reasons = ["The design was given as a file.", *describe(design)]
    reasons += [f"Warning: {warning}" for warning in warnings]
    return Rationale(pd.DataFrame([plan]), others, reasons, warnings)


def _compared(choice: Choice) -> pd.DataFrame:
    return choice.comparison.join(choice.risks)


def _choose(settings: Settings) -> Choice:
    others = ("file", "samples", *ROUND_KEYS)
    request = {key: value for key, value in settings.items() if key not in others}
    samples = settings["samples"]
    if isinstance(samples, str):
        request["families"] = read_families(samples)
        samples = read_samples(samples)
    return choose_design(samples, for_peaks=True, **request)
