"""The routes. Every button submits its page's whole form, so nothing that was typed is lost."""

import io
import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from flask import Flask, abort, current_app, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from waitress import create_server
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from poolpy_cli.app import automate_page, decode_page, design_pages, guards, project_download
from poolpy_cli.app.field_names import VALUES, in_fields, label_of
from poolpy_cli.app.form_options import takes_file
from poolpy_cli.app.workspace import MAX_UPLOAD_MB, Workspace, new_key, too_large
from poolpy_core.errors import Problems, listing
from poolpy_core.names import split_names
from poolpy_core.robots import FORMATS
from poolpy_core.tables import Upload
from poolpy_core.tables.plates import ROW_LETTERS

# Room for several files and an oversized one, so that the fields beside that one are still read.
_MAX_REQUEST_BYTES = 10 * MAX_UPLOAD_MB * 1_000_000
_MOST_WORKSPACES = 100

# A page yields its values in parts, so that a problem still leaves the earlier parts on show.
_PAGES: dict[str, Callable[[Workspace], Iterable[dict[str, Any]]]] = {
    "plan": design_pages.plan_page,
    "compare": design_pages.compare_page,
    "automate": automate_page.automate_page,
    "decode": decode_page.decode_page,
    "help": lambda workspace: (),
}
_DOWNLOADS: dict[str, Callable[[Workspace], Upload]] = {
    "design": design_pages.design_file,
    "project": project_download.project_file,
    "worklists": automate_page.worklists_file,
    "readout": decode_page.readout_file,
    "decoded": decode_page.decoded_file,
}


def listen(port: int) -> Any:
    """A server that is bound to loopback, and serves once its `run` is called."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    return create_server(create_app(), host="127.0.0.1", port=port)


def create_app() -> Flask:
    app = Flask(__name__)
    app.config.update(
        MAX_CONTENT_LENGTH=_MAX_REQUEST_BYTES,
        MAX_FORM_MEMORY_SIZE=MAX_UPLOAD_MB * 1_000_000,
        MAX_FORM_PARTS=None,
    )
    app.extensions["workspaces"] = {}
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(
        names=split_names, listing=listing, in_fields=in_fields, label=label_of
    )
    app.jinja_env.tests["file_option"] = takes_file
    app.jinja_env.globals.update(
        pages=list(_PAGES),
        formats=FORMATS,
        kinds_of_values=VALUES,
        row_letters=ROW_LETTERS,
        max_upload_mb=MAX_UPLOAD_MB,
        too_large=too_large,
        automating=automate_page,
        decoding=decode_page,
    )
    app.before_request(guards.refuse_foreign_requests)
    app.after_request(guards.add_headers)
    app.register_error_handler(HTTPException, _error_page)
    app.add_url_rule("/", "start", _start)
    app.add_url_rule("/<key>/<page>", "page", _show)
    app.add_url_rule("/<key>/<page>", "submit", _submit, methods=["POST"])
    return app


def _start() -> ResponseReturnValue:
    workspaces, key = current_app.extensions["workspaces"], new_key()
    if len(workspaces) >= _MOST_WORKSPACES:
        # Visits in which nothing was entered go first, and the oldest of them.
        del workspaces[min(workspaces, key=lambda old: workspaces[old] != Workspace())]
    workspaces[key] = Workspace()
    return redirect(url_for("page", key=key, page="plan"))


def _workspace(key: str, page: str) -> Workspace:
    workspace = current_app.extensions["workspaces"].get(key)
    if workspace is None or page not in _PAGES:
        abort(404, "This page is gone: the app forgets what was entered when it stops.")
    return workspace


def _show(key: str, page: str) -> ResponseReturnValue:
    workspace, problems = _workspace(key, page), Problems()
    values: dict[str, Any] = {"design": None}
    with _warnings() as warnings:
        with problems.gathering():
            for part in _PAGES[page](workspace):
                values |= part
        if page not in ("plan", "help"):
            with problems.gathering():
                values["design"] = design_pages.current_design(workspace)
        refusals, workspace.refusals = workspace.refusals, []
        return render_template(
            f"{page}.html",
            workspace=workspace,
            page=page,
            problems=list(dict.fromkeys([*refusals, *problems.found])),
            warnings=list(dict.fromkeys(warnings)),
            **values,
        )


def _submit(key: str, page: str) -> ResponseReturnValue:
    workspace, problems = _workspace(key, page), Problems()
    try:
        workspace.keep(request.form, request.files)
    except RequestEntityTooLarge:
        workspace.refusals.append(too_large("What you sent"))
    if not workspace.refusals:
        with problems.gathering():
            if download := _DOWNLOADS.get(request.form.get("download", "")):
                name, content = download(workspace)
                return send_file(io.BytesIO(content), as_attachment=True, download_name=name)
            if "next_round" in request.form:
                decode_page.start_next_round(workspace)
                page = "automate"
            page = request.form.get("go", page)
    workspace.refusals += problems.found
    return redirect(url_for("page", key=key, page=page), code=303)


def _error_page(error: HTTPException) -> ResponseReturnValue:
    return render_template("error.html", error=error), error.code or 500


class _ThisThreadsWarnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.thread = threading.get_ident()
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self.thread:
            self.messages.append(record.getMessage())


@contextmanager
def _warnings() -> Iterator[list[str]]:
    """What the command would have printed on the terminal while the block ran."""
    logger, handler = logging.getLogger("poolpy_core"), _ThisThreadsWarnings()
    logger.addHandler(handler)
    try:
        yield handler.messages
    finally:
        logger.removeHandler(handler)
