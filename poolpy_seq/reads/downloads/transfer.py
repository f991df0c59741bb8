"""HTTP and FTP transfers that are checked and tried again."""

import hashlib
import logging
import time
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path
from typing import BinaryIO, TypeVar
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from poolpy_core import InputError
from poolpy_core.files import replacing
from poolpy_seq.engine.progress import Progress

logger = logging.getLogger(__name__)

PAUSE_SECONDS = (1, 4, 15, 60)
_TIMEOUT_SECONDS = 120
_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)

T = TypeVar("T")


class TransferError(Exception):
    """A failure that may not happen again."""


def fetch_text(url: str) -> str:
    return _with_retries(url, lambda response: _read(response, None).decode(errors="replace"))


def download(
    url: str,
    path: str | Path,
    checksum: str | None = None,
    verify: Callable[[Path], None] | None = None,
) -> None:
    """`checksum` is such as `md5:DIGEST`. The file appears only once it has passed every check."""

    def save(response: BinaryIO) -> None:
        with replacing(path) as draft:
            _copy(url, response, draft)
            if checksum:
                _check_digest(draft, checksum)
            if verify:
                verify(draft)

    _with_retries(url, save)


def _with_retries(url: str, use: Callable[[BinaryIO], T]) -> T:
    pauses = list(PAUSE_SECONDS)
    while True:
        try:
            with _open(url) as response:
                return use(response)
        except TransferError as error:
            if not pauses:
                raise InputError(
                    f"{url} could not be downloaded in {len(PAUSE_SECONDS) + 1} tries: {error}. "
                    "Run the command again later, or fetch the file yourself and give its path."
                ) from None
            logger.info(
                "%s: %s. Trying again in %d s.", url, error, pauses[0], extra={"progress": True}
            )
            time.sleep(pauses.pop(0))


def _open(url: str) -> BinaryIO:
    try:
        request = Request(url, headers={"User-Agent": "poolpy-workflow"})
        return urlopen(request, timeout=_TIMEOUT_SECONDS)
    except HTTPError as error:
        answer = f"the server answered {error.code} {error.reason}"
        if error.code in _TRANSIENT_STATUSES:
            raise TransferError(answer) from None
        raise InputError(f"{url}: {answer}. Check the accession or the address.") from None
    except (OSError, HTTPException) as error:
        raise TransferError(getattr(error, "reason", error)) from None


def _read(response: BinaryIO, size: int | None) -> bytes:
    # Only the network's faults are tried again, not a full disk's.
    try:
        return response.read() if size is None else response.read(size)
    except (OSError, HTTPException) as error:
        raise TransferError(f"the transfer broke off ({error})") from None


def _copy(url: str, response: BinaryIO, path: Path) -> None:
    promised = response.headers.get("Content-Length")  # type: ignore[attr-defined]
    progress = Progress(url)
    with path.open("wb") as out:
        while block := _read(response, 1 << 20):
            out.write(block)
            progress.reach(out.tell() // 10**6, "MB")
        if promised and out.tell() != int(promised):
            raise TransferError(f"only {out.tell():,} of {int(promised):,} bytes came")


def _check_digest(path: Path, checksum: str) -> None:
    algorithm, _, expected = checksum.lower().partition(":")
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, lambda: hashlib.new(algorithm, usedforsecurity=False))
    if digest.hexdigest() != expected:
        raise TransferError(f"its {algorithm} checksum is {digest.hexdigest()}, not {expected}")
