"""The Plan and Compare pages, and the design that they hand to the later ones."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from poolpy_cli.app.comparison_plot import tests_against_pool_size
from poolpy_cli.app.form_options import Call, read_call
from poolpy_cli.app.workspace import Workspace
from poolpy_cli.commands.design import command as design_command
from poolpy_cli.design_flags import count_or_names
from poolpy_core import Design, InputError, read_design, write_design
from poolpy_core.designs import Choice, choose_design, describe, read_families, read_samples
from poolpy_core.designs.guarantees import describe_risks
from poolpy_core.designs.phrases import rounded_risk
from poolpy_core.tables import Upload

_LIMITS = (
    "one_step",
    "max_pool_size",
    "max_pools_per_sample",
    "max_dilution",
    "pool_errors",
    "for_peaks",
)


def plan_page(workspace: Workspace) -> Iterator[dict[str, Any]]:
    call = _recommended(workspace)
    by_prevalence = "prevalence" in call.options
    if by_prevalence:
        call.options["one_step"] = True  # As in `poolpy plan`.
    yield {"choice": _choice(call), "commands": [call.line("plan" if by_prevalence else "compare")]}


def compare_page(workspace: Workspace) -> Iterator[dict[str, Any]]:
    if upload := workspace.uploads.get("design"):
        design = read_design(upload)
        description = [*describe(design), describe_risks(design)]
        yield {"description": description, "commands": [Call().line("check", upload.name)]}
        return
    everything, own = _recommended(workspace), _own(workspace)
    recommended = _choice(everything)
    method = own.options.get("method", recommended.method)
    yield {
        "recommended": recommended,
        "methods": recommended.comparison.join(recommended.risks),
        "rounded_risk": rounded_risk,
        "plot": tests_against_pool_size(recommended.comparison, method),
        "commands": [everything.line("compare"), own.line("design", out="design.csv")],
    }
    yield {"chosen": _choice(own)}


def current_design(workspace: Workspace) -> Design:
    upload = workspace.uploads.get("design")
    return read_design(upload) if upload else current_choice(workspace).design


def current_choice(workspace: Workspace) -> Choice:
    return _choice(_own(workspace))


def design_name(workspace: Workspace) -> str:
    """What the commands shown call the design's file."""
    upload = workspace.uploads.get("design")
    return upload.name if upload else "design.csv"


def design_file(workspace: Workspace) -> Upload:
    return Upload("design.csv", design_bytes(current_design(workspace)))


def design_bytes(design: Design) -> bytes:
    with TemporaryDirectory() as folder:
        write_design(design, path := Path(folder, "design.csv"))
        return path.read_bytes()


def sample_names(workspace: Workspace) -> Upload | None:
    """The uploaded sheet, or else the pasted names as if they were one."""
    pasted = workspace.text("names")
    return workspace.uploads.get("names_file") or (
        Upload("samples.txt", pasted.encode()) if pasted else None
    )


def _recommended(workspace: Workspace) -> Call:
    """The robust design, unless the user has named an objective or no robust design is possible."""
    call = _request(workspace, "objective")
    if "objective" in call.options:
        return call
    robust = Call(call.options | {"method": "robust"}, [*call.words, "--method", "robust"])
    try:
        _choice(robust)
    except InputError:
        return call
    return robust


def _own(workspace: Workspace) -> Call:
    is_named = workspace.text("method")
    return _request(workspace, "objective", "method") if is_named else _recommended(workspace)


def _request(workspace: Workspace, *more: str) -> Call:
    by_prevalence = workspace.text("basis") == "prevalence"
    basis = ("prevalence", "max_error") if by_prevalence else ("max_positives",)
    call = read_call(design_command, workspace, [*basis, *_LIMITS, *more])
    names, count = sample_names(workspace), workspace.text("samples")
    call.options["samples"] = tuple(read_samples(names)) if names else _count(count)
    if names and (families := read_families(names)):
        call.options["families"] = tuple(families)
    call.words[:0] = ["--samples", names.name if names else count]
    return call


def _count(text: str) -> int | list[str]:
    """The command would take other text for a path, and a form must not read this disk."""
    if not re.fullmatch(r"[+-]?[0-9][0-9.,]*", text):
        raise InputError(f"the number of samples is '{text[:40]}'. Write one such as 96.")
    return count_or_names(text)


def _choice(call: Call) -> Choice:
    return _remembered_choice(**call.options)


_remembered_choice = lru_cache(maxsize=8)(choose_design)
