"""The files of one format: its worklists, and what the person at the bench needs beside them."""

import logging
import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..design import Design
from ..errors import InputError
from ..files import replacing
from ..tables import table_text
from .formats import FORMATS
from .instrument import Worklist
from .picture import plate_maps
from .plan import TransferPlan
from .robot_options import FILE_OPTIONS
from .transfers import plan_transfers
from .units import shown

logger = logging.getLogger(__name__)


def write_worklists(
    design: Design, format: str, out_dir: str | Path, *, volume_ul: float = 5, **options: Any
) -> list[Path]:
    """Plan, check, and only then write a format's files.

    Parameters
    ----------
    design
        The design to pipette.
    format
        The name of a format in `FORMATS`.
    out_dir
        The folder to write to. Earlier files of the same format are replaced.
    volume_ul
        The µL of a sample in each of its pools.
    **options
        The keys of the config's `robot` section, such as `sample_sheet` and `replicates`.

    Returns
    -------
    list of pathlib.Path
        The files that were written.
    """
    return write_plan(plan_transfers(design, format, volume_ul=volume_ul, **options), out_dir)


def worklist_files(plan: TransferPlan) -> dict[str, bytes]:
    """Render a plan's files in memory.

    Parameters
    ----------
    plan
        The result of `plan_transfers`.

    Returns
    -------
    dict of str to bytes
        Every file by its name, starting with the worklists in the order in which they run.
    """
    worklists = FORMATS[plan.format].write(plan)
    files = {worklist.name: worklist.content for worklist in worklists}
    files["loading.tsv"] = table_text(plan.loading).encode()
    files["pools.tsv"] = table_text(plan.pools).encode()
    files["plate_maps.svg"] = plate_maps(plan).encode()
    files["instructions.txt"] = _instructions(plan, worklists).encode()
    return {f"{_prefix(plan)}_{name}": content for name, content in files.items()}


def write_plan(plan: TransferPlan, out_dir: str | Path, *inputs: Path) -> list[Path]:
    """Write the plan's files over any earlier ones of its format, but never over an input."""
    folder = Path(out_dir)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the worklists.")
    files = {folder / name: content for name, content in worklist_files(plan).items()}
    leftovers = [path for path in _earlier_worklists(plan, folder) if path not in files]
    _protect_inputs(plan, [*files, *leftovers], inputs)
    with ExitStack() as drafts:
        for path, content in files.items():
            drafts.enter_context(replacing(path)).write_bytes(content)
    # An earlier plan's diluent or extra part would be run as if it belonged to this one.
    for path in leftovers:
        path.unlink()
    for note in plan.notes:
        logger.warning("%s", note)
    return list(files)


def _prefix(plan: TransferPlan) -> str:
    return FORMATS[plan.format].file_prefix or plan.format.replace("-", "_")


def _earlier_worklists(plan: TransferPlan, folder: Path) -> list[Path]:
    """The worklists that this format's instructions in the folder say were written with them."""
    instructions = folder / f"{_prefix(plan)}_instructions.txt"
    if not instructions.is_file():
        return []
    text = instructions.read_text(encoding="utf-8", errors="replace")
    if plan.design.fingerprint not in text:
        logger.warning("%s held the worklists of another design, which are replaced.", folder)
    names = re.findall(rf"^ +\d+\. ({_prefix(plan)}_\w+\.\w+):", text, re.MULTILINE)
    return [folder / name for name in names if (folder / name).is_file()]


def _protect_inputs(plan: TransferPlan, targets: list[Path], inputs: tuple[Path, ...]) -> None:
    sheets = [getattr(plan.settings, option) for option in FILE_OPTIONS]
    read = {Path(path).resolve() for path in (*sheets, *inputs) if isinstance(path, str | Path)}
    for target in targets:
        if target.resolve() in read:
            raise InputError(f"{target} is one of the inputs. Write to another folder.")


def _instructions(plan: TransferPlan, worklists: list[Worklist]) -> str:
    prefix = _prefix(plan)
    lines = [
        f"{FORMATS[plan.format].title}: design {plan.design.fingerprint}",
        plan.summary,
        *plan.notes,
        "",
        f"Set out these plates, as in {prefix}_plate_maps.svg:",
        *(
            f"  {plate.name}: {plate.role}, {plate.labware.description} of "
            f"{shown(plate.labware.capacity)} ({plate.labware.name})"
            for plate in plan.plates
        ),
        "",
        f"Load at least the volumes in {prefix}_loading.tsv. The pools' wells start empty.",
        "",
        "Follow these files in order:",
        *(
            f"  {number}. {prefix}_{worklist.name}: {worklist.note}"
            for number, worklist in enumerate(worklists, start=1)
        ),
        "",
        f"Mix the pools. {prefix}_pools.tsv gives each one's volume and dilution.",
    ]
    if plan.format != "manual":
        lines.append("This format has not been tried on an instrument. Run it with water first.")
    return "\n".join(lines) + "\n"
