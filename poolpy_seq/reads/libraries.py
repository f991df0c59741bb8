"""A sequenced library and its lanes."""

from dataclasses import dataclass

from poolpy_core.names import file_stem


@dataclass(frozen=True)
class Lane:
    """One row of the library sheet. At most one source is filled; `fq2` goes with `fq1`."""

    fq1: str = ""
    fq2: str = ""
    bam: str = ""
    fragments: str = ""
    accession: str = ""
    track: str = ""

    @property
    def source(self) -> str:
        """`fastq`, `bam`, `fragments`, `accession` or `track`; with none, a column of `counts`."""
        if self.fq1:
            return "fastq"
        others = ("bam", "fragments", "accession", "track")
        return next((column for column in others if getattr(self, column)), "counts")

    @property
    def files(self) -> list[str]:
        paths = (self.fq1, self.fq2, self.bam, self.fragments, self.track)
        return [path for path in paths if path]


@dataclass(frozen=True)
class Library:
    """The lanes of a library all have the same kind of source, and are all paired or all not."""

    name: str
    role: str
    target: str
    lanes: tuple[Lane, ...]
    batch: str = ""
    #: The number of a later round. Empty for the first.
    round: str = ""

    @property
    def stem(self) -> str:
        """The library's name in file names, and so its wildcard."""
        return file_stem(self.name)

    @property
    def source(self) -> str:
        return self.lanes[0].source

    @property
    def files(self) -> list[str]:
        return [path for lane in self.lanes for path in lane.files]
