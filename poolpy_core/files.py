"""Writing files so that a half-written one never looks finished."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a draft path, with the same suffix, that becomes `path` once the block succeeds.

    Parameters
    ----------
    path : str or Path
        The file to write. Its folder is created if it does not exist.

    Yields
    ------
    Path
        Where to write. It is removed if the block raises an exception.
    """
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give a file name.")
    if target.exists() and not target.is_file():
        yield target  # A pipe or a device such as /dev/stdout cannot be replaced.
        return
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".draft{os.getpid()}.{target.name}")
    try:
        yield draft
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text, line ends as given, all or nothing."""
    with replacing(path) as draft:
        draft.write_bytes(text.encode())
