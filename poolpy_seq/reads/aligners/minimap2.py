"""minimap2 with its short-read preset. One process aligns all the reads, which are piped to it."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from poolpy_core import InputError
from poolpy_seq.reads.align_settings import AlignSettings
from poolpy_seq.reads.aligners.interface import Aligner
from poolpy_seq.reads.mates import Template, template_name
from poolpy_seq.reads.pipes import output_lines

# An index begins with a magic number, the window size and the k-mer size. These are the preset's.
_SHORT_READ_INDEX = struct.pack("=4sII", b"MMI\2", 11, 21)
# An index in several parts, the default above 4 or 8 Gb, gives wrong mapping qualities.
_ONE_PART = ("-I", "1000G")


class Minimap2(Aligner):
    name = program = index_program = "minimap2"
    index_name = "genome.mmi"
    index_bytes_per_base, align_bytes_per_base = 10, 7
    shortest_read = 45
    # It leaves out pairs in which a base of adapter happens to match the genome.
    flags_proper_pairs = False

    def align(self, batches: Iterable[Sequence[Template]], is_paired: bool) -> Iterator[bytes]:
        command = [
            *(self.program, "-a", *self.options(self._settings)),
            f"--frag={'yes' if is_paired else 'no'}",
            # -K is the number of bases in memory at once.
            *("-K", "2M", "-t", str(self._threads), str(self._index[0].absolute()), "-"),
        ]
        return output_lines(command, feed=_as_fastq(batches))

    @staticmethod
    def options(settings: AlignSettings) -> list[str]:
        if settings.bowtie2_options:
            raise InputError(
                "align.bowtie2_options does not apply to minimap2. Remove it, or set "
                "align.aligner to bowtie2."
            )
        return ["-x", "sr", "-F", str(settings.max_insert)]

    @staticmethod
    def methods(settings: AlignSettings, is_paired: bool) -> str:
        inserts = f", inserts up to {settings.max_insert} bp" if is_paired else ""
        return f" (short-read preset, -x sr{inserts})."

    @staticmethod
    def find_index(given: Path) -> list[Path]:
        with suppress(OSError), given.open("rb") as stream:
            if stream.read(len(_SHORT_READ_INDEX)) == _SHORT_READ_INDEX:
                return [given]
        raise InputError(
            f"reference.index: {given} is not a minimap2 index for short reads. Give a file built "
            f"with 'minimap2 -x sr {' '.join(_ONE_PART)} -d', or leave the key out to have one "
            "built."
        )

    @classmethod
    def index_options(cls, fasta: str, threads: int) -> list[str]:
        return ["-x", "sr", *_ONE_PART, "-t", str(threads), "-d", cls.index_name, fasta]


def _as_fastq(batches: Iterable[Sequence[Template]]) -> Iterator[bytes]:
    """minimap2 takes all neighbouring reads of one name for the reads of one molecule."""
    previous = ""
    for batch in batches:
        records = []
        for template in batch:
            name = template_name(template[0])
            previous = name = f"{name}_repeated" if name == previous else name
            for read in template:
                records.append(f"@{name}\n{read.sequence}\n+\n{read.qualities}\n")
        yield "".join(records).encode()
