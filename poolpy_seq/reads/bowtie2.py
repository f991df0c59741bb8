"""Bowtie2, run on batches of reads in a scratch folder."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from dnaio import SequenceRecord

from poolpy_core import InputError
from poolpy_seq.reads.align_settings import AlignSettings
from poolpy_seq.reads.fastq import Template, template_name
from poolpy_seq.reads.index import index_files
from poolpy_seq.reads.pipes import output_lines

# Searching a memory-mapped index is slower, but a large one takes longer to load for every batch.
_LARGEST_LOADED_BYTES = 500_000_000


class Bowtie2:
    """It sees only names of our own, since it reads commas and spaces in paths as separators."""

    def __init__(
        self, index: str | Path, settings: AlignSettings, scratch: Path, threads: int
    ) -> None:
        self._scratch = scratch
        self._command = ["bowtie2", "--quiet", "--threads", str(threads), "-x", "index"]
        self._options = ["-X", str(settings.max_insert), *_words(settings.bowtie2_options)]
        files = index_files(index)
        if sum(path.stat().st_size for path in files) > _LARGEST_LOADED_BYTES:
            self._command.append("--mm")
        for path in files:
            link = scratch / f"index{path.name.removeprefix(Path(index).name)}"
            link.symlink_to(path.resolve())

    def header(self) -> list[str]:
        self._write("1.fq", [SequenceRecord("none", "NNNN", "IIII")])
        return [line for line in self._run(*self._options, "-U", "1.fq") if line.startswith("@")]

    def align(self, templates: Sequence[Template]) -> Iterator[str]:
        """SAM records under the user's settings, with mates on neighbouring lines."""
        if not templates:
            return
        self._write("1.fq", (template[0] for template in templates))
        if len(templates[0]) == 1:
            yield from self._run(*self._options, "--no-hd", "-U", "1.fq")
        else:
            self._write("2.fq", (_named_alike(*template) for template in templates))
            yield from self._run(*self._options, "--no-hd", "-1", "1.fq", "-2", "2.fq")

    def search(self, sequences: Sequence[str], options: Sequence[str]) -> Iterator[str]:
        """SAM records of sequences aligned alone, each named by its index."""
        if sequences:
            text = "".join([f">{number}\n{bases}\n" for number, bases in enumerate(sequences)])
            (self._scratch / "mates.fa").write_text(text)
            yield from self._run(*options, "--no-hd", "-f", "mates.fa")

    def _write(self, name: str, reads: Iterable[SequenceRecord]) -> None:
        with (self._scratch / name).open("wb") as out:
            out.writelines(read.fastq_bytes() for read in reads)

    def _run(self, *options: str) -> Iterator[str]:
        return output_lines([*self._command, *options], self._scratch)


def _words(options: str) -> list[str]:
    try:
        words = shlex.split(options)
    except ValueError as error:
        raise InputError(f"align.bowtie2_options: {error}. Mend {options!r}.") from None
    if any(word.startswith(("-X", "--maxins")) for word in words):
        raise InputError("align.bowtie2_options: give the insert limit as align.max_insert.")
    return words


def _named_alike(first: SequenceRecord, second: SequenceRecord) -> SequenceRecord:
    """The second mate. SAM needs one name for both, where FASTQ may have run.1 and run.2."""
    # Names seed Bowtie2's choice among repeats, so they are otherwise left exactly as they are.
    if template_name(first) == template_name(second):
        return second
    return SequenceRecord(first.name, second.sequence, second.qualities)
