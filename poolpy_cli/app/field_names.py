"""The core's messages name the command's flags. The app shows them with its fields' names."""

import re

import click

from poolpy_cli.app.form_options import options_of
from poolpy_cli.commands import decode, design, robot

LABELS = {
    "--values": "The file holds",
    "--wells": "Where the pools are",
    "--control": "Negative controls",
    "--max-positives": "Most positives in a batch",
    "--pool-errors": "Wrong pools to allow for",
    "--volume": "µL of a sample in each pool",
    "--max-error": "Allowed error",
    "--objective": "What matters most?",
    "--one-step": "Answer in one round",
    "--for-peaks": "Pools are read as peaks",
    "--max-pool-size": "Most samples in a pool",
    "--max-dilution": "Dilution that the assay tolerates",
    "--max-pools-per-sample": "Most pools for one sample",
}
VALUES = {
    "binary": "Yes and no",
    "ct": "Ct values",
    "signal": "A signal that positives raise",
    "loss": "A signal that positives lower",
    "shift": "Melting temperatures, or another shift",
}

_FLAGS = {
    flag
    for module in (decode, design, robot)
    for option in options_of(module.command).values()
    for flag in option.opts
}
_FLAG = re.compile(rf"'?(?<![\w-])(--[a-z-]+)'?(?: ({'|'.join(VALUES)}|\d+(?:\.\d+)?|FILE)\b)?")


def label_of(option: click.Option) -> str:
    return _label(option.opts[0])


def in_fields(message: str) -> str:
    """The message with `--values ct` as the field and the choice that stand for it."""
    return _FLAG.sub(_field, message)


def _label(flag: str) -> str:
    return LABELS.get(flag) or flag.removeprefix("--").replace("-", " ").capitalize()


def _field(match: re.Match[str]) -> str:
    flag, value = match.groups()
    if flag not in _FLAGS:
        return match[0]
    setting = f": {VALUES.get(value, value)}" if value and value != "FILE" else ""
    return f"“{_label(flag)}{setting}”"
