"""Keeps other web sites out of the app, and the app's pages away from other sites."""

from flask import Response, abort, request

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def refuse_foreign_requests() -> None:
    """A foreign Host is a site that points its own name at this computer. Any port is fine,
    so that an SSH tunnel works."""
    host = request.headers.get("Host", "")
    if host.partition(":")[0].lower() not in _LOOPBACK_NAMES:
        abort(403, "Open the app at the address that `poolpy app` printed.")
    origin = request.headers.get("Origin")
    is_embedded = (
        request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin")
        and request.headers.get("Sec-Fetch-Dest") != "document"
    )
    if is_embedded or origin not in (None, f"http://{host}"):
        abort(403, "The app answers only its own pages.")


def add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
