"""The design and robot settings as a folder for `poolpy run`."""

from pathlib import PurePath
from typing import Any

import pandas as pd
import yaml

from poolpy_cli.app.archive import zipped
from poolpy_cli.app.automate_page import robot_call
from poolpy_cli.app.design_pages import current_design, design_bytes
from poolpy_cli.app.workspace import Workspace
from poolpy_core import Design, InputError
from poolpy_core.names import file_stem
from poolpy_core.robots import check_settings
from poolpy_core.tables import Upload, table_text

_CONFIG = """\
# Design {fingerprint}. In this folder, run: poolpy run

design:
  file: design.csv

{robot}
align:
  trim_adapters: auto # trims a lane if its reads run into adapter

# After sequencing: put your files' paths into libraries.tsv, remove the # from the lines below,
# and run again.

# libraries: libraries.tsv
# reference:
#   fasta: genome.fa.gz
"""
_NO_ROBOT = (
    "# No robot section: the app's Automate page says why its settings cannot be pipetted.\n"
)


def project_file(workspace: Workspace) -> Upload:
    design = current_design(workspace)
    robot, sheets = _robot_section(workspace, design)
    files = {
        "config.yaml": _CONFIG.format(fingerprint=design.fingerprint, robot=robot).encode(),
        "design.csv": design_bytes(design),
        "libraries.tsv": table_text(_libraries(design)).encode(),
    }
    return zipped(f"project_{design.fingerprint}", files | sheets)


def _robot_section(workspace: Workspace, design: Design) -> tuple[str, dict[str, bytes]]:
    """The section's text, and the sheets that it names."""
    try:
        options = robot_call(workspace).options
        check_settings(design=design, **options)
    except InputError:
        return _NO_ROBOT, {}
    section: dict[str, Any] = {"formats": [options.pop("format")], **options}
    sheets = {}
    for name, value in options.items():
        if isinstance(value, Upload):
            section[name] = name + PurePath(value.name).suffix
            sheets[section[name]] = value.content
    return yaml.safe_dump({"robot": section}, sort_keys=False), sheets


def _libraries(design: Design) -> pd.DataFrame:
    rows = [(f"pool_{file_stem(pool)}", "pool", pool) for pool in design.pools]
    table = pd.DataFrame([*rows, ("control", "control", "")], columns=["library", "role", "target"])
    return table.assign(
        fq1="reads/" + table["library"] + "_R1.fastq.gz",
        fq2="reads/" + table["library"] + "_R2.fastq.gz",
    )
