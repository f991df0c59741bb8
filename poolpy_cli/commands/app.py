"""`poolpy app`: the browser app, on this computer only."""

import webbrowser
from importlib.util import find_spec
from threading import Thread

import click

from poolpy_cli.output import say
from poolpy_core import InputError

_USUAL_PORT = 8765


@click.command("app")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help=f"The port to serve on.  [default: {_USUAL_PORT}, or a free one if that is taken]",
)
@click.option("--no-browser", is_flag=True, help="Print the address without opening it.")
def command(port: int | None, no_browser: bool) -> None:
    """Plan, pipette and decode in the browser.

    The app can be reached only from this computer, works offline and sends nothing anywhere.
    """
    if not (find_spec("flask") and find_spec("waitress")):
        raise InputError(
            'the app is not installed. In the source folder, run: pip install ".[app]"'
        )
    from poolpy_cli.app.server import listen

    try:
        server = listen(_USUAL_PORT if port is None else port)
    except OSError as error:
        if port is not None:
            raise InputError(f"port {port}: {error.strerror}. Choose another --port.") from None
        server = listen(0)
    address = f"http://{server.effective_host}:{server.effective_port}/"
    click.echo(address)
    say("PoolPy is running at this address. Press Ctrl+C to stop it.")
    if not no_browser:
        # A text browser would not return until it is closed, and the page not be served.
        Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.run()
