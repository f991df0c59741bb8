"""Short digests of files' content, which do not depend on a file's name or date."""

import gzip
import hashlib
import json
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_BLOCK_BYTES = 2**16
_BLOCKS = 64
_CACHE = Path(".snakemake/poolpy/fingerprints.jsonl")
# A file system with a coarse clock gives two writes within this time the same date.
_SETTLED_NANOSECONDS = 2 * 10**9


class Fingerprints:
    """Reads a file again only when its inode, size or times have changed."""

    def __init__(self) -> None:
        self._known: dict[str, str] = {}
        self._unsaved: list[tuple[str, str]] = []
        with suppress(OSError), _CACHE.open("rb") as lines:
            for line in lines:
                with suppress(ValueError):  # A killed run may have left half a line.
                    status, fingerprint = json.loads(line)
                    self._known[status] = fingerprint

    def of(self, name: str | Path) -> str | None:
        """The fingerprint of a file or a folder, or None if there is neither."""
        path = Path(name)
        if path.is_dir():
            members = sorted(one for one in path.iterdir() if not one.name.startswith("."))
            return digest([(member.name, self.of(member)) for member in members])
        if not path.is_file():
            return None
        stat = path.stat()
        # Unlike the modification time, the status change time cannot be set back.
        status = f"{stat.st_ino} {stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}"
        if status not in self._known:
            self._known[status] = _fingerprint(path, stat.st_size)
            if time.time_ns() - stat.st_ctime_ns > _SETTLED_NANOSECONDS:
                self._unsaved.append((status, self._known[status]))
        return self._known[status]

    def save(self) -> None:
        """Keep what was read for the next run."""
        if self._unsaved:
            _CACHE.parent.mkdir(parents=True, exist_ok=True)
            with _CACHE.open("a", encoding="utf-8") as cache:
                cache.writelines(f"{json.dumps(entry)}\n" for entry in self._unsaved)
            self._unsaved.clear()


def digest(data: object) -> str:
    """A fingerprint of plain data."""
    return hashlib.sha256(repr(data).encode()).hexdigest()[:16]


def _fingerprint(path: Path, size: int) -> str:
    with path.open("rb") as stream:
        if size <= _BLOCKS * _BLOCK_BYTES or _is_editable_text(stream):
            stream.seek(0)
            return hashlib.file_digest(stream, "sha256").hexdigest()[:16]
        # The last block matters most: gzip and zip keep a checksum of the whole content there.
        sample = hashlib.sha256(str(size).encode())
        for block in range(_BLOCKS):
            stream.seek(block * (size - _BLOCK_BYTES) // (_BLOCKS - 1))
            sample.update(stream.read(_BLOCK_BYTES))
        return sample.hexdigest()[:16]


def _is_editable_text(stream: BinaryIO) -> bool:
    """True for a FASTA, BED or table, where one changed character matters. False for reads."""
    start = stream.read(_BLOCK_BYTES)
    stream.seek(0)
    with suppress(OSError, EOFError, zlib.error):
        start = gzip.GzipFile(fileobj=stream).read(_BLOCK_BYTES)
    return b"\0" not in start and not start.lstrip().startswith(b"@")
