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
from poolpy_core.designs import Choice, choose_design, describe, read_samples
from poolpy_core.tables import Upload

_LIMITS = ("one_step", "max_pool_size", "max_pools_per_sample", "pool_errors", "for_peaks")


def plan_page(workspace: Workspace) -> Iterator[dict[str, Any]]:
    call = _request(workspace)
    name = "plan" if "prevalence" in call.options else "compare"
    yield {"choice": _choice(call), "commands": [call.line(name)]}


def compare_page(workspace: Workspace) -> Iterator[dict[str, Any]]:
    if upload := workspace.uploads.get("design"):
        check = Call().line("check", upload.name)
        yield {"description": describe(read_design(upload)), "commands": [check]}
        return
    everything, own = _request(workspace, "objective"), _request(workspace, "objective", "method")
    recommended = _choice(everything)
    method = own.options.get("method", recommended.method)
    yield {
        "recommended": recommended,
        "plot": tests_against_pool_size(recommended.comparison, method),
        "commands": [everything.line("compare"), own.line("design", out="design.csv")],
    }
    yield {"chosen": _choice(own)}


def current_design(workspace: Workspace) -> Design:
    upload = workspace.uploads.get("design")
    return read_design(upload) if upload else current_choice(workspace).design


def current_choice(workspace: Workspace) -> Choice:
    return _choice(_request(workspace, "objective", "method"))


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


def _request(workspace: Workspace, *more: str) -> Call:
    by_prevalence = workspace.text("basis") == "prevalence"
    basis = ("prevalence", "max_error") if by_prevalence else ("max_positives",)
    call = read_call(design_command, workspace, [*basis, *_LIMITS, *more])
    names, count = sample_names(workspace), workspace.text("samples")
    call.options["samples"] = tuple(read_samples(names)) if names else _count(count)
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
