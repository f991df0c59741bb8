"""What the workflow needs of an aligner."""

import os
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import ClassVar

from poolpy_seq.reads.align_settings import AlignSettings
from poolpy_seq.reads.mates import Template


class Aligner(ABC):
    #: As it is written in a methods section.
    name: ClassVar[str]
    program: ClassVar[str]
    index_program: ClassVar[str]
    #: What `find_index` takes, inside the folder of an index that was built here.
    index_name: ClassVar[str]
    #: Memory for each base of the genome, while indexing and while aligning.
    index_bytes_per_base: ClassVar[float]
    align_bytes_per_base: ClassVar[float]
    #: Shorter reads may fail to align though they match exactly.
    shortest_read: ClassVar[int] = 0
    #: If not, mates that face each other within the insert limit count without the proper flag.
    flags_proper_pairs: ClassVar[bool] = True

    def __init__(
        self, index: Sequence[Path], settings: AlignSettings, scratch: Path, threads: int
    ) -> None:
        self._index, self._settings = index, settings
        self._scratch, self._threads = scratch, threads

    @abstractmethod
    def align(self, batches: Iterable[Sequence[Template]], is_paired: bool) -> Iterator[bytes]:
        """Lines of SAM, with mates next to each other, under a header that says what was run.

        Where a read aligns must not depend on the other reads, or on the number of threads.
        """

    @staticmethod
    @abstractmethod
    def options(settings: AlignSettings) -> list[str]:
        """The command-line options for these settings. An InputError if they do not apply."""

    @staticmethod
    @abstractmethod
    def methods(settings: AlignSettings, is_paired: bool) -> str:
        """What follows "aligned with NAME VERSION" in a methods paragraph, to its last period."""

    @staticmethod
    @abstractmethod
    def find_index(given: Path) -> list[Path]:
        """The files of an index. An InputError if they are missing or unsuitable."""

    @classmethod
    @abstractmethod
    def index_options(cls, fasta: str, threads: int) -> list[str]:
        """What makes `index_program` write `index_name` into the current folder."""

    @classmethod
    def build_index(cls, fasta: str | Path, folder: str | Path, threads: int = 1) -> Path:
        """Returns the path that `reference.index` would take."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        # Bowtie2 would read a comma in any folder's name as the start of a second file.
        source = os.path.relpath(Path(fasta).resolve(), Path(folder).resolve())
        command = [cls.index_program, *cls.index_options(source, threads)]
        subprocess.run(command, cwd=folder, check=True)
        return Path(folder) / cls.index_name

    @classmethod
    def index_files(cls, paths: Sequence[str]) -> list[Path]:
        """From a rule's input: a prebuilt index's files, or the folder of one built here."""
        first = Path(paths[0])
        return cls.find_index(first / cls.index_name) if first.is_dir() else [*map(Path, paths)]
