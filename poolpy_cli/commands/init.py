"""`poolpy init`: a new project folder, from the examples in resources/."""

import shlex
import shutil
from pathlib import Path

import click

from poolpy_cli.output import say
from poolpy_core import InputError
from poolpy_seq.bundle import ROOT

_EXAMPLES = ROOT / "resources/examples"
_NAMES = sorted({"demo", *(path.parent.name for path in _EXAMPLES.glob("*/config.yaml"))})


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--example",
    type=click.Choice(_NAMES),
    default="template",
    show_default=True,
    help="template is for your own experiment, demo has simulated reads and a known answer, "
    "and paper is the PoolPy paper's experiment.",
)
def command(folder: Path, example: str) -> None:
    """Write a project folder with a commented config and sheets. No file is overwritten.

    The template uses the robust design.
    """
    if example == "demo":
        from poolpy_seq.simulation.demo import write_demo

        write_demo(folder)
        say("Wrote the demo. Its genome and reads are simulated.")
    else:
        _copy(_EXAMPLES / example, folder)
        say(f"Wrote the project. The comments in {folder / 'config.yaml'} say what to fill in.")
    say(f"Run it with: cd {shlex.quote(str(folder))} && poolpy run")


def _copy(example: Path, folder: Path) -> None:
    files = [path.relative_to(example) for path in sorted(example.rglob("*")) if path.is_file()]
    if taken := [str(folder / name) for name in files if (folder / name).exists()]:
        raise InputError(f"this would overwrite {', '.join(taken)}. Give a new folder.")
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        # Not the permissions: an installed package may be read-only.
        shutil.copyfile(example / name, folder / name)
