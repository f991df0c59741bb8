"""The checks that no one schema can make, because they compare one input with another."""

import logging
from pathlib import Path
from typing import Any

from poolpy_core import Design, InputError, read_design
from poolpy_core.errors import Problems, listing
from poolpy_core.robots import check_settings
from poolpy_seq.genome.reference import check_reference
from poolpy_seq.project.assay_checks import INPUT_KEYS, TABLE_SIGNALS, check_assay
from poolpy_seq.project.config import CheckedConfig
from poolpy_seq.project.design_stage import design_from
from poolpy_seq.reads.aligners import check_alignment
from poolpy_seq.reads.libraries import Library

logger = logging.getLogger(__name__)

_OUTPUT_FOLDERS = (
    "aligned",
    "analysis",
    "decoded",
    "fragments",
    "parts",
    "peaks",
    "reference",
    "robot",
    "tracks",
)
_MAX_GROUPS_LISTED = 10


def checked_design(config: CheckedConfig, results: Path, problems: Problems) -> Design | None:
    """The design, if there is one to check the other inputs against."""
    settings = config.settings["design"]
    if not config.is_sound("design.file", "design.samples"):
        return None
    if bool(settings["file"]) == bool(settings["samples"]):
        problems.add(
            f"{config.source}: give either 'design.file' (a design that you have) or "
            "'design.samples' (a count or a sheet, to have one chosen), and not both."
        )
        return None
    if not (settings["file"] or config.is_sound("design")):
        return None
    try:
        design = design_from(settings)
    except InputError as error:
        for problem in error.problems:
            problems.add(problem if settings["file"] else f"{config.source}, 'design': {problem}")
        return None
    _check_indistinguishable(config, design, problems)
    with problems.gathering():
        _refuse_replacing(results / "design/design.csv", design)
    return design


def _check_indistinguishable(config: CheckedConfig, design: Design, problems: Problems) -> None:
    groups, file = design.indistinguishable(), config.settings["design"]["file"]
    if groups and not (file or config.settings["libraries"]):
        logger.warning(
            "This design is the first of several rounds: %s share all their pools. Sequencing "
            "it cannot tell them apart. For one round, set 'design.method' to robust.",
            listing(groups[0]),
        )
        return
    for group in groups[:_MAX_GROUPS_LISTED]:
        problems.add(
            f"{file or config.source}: the samples {listing(group)} are in exactly the same pools, "
            "so nothing can tell them apart. Correct the design, or list them as one sample."
        )


def _refuse_replacing(record: Path, design: Design) -> None:
    if record.exists() and (earlier := read_design(record)) != design:
        raise InputError(
            f"{record} holds another design ({earlier.fingerprint}) than the config now gives "
            f"({design.fingerprint}): {_difference(earlier, design)}. If it has been pipetted, "
            f"keep it by setting 'design: {{file: {record}}}'. If not, delete {record.parent}."
        )


def _difference(earlier: Design, design: Design) -> str:
    if earlier.matrix.shape != design.matrix.shape:
        (samples, pools), (new_samples, new_pools) = earlier.matrix.shape, design.matrix.shape
        return f"{samples} samples in {pools} pools, not {new_samples} in {new_pools}"
    if (earlier.samples, earlier.pools) != (design.samples, design.pools):
        return "the names or their order differ"
    moved = (earlier.matrix != design.matrix).any(axis=1).nonzero()[0]
    return f"the pools of {listing([design.samples[row] for row in moved])} differ"


def checked_worklists(
    config: CheckedConfig, design: Design | None, were_asked_for: bool, problems: Problems
) -> dict[str, dict[str, Any]]:
    """The options of each format. Default formats that do not fit the design stop nothing."""
    if not config.is_sound("robot"):
        return {}
    options = {key: value for key, value in config.settings["robot"].items() if value is not None}
    formats = options.pop("formats")
    if isinstance(sheet := config.settings["design"]["samples"], str):
        options.setdefault("sample_sheet", sheet)
    worklists, faults = {}, {}
    for name in formats:
        try:
            check_settings(name, design, **options)
            worklists[name] = options
        except InputError as error:
            faults.update(dict.fromkeys(error.problems, name))
    for fault, name in faults.items():
        if were_asked_for:
            problems.add(f"{config.source}, 'robot' ({name}): {fault}")
        else:
            logger.warning("The default worklists are left out. %s", fault)
    return worklists


def check_sequencing(
    config: CheckedConfig, libraries: list[Library], results: Path, problems: Problems
) -> None:
    settings = config.settings
    reference = settings["reference"]
    if settings["signal"] not in TABLE_SIGNALS and config.is_sound("reference"):
        try:
            check_reference(reference)
            if config.is_sound("align"):
                check_alignment(settings)
        except InputError as error:
            problems.add(f"{config.source}: {error}")
    needed = INPUT_KEYS.get(section := settings["signal"])
    if needed and config.is_sound(section) and not settings[section][needed]:
        problems.add(f"{config.source}: this assay needs '{section}.{needed}'. Name its file.")
    if config.is_sound(*INPUT_KEYS, "tracks"):
        with problems.gathering():
            check_assay(settings, libraries, config.source)
    needs_control = settings["tracks"]["values"] == "coverage" and section != "intensities"
    if libraries and needs_control and all(one.role != "control" for one in libraries):
        logger.warning(
            "%s has no control, so what the assay enriches by itself can pass for a sample's "
            "signal. Add a row with the role 'control' if you sequenced one.",
            settings["libraries"],
        )
    outputs = {(results / folder).resolve() for folder in _OUTPUT_FOLDERS}
    inputs = [path for library in libraries for path in library.files]
    for path in [*inputs, *(value for value in reference.values() if isinstance(value, str))]:
        if not outputs.isdisjoint(Path(path).resolve().parents):
            problems.add(
                f"{path} is among the workflow's own outputs, where a run may replace it. "
                f"Move it out of {results}."
            )
