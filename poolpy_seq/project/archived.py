"""Libraries whose raw files are gone, but whose fragments an earlier run has left."""

import json
import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from poolpy_core.errors import Problems, listing
from poolpy_core.files import write_text
from poolpy_core.names import file_stem
from poolpy_seq.project.fingerprints import Fingerprints
from poolpy_seq.reads.libraries import Library

logger = logging.getLogger(__name__)

#: The folder, inside the results, that records what each of them was made from.
RECORDS = ".provenance"


class FinishedLibraries:
    """Records what each library's fragments were made from, to check once the files are gone."""

    def __init__(self, config: Mapping[str, Any], results: Path, files: Fingerprints) -> None:
        self._config, self._results, self._files = config, results, files

    def fragments_path(self, name: str) -> Path:
        return self._results / f"fragments/{file_stem(name)}.npz"

    def includes(self, name: str) -> bool:
        fragments = self.fragments_path(name)
        return all(map(os.path.isfile, (fragments, fragments.with_suffix(".json"))))

    def record(self, library: Library, *, is_current: bool) -> None:
        """Fragments that wait to be made again stay usable if only the code has changed."""
        stored, origin = self._stored(library), self._origin(library)
        if is_current:
            record = origin
        elif stored and any(_differences(stored, origin)):
            record = {**stored, "outdated": True}
        else:
            return
        if record != stored:
            write_text(self._record_path(library), json.dumps(record))

    def archived(self, libraries: Sequence[Library], problems: Problems) -> frozenset[str]:
        """The stems of the libraries that lack a file, and whose fragments still apply."""
        kept, unchecked = [], []
        for library in libraries:
            gone = [path for path in library.files if not os.path.exists(path)]  # noqa: PTH110
            if not gone or not self.includes(library.name):
                continue
            if (stored := self._stored(library)) is None:
                unchecked.append(library.name)
            elif changes := list(_differences(stored, self._origin(library))):
                problems.add(
                    f"{self._config['libraries']}: '{library.name}' must be processed again, "
                    f"because {listing(changes)} changed, but {gone[0]} does not exist. Restore "
                    "the file, or undo the change."
                )
            elif stored.get("outdated"):
                problems.add(
                    f"{self._config['libraries']}: '{library.name}' changed after its fragments "
                    f"were made, and {gone[0]} does not exist. Restore the file."
                )
            kept.append(library)
        if kept:
            logger.warning(
                "The raw files of %s are missing, so the fragments of an earlier run are used "
                "from %s.",
                *(listing([library.name for library in kept]), self._results / "fragments"),
            )
        if unchecked:
            logger.warning(
                "Nothing records which files and settings gave the fragments of %s. Changes to "
                "their rows, the reference or the alignment settings are not applied to them.",
                listing(unchecked),
            )
        return frozenset(library.stem for library in kept)

    def _origin(self, library: Library) -> dict[str, Any]:
        section = "tracks" if library.source == "track" else "align"
        settings = {f"'{section}.{key}'": value for key, value in self._config[section].items()}
        settings.pop("'align.chunks'", None)  # Chunking does not change the fragments.
        reference = self._config["reference"]
        fasta = reference["fasta"]
        genome = self._files.of(fasta) if fasta and os.path.isfile(fasta) else fasta  # noqa: PTH113
        return {
            "settings": {
                "its files in the sheet": [library.source, *(lane.files for lane in library.lanes)],
                "the reference genome": genome or reference["accession"],
                **settings,
            },
            "files": {path: self._files.of(path) for path in library.files},
        }

    def _stored(self, library: Library) -> dict[str, Any] | None:
        return read_record(self._record_path(library))

    def _record_path(self, library: Library) -> Path:
        return self._results / RECORDS / "libraries" / library.stem


def read_record(path: Path) -> dict[str, Any] | None:
    """None if the record is missing or damaged."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError):
        return None


def _differences(stored: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    """A key that a later release has added, or a file that is gone, is not a difference."""
    for name, value in now["settings"].items():
        if stored["settings"].get(name, value) != value:
            yield name
    for path, fingerprint in now["files"].items():
        if fingerprint and stored["files"].get(path, fingerprint) != fingerprint:
            yield f"the content of {path}"
