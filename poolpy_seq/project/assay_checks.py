"""What each assay needs of the config and the library sheet, checked before any job starts."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

from poolpy_core import InputError
from poolpy_core.errors import listing
from poolpy_seq.reads.libraries import Library

logger = logging.getLogger(__name__)

#: The values of `signal` whose libraries are columns of a table, and need no reads or genome.
TABLE_SIGNALS = ("counts", "intensities")
#: For each `signal` that needs a file of its own, the key in its section that names the file.
INPUT_KEYS = {"counts": "table", "intensities": "table", "regions": "bed"}


def feature_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """What the decoding of a table or of regions takes from the config."""
    signal = settings["signal"]
    return {
        "assay": "counts" if signal == "regions" else signal,
        **{key: value for key, value in settings[signal].items() if key != INPUT_KEYS[signal]},
        **{key: settings["decode"][key] for key in ("min_probability", "labels_checked")},
    }


def check_assay(settings: Mapping[str, Any], libraries: Sequence[Library], source: str) -> None:
    signal, problems = settings["signal"], []
    for assay, key in INPUT_KEYS.items():
        if signal != assay and settings[assay][key]:
            problems.append(
                f"'{assay}.{key}' would not be used. Set 'assay: {assay}', or remove it."
            )
    if signal != "peaks":
        if settings["decode"]["method"] != "likelihood":
            problems.append(f"{signal} are decoded by likelihood only. Remove 'decode.method'.")
        if singles := [one.name for one in libraries if one.role == "single"]:
            logger.warning(
                "Single assays are compared for peaks only. Unused: %s.", listing(singles)
            )
    if problems:
        raise InputError(*(f"{source}: {problem}" for problem in problems))
