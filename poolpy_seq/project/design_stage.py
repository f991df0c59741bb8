"""The design that a config's `design` section stands for, and the record of why."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from poolpy_core import Design, read_design
from poolpy_core.designs import Choice, batches, choose_design, describe, guarantee, read_samples
from poolpy_seq.project.batches import join_designs
from poolpy_seq.project.rounds import ROUND_KEYS

Settings = Mapping[str, Any]


class Rationale(NamedTuple):
    plan: pd.DataFrame
    comparison: pd.DataFrame
    reasons: list[str]


def design_from(settings: Settings) -> Design:
    if isinstance(settings["file"], list):
        return join_designs(settings["file"])
    return read_design(settings["file"]) if settings["file"] else _choose(settings).design


def rationale(settings: Settings, design: Design) -> Rationale:
    """Why a design was chosen. For one that was given: what it is, and what else there is."""
    if not settings["file"]:
        choice = _choose(settings)
        return Rationale(choice.plan, choice.comparison, choice.reasons)
    blocks = batches(design)
    plan = {
        "batches": len(blocks),
        "batch_size": max(len(block.samples) for block in blocks),
        "max_positives": guarantee(design).max_positives,
        "method": "given",
        "pools": len(design.pools),
        "pools_per_100_samples": 100 * len(design.pools) / len(design.samples),
    }
    others = choose_design(len(design.samples), for_peaks=True).comparison.assign(chosen=False)
    return Rationale(
        pd.DataFrame([plan]), others, ["The design was given as a file.", *describe(design)]
    )


def _choose(settings: Settings) -> Choice:
    others = ("file", "samples", *ROUND_KEYS)
    request = {key: value for key, value in settings.items() if key not in others}
    samples = settings["samples"]
    names_or_count = read_samples(samples) if isinstance(samples, str) else samples
    return choose_design(names_or_count, for_peaks=True, **request)
