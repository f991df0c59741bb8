"""`poolpy decode --assay`: a table of counts or intensities, without a project folder."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from poolpy_cli.output import emit_table, say
from poolpy_core import Design, InputError, read_design
from poolpy_core.errors import Problems
from poolpy_core.tables import write_table

_FILE: dict[str, Any] = {"type": click.Path(path_type=Path), "metavar": "FILE"}
_OPTIONS: dict[str, dict[str, Any]] = {
    "assay": {
        "type": click.Choice(["counts", "intensities"]),
        "help": "READOUTS is a table with a row for each feature, such as a gene or protein, and "
        "a column for each pool. The options below, --control and --out then apply.",
    },
    "direction": {
        "type": click.Choice(["gain", "loss", "both"]),
        "default": "gain",
        "help": "Whether a sample raises a feature, lowers it, or may do either.  [default: gain]",
    },
    "libraries": {
        **_FILE,
        "help": "A sheet with the columns library, role and target, for replicates, batches, or "
        "columns that are not named after their pools.",
    },
    "min_probability": {
        "type": click.FloatRange(0.5, 1),
        "default": 0.9,
        "metavar": "P",
        "help": "The probability above which a sample is called.  [default: 0.9]",
    },
    "labels_checked": {"is_flag": True, "help": "Make calls even if two pools look swapped."},
    "scale": {
        "type": click.Choice(["auto", "linear", "log2"]),
        "default": "auto",
        "help": "The scale that intensities are given on.  [default: auto]",
    },
    "effects": {
        "type": click.Choice(["auto", "saturating", "additive", "multiplicative"]),
        "default": "auto",
        "help": "How the effects of samples on an intensity combine in a pool.  [default: auto]",
    },
    "assignments": {**_FILE, "help": "Write each sample's probability and strength, as TSV."},
    "checks": {**_FILE, "help": "Write the checks on pools and samples, as TSV."},
}
_SHARED = ("design", "readouts", "out", "controls")


def add_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, settings in reversed(_OPTIONS.items()):
        command = click.option("--" + name.replace("_", "-"), **settings)(command)
    return command


def take_options(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the options for tables from `options`, and return them if --assay is given."""
    own = {name: options.pop(name) for name in _OPTIONS}
    context = click.get_current_context()
    for parameter in context.command.params:
        name, flag = parameter.name or "", parameter.opts[0]
        if name in _SHARED or context.get_parameter_source(name) != ParameterSource.COMMANDLINE:
            continue
        if name in own and not own["assay"]:
            raise InputError(f"{flag} is for tables of features. Add --assay, or leave it out.")
        if name not in own and own["assay"]:
            raise InputError(f"{flag} does not apply to a table of {own['assay']}. Leave it out.")
        if name in ("scale", "effects") and own["assay"] == "counts":
            raise InputError(f"{flag} applies only to intensities. Leave it out.")
    return own if own["assay"] else {}


def run(
    design_file: Path,
    table: Path,
    out: Path | None,
    controls: Sequence[str],
    *,
    libraries: Path | None,
    assignments: Path | None,
    checks: Path | None,
    scale: Any,
    **options: Any,
) -> None:
    from poolpy_core.features.table_decoding import read_values
    from poolpy_seq.decoding.feature_stage import decode_features

    design = read_design(design_file)
    sheet = _sheet(design, libraries, controls)
    if options["assay"] == "counts":
        del options["effects"]
    values = read_values(table, [row["name"] for row in sheet], options["assay"], scale)
    decoded = decode_features(design, sheet, values, **options)
    for frame, path in ((decoded.assignments, assignments), (decoded.checks, checks)):
        if path:
            write_table(frame, path)
    called = decoded.assignments[decoded.assignments["called"]]
    is_shown = out is None and sys.stdout.isatty()
    emit_table(called.drop(columns=["called", "row"]) if is_shown else decoded.features, out)
    say(
        f"{called['row'].nunique():,} of {len(decoded.features):,} features are changed by "
        f"{called['sample'].nunique():,} of {len(design.samples):,} samples."
    )


def _sheet(design: Design, path: Path | None, controls: Sequence[str]) -> list[dict[str, str]]:
    from poolpy_seq.project.batches import check_batches
    from poolpy_seq.project.sheet import read_libraries

    rows = [(pool, "pool", pool, "") for pool in design.pools]
    if path:
        problems = Problems()
        listed = read_libraries(str(path), design, problems, have_sources=False)
        problems.raise_if_any()
        rows = [(x.name, x.role, x.target, x.batch) for x in listed if x.role != "single"]
    rows += [(name, "control", "", "") for name in controls]
    sheet = [dict(zip(("name", "role", "target", "batch"), row, strict=True)) for row in rows]
    check_batches(design, sheet, str(path))
    return sheet
