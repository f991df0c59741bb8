"""Tables for people on a terminal, and TSV for files and pipes."""

import sys
from pathlib import Path

import click
import pandas as pd

from poolpy_core import InputError
from poolpy_core.tables import table_text, write_table

_MOST_ROWS_SHOWN = 200


def emit_table(frame: pd.DataFrame, out: Path | None = None) -> None:
    if out is not None:
        write_table(frame, out)
    elif sys.stdout.isatty():
        _show(frame)
    else:
        click.echo(table_text(frame), nl=False)


def say(message: str) -> None:
    """Tell the user something without mixing it into a piped table."""
    click.echo(message, err=True)


def refuse_overwriting(out: Path | None, *inputs: Path) -> None:
    for path in inputs:
        if out is not None and out.exists() and path.exists() and out.samefile(path):
            raise InputError(f"{out} is one of the inputs. Write the result to another file.")


def _show(frame: pd.DataFrame) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for label, column in frame.items():
        is_number = pd.api.types.is_numeric_dtype(column) and column.dtype != bool
        table.add_column(
            str(label).replace("_", " "), justify="right" if is_number else "left", overflow="fold"
        )
    for row in frame.head(_MOST_ROWS_SHOWN).itertuples(index=False):
        table.add_row(*map(_for_people, row))
    Console(markup=False, emoji=False, highlight=False).print(table)
    if len(frame) > _MOST_ROWS_SHOWN:
        say(f"{len(frame) - _MOST_ROWS_SHOWN:,} more rows. Use --out to get them all.")


def _for_people(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 10_000 else f"{value:.0f}"
    return str(value)
