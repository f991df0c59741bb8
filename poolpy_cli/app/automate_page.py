"""The Automate page and its downloads."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from poolpy_cli.app.archive import zipped
from poolpy_cli.app.design_pages import current_design, design_bytes, design_name, sample_names
from poolpy_cli.app.form_options import Call, options_of, read_call
from poolpy_cli.app.workspace import Workspace
from poolpy_cli.commands.robot import command as robot_command
from poolpy_core import InputError
from poolpy_core.robots import FORMATS, TransferPlan, plan_transfers, worklist_files
from poolpy_core.robots.labware import known_labware
from poolpy_core.robots.picture import plate_map
from poolpy_core.robots.units import shown
from poolpy_core.tables import Upload, read_grid

OPTIONS = options_of(robot_command)
_MOST_PLATES_SHOWN = 4
_MAKERS = {name.split("-")[0] for name in FORMATS}


def automate_page(workspace: Workspace) -> Iterator[dict[str, Any]]:
    call, plan = robot_call(workspace), _plan(workspace)
    plates = [
        plate
        for role in ("pools", "samples", "diluent")
        for plate in [plate for plate in plan.plates if plate.role == role][:_MOST_PLATES_SHOWN]
    ]
    yield {
        "plan": plan,
        "maps": [plate_map(plan, plate) for plate in plates],
        "commands": [call.line("robot", design_name(workspace), out="worklists")],
    }


def robot_fields(workspace: Workspace) -> list[str]:
    """The command's options, less those of other robots than the one chosen."""
    others = _MAKERS - {workspace.text("format").split("-")[0]}
    return [name for name in OPTIONS if name != "out" and name.split("_")[0] not in others]


def labware_choices(workspace: Workspace) -> dict[str, str]:
    known = known_labware()
    with suppress(InputError):  # The page reports a bad file, beside a form that must still show.
        known = known_labware(workspace.uploads.get("labware_file"))
    return {
        name: f"{name}: {item.description}, {shown(item.capacity)}" for name, item in known.items()
    }


def robot_call(workspace: Workspace) -> Call:
    call = read_call(robot_command, workspace, robot_fields(workspace))
    call.options.setdefault("format", "")
    # As in the workflow, the sheet that names the samples may also give stocks and wells.
    names = sample_names(workspace)
    if names and "sample_sheet" not in call.options and read_grid(names).cells.shape[1] > 1:
        call.options["sample_sheet"] = names
        call.words += ["--sample-sheet", names.name]
    return call


def worklists_file(workspace: Workspace) -> Upload:
    plan = _plan(workspace)
    workspace.pipetted = plan.design.fingerprint
    files = worklist_files(plan) | {"design.csv": design_bytes(plan.design)}
    for number, earlier in enumerate(workspace.rounds, start=1):
        files[f"round_{number}/design/{earlier.design.name}"] = earlier.design.content
        files[f"round_{number}/results/{earlier.readouts.name}"] = earlier.readouts.content
        if earlier.wells:
            files[f"round_{number}/wells/{earlier.wells.name}"] = earlier.wells.content
    return zipped(f"{plan.format}_{plan.design.fingerprint}", files)


def pools_file(workspace: Workspace) -> Upload:
    """The worklists' table of the pools' wells."""
    files = worklist_files(_plan(workspace))
    return next(Upload(*file) for file in files.items() if file[0].endswith("_pools.tsv"))


def _plan(workspace: Workspace) -> TransferPlan:
    return plan_transfers(current_design(workspace), **robot_call(workspace).options)
