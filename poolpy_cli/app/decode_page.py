"""The Decode page, its downloads, and the way on to a next round."""

from collections.abc import Iterator
from typing import Any

from poolpy_cli.app.automate_page import pools_file
from poolpy_cli.app.clicked_plate import clicked_plates
from poolpy_cli.app.design_pages import current_choice, current_design, design_bytes, design_name
from poolpy_cli.app.form_options import Call, options_of, read_call
from poolpy_cli.app.measured_plate import measured_plates
from poolpy_cli.app.workspace import Round, Workspace
from poolpy_cli.commands.decode import command as decode_command
from poolpy_core import Design, InputError
from poolpy_core.designs.methods import REGISTRY
from poolpy_core.readouts import decode_files
from poolpy_core.readouts.from_files import DetailedOutcome
from poolpy_core.tables import Upload, table_text

OPTIONS = options_of(decode_command)
PREFIX = "decode_"
RATES = ("prevalence", "sensitivity", "specificity", "estimate_prevalence")
READING = ("pool_column", "value_column", "controls", "ignore", "count_from", "empty_is_negative")


def decode_page(workspace: Workspace) -> Iterator[dict[str, Any]]:
    design = current_design(workspace)
    yield {"assumed": _assumed(workspace)}
    if "readouts" not in workspace.uploads:
        clicked = clicked_plates(workspace, design)
        yield {"clicked": clicked}
        if not clicked.is_entered:
            return
    outcome, command = _decode(workspace)
    yield {"outcome": outcome, "commands": [command]}
    if "readouts" in workspace.uploads:
        yield {"measured": measured_plates(outcome.rounds[-1])}


def readout_file(workspace: Workspace) -> Upload:
    if upload := workspace.uploads.get("readouts"):
        return upload
    name = f"results{len(workspace.rounds) + 1}.csv" if workspace.rounds else "results.csv"
    return clicked_plates(workspace, current_design(workspace)).as_file(name)


def decoded_file(workspace: Workspace) -> Upload:
    return Upload("decoded.tsv", table_text(_decode(workspace)[0].table).encode())


def start_next_round(workspace: Workspace) -> None:
    following = _decode(workspace)[0].next_round
    if following is None:
        raise InputError("these results call for no further test.")
    design = Upload(_next_name(workspace), design_bytes(following))
    workspace.finish_round(_this_round(workspace, current_design(workspace)), design)


def _this_round(workspace: Workspace, design: Design) -> Round:
    file = Upload(design_name(workspace), design_bytes(design))
    is_planned = "design" not in workspace.uploads
    planned_for = _assumed(workspace) if is_planned else None
    return Round(file, readout_file(workspace), planned_for, _wells(workspace))


def _wells(workspace: Workspace) -> Upload | None:
    if "readouts" not in workspace.uploads:
        return None
    if "wells" in workspace.uploads or not workspace.text("as_automated"):
        return workspace.uploads.get("wells")
    return pools_file(workspace)


def _next_name(workspace: Workspace) -> str:
    return f"round{len(workspace.rounds) + 2}.csv"


def _assumed(workspace: Workspace) -> dict[str, str]:
    """The options that the design was made for, which hold where their fields are empty."""
    if workspace.rounds:
        return workspace.rounds[0].planned_for or {}
    if "design" in workspace.uploads:
        return {}
    choice = current_choice(workspace)
    has_maximum = REGISTRY[choice.method].needs_maximum
    return {
        "max_positives": str(choice.max_positives) if has_maximum else "",
        "pool_errors": workspace.text("pool_errors"),
        "retest": "all" if choice.method == "dorfman" else "",
    }


def _decode(workspace: Workspace) -> tuple[DetailedOutcome, str]:
    """The outcome of all the rounds so far, and the command that gives it."""
    call = _call(workspace)
    first, *later = *workspace.rounds, _this_round(workspace, current_design(workspace))
    later_rounds = [(one.design, one.readouts) for one in later]
    wells = [one.wells for one in (first, *later) if one.wells]
    outcome = decode_files(
        first.design, first.readouts, later_rounds=later_rounds, wells=wells, **call.options
    )
    call.words += [word for file in wells for word in ("--wells", file.name)]
    for one in later:
        call.words += ["--round", one.design.name, one.readouts.name]
    if outcome.next_round is not None:
        call.words += ["--next-round", _next_name(workspace)]
    return outcome, call.line("decode", first.design.name, first.readouts.name, out="decoded.tsv")


def _call(workspace: Workspace) -> Call:
    names = ["max_positives", "pool_errors", "retest", *RATES]
    if workspace.has_readout_file:
        names += ["values", "threshold", "internal_control", *READING]
    return read_call(decode_command, workspace, names, PREFIX, _assumed(workspace))
