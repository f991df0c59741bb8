"""Opening large files that may be compressed, and may have been cut short."""

import codecs
import io
import lzma
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, Literal, TextIO

from isal import isal_zlib
from xopen import xopen

from poolpy_core import InputError

# The content decides: browsers unpack a download and leave its name ending in .gz.
_FORMATS: dict[bytes, Literal["gz", "bz2", "xz"]] = {
    b"\x1f\x8b": "gz",
    b"BZh": "bz2",
    b"\xfd7zXZ": "xz",
}
_DAMAGE: Any = (
    EOFError,
    OSError,
    zlib.error,
    isal_zlib.error,
    lzma.LZMAError,
)


class _Unpacked(io.RawIOBase):
    """Names the file in an error, even while several files are being read side by side."""

    def __init__(self, stream: BinaryIO, path: str | Path) -> None:
        self._stream, self._path = stream, path

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        try:
            data = self._stream.read(len(buffer))
        except _DAMAGE as error:
            raise InputError(
                f"{self._path} is cut short or damaged ({error}). Copy or download it again."
            ) from None
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def open_bytes(path: str | Path) -> Iterator["io.BufferedReader[_Unpacked]"]:
    """A file's content, past any compression and any UTF-8 byte-order mark."""
    try:
        with Path(path).open("rb") as stream:
            start = stream.read(6)
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path.") from None
    packing = next((name for magic, name in _FORMATS.items() if start.startswith(magic)), None)
    with xopen(path, "rb", threads=0, format=packing) if packing else Path(path).open("rb") as raw:
        content = io.BufferedReader(_Unpacked(raw, path), 1 << 17)
        if content.peek().startswith(codecs.BOM_UTF8):
            content.read(len(codecs.BOM_UTF8))
        yield content


@contextmanager
def open_text(path: str | Path) -> Iterator[TextIO]:
    """The same as lines of text, however they end."""
    with open_bytes(path) as content:
        is_wide = content.peek().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        yield io.TextIOWrapper(content, "utf-16" if is_wide else "utf-8", errors="replace")
