"""A form read as a command's options, so that the page and the command shown cannot differ."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import click

from poolpy_cli.app.workspace import Workspace
from poolpy_core import InputError
from poolpy_core.errors import Problems


@dataclass
class Call:
    """The keywords for the core's function, and the words that give the command the same."""

    options: dict[str, Any] = field(default_factory=dict)
    words: list[str] = field(default_factory=list)

    def line(self, *start: str, out: str | None = None) -> str:
        return shlex.join(["poolpy", *start, *self.words, *(["--out", out] if out else [])])


def options_of(command: click.Command) -> dict[str, click.Option]:
    return {str(param.name): param for param in command.params if isinstance(param, click.Option)}


def takes_file(option: click.Option) -> bool:
    return isinstance(option.type, click.Path)


def read_call(
    command: click.Command,
    workspace: Workspace,
    names: Iterable[str],
    prefix: str = "",
    fallbacks: dict[str, str] | None = None,
) -> Call:
    """Parse the named fields as the command would. An empty field is an option not given."""
    call, problems, known = Call(), Problems(), options_of(command)
    for name in names:
        option, flag = known[name], known[name].opts[0]
        if takes_file(option):
            if upload := workspace.uploads.get(prefix + name):
                call.options[name] = upload
                call.words += [flag, upload.name]
        elif text := workspace.text(prefix + name) or (fallbacks or {}).get(name):
            texts = [part.strip() for part in text.split(",")] if option.multiple else [text]
            with problems.gathering():
                call.options[name] = _parsed(command, option, texts if option.multiple else text)
            call.words += [flag] if option.is_flag else [w for one in texts for w in (flag, one)]
    problems.raise_if_any()
    return call


def _parsed(command: click.Command, option: click.Option, text: str | list[str]) -> Any:
    try:
        return option.process_value(click.Context(command), text)
    except click.UsageError as error:
        raise InputError(error.format_message()) from None
