"""The design that a config's `design` section stands for, and the record of why."""

from collections.abc import Mapping
from typing import Any

from poolpy_core import Design, read_design

CHOICE_KEYS = (
    "max_positives",
    "prevalence",
    "max_error",
    "method",
    "max_pool_size",
    "max_pools_per_sample",
    "pool_errors",
    "seed",
)


def design_from(settings: Mapping[str, Any]) -> Design:
    return read_design(settings["file"]) if settings["file"] else _choose(settings).design


def _choose(settings: Mapping[str, Any]) -> Any:
    from poolpy_core.designs import choose_design, read_samples

    samples = settings["samples"]
    return choose_design(
        read_samples(samples) if isinstance(samples, str) else samples,
        for_peaks=True,
        **{key: settings[key] for key in CHOICE_KEYS},
    )
