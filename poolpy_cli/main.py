"""The entry point: finds the command, and turns users' mistakes into exit status 2."""

import logging
from importlib import import_module

import click

from poolpy_cli.commands import COMMANDS


class _UserMistake(click.ClickException):
    exit_code = 2


class _LazyCommands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        return import_module(f"poolpy_cli.commands.{name}").command if name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        from poolpy_core import InputError

        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _UserMistake(str(error)) from None
        except BrokenPipeError:
            raise  # click ends quietly when a pipe's reader has left.
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise _UserMistake(f"{place}{error.strerror or error}.") from None


class _TerminalNotices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        click.echo(prefix + record.getMessage(), err=True)


@click.group("poolpy", cls=_LazyCommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="poolpy-workflow")
def main() -> None:
    """Design, pipette and decode pooled experiments."""
    for package in ("poolpy_core", "poolpy_seq", "poolpy_cli"):
        logger = logging.getLogger(package)
        logger.handlers = [_TerminalNotices()]
        logger.setLevel(logging.INFO)
