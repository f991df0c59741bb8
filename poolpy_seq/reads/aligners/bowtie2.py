"""Bowtie2, run on batches of reads in a scratch folder."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from poolpy_core import InputError
from poolpy_seq.reads.align_settings import AlignSettings
from poolpy_seq.reads.aligners import bowtie2_shortcut
from poolpy_seq.reads.aligners.interface import Aligner
from poolpy_seq.reads.mates import Template, template_name
from poolpy_seq.reads.pipes import output_lines
from poolpy_seq.reads.sam import header_tags, program_line

_INDEX_PIECES = ("1", "2", "3", "4", "rev.1", "rev.2")
# Searching a memory-mapped index is slower, but a large one takes longer to load for every batch.
_LARGEST_LOADED_BYTES = 500_000_000


class Bowtie2(Aligner):
    """It sees only names of our own, since it reads commas and spaces in paths as separators."""

    name, program, index_program, index_name = "Bowtie2", "bowtie2", "bowtie2-build", "genome"
    # Bioconda builds the indexer with libsais, which takes 9 bytes a base for a large index.
    index_bytes_per_base, align_bytes_per_base = 10, 1.5

    def __init__(
        self, index: Sequence[Path], settings: AlignSettings, scratch: Path, threads: int
    ) -> None:
        super().__init__(index, settings, scratch, threads)
        self._command = [self.program, "--quiet", "--threads", str(threads), "-x", "index"]
        if sum(path.stat().st_size for path in index) > _LARGEST_LOADED_BYTES:
            self._command.append("--mm")
        for piece, path in zip(_INDEX_PIECES, index, strict=True):
            (scratch / f"index.{piece}{path.suffix}").symlink_to(path.resolve())

    def align(self, batches: Iterable[Sequence[Template]], is_paired: bool) -> Iterator[bytes]:
        files = ["-1", "1.fq", "-2", "2.fq"] if is_paired else ["-U", "1.fq"]
        full_search = [*self.options(self._settings), "--no-hd", *files]
        shortcut = None
        if _uses_shortcut(self._settings, is_paired):
            shortcut = bowtie2_shortcut.Shortcut(self._search, self._settings.max_insert)
        yield from self._header(full_search, has_shortcut=bool(shortcut))
        for batch in batches:
            if shortcut:
                records, batch = shortcut.align(batch)
                yield from records
            if batch:
                self._write(batch)
                yield from self._run(full_search)

    @staticmethod
    def options(settings: AlignSettings) -> list[str]:
        try:
            words = shlex.split(settings.bowtie2_options)
        except ValueError as error:
            raise InputError(
                f"align.bowtie2_options: {error}. Fix {settings.bowtie2_options!r}."
            ) from None
        if any(word.startswith(("-X", "--maxins")) for word in words):
            raise InputError("align.bowtie2_options: give the insert limit as align.max_insert.")
        return ["-X", str(settings.max_insert), *words]

    @staticmethod
    def methods(settings: AlignSettings, is_paired: bool) -> str:
        given = settings.bowtie2_options
        inserts = f", inserts up to {settings.max_insert} bp" if is_paired else ""
        shortcut = f" {bowtie2_shortcut.METHODS}" if _uses_shortcut(settings, is_paired) else ""
        return f" ({f'options {given}' if given else 'default scoring'}{inserts}).{shortcut}"

    @staticmethod
    def find_index(given: Path) -> list[Path]:
        for ending in ("bt2", "bt2l"):
            paths = [Path(f"{given}.{piece}.{ending}") for piece in _INDEX_PIECES]
            if all(path.is_file() for path in paths):
                return paths
        raise InputError(
            f"reference.index: {given} is not a whole Bowtie2 index. Give what comes before "
            "'.1.bt2' in its six files' names, or leave the key out to have one built."
        )

    @classmethod
    def index_options(cls, fasta: str, threads: int) -> list[str]:
        return ["--quiet", "--threads", str(threads), fasta, cls.index_name]

    def _header(self, full_search: Sequence[str], *, has_shortcut: bool) -> Iterator[bytes]:
        """Bowtie2's header for a dummy read, with the commands that the real reads go through."""
        version = ""
        (self._scratch / "1.fq").write_text("@none\nNNNN\n+\nIIII\n")
        for line in self._run([*self.options(self._settings), "-U", "1.fq"]):
            if line.startswith(b"@PG"):
                version = header_tags(line)["VN"]
            elif line.startswith(b"@"):
                yield line

        def ran(options: Sequence[str]) -> dict[str, str]:
            return {"PN": self.program, "VN": version, "CL": " ".join([*self._command, *options])}

        steps = {}
        if has_shortcut:
            for name, options in bowtie2_shortcut.SEARCHES.items():
                steps[f"bowtie2.{name}"] = ran(_search_options(options))
            steps["poolpy.shortcut"] = {"PN": "poolpy-workflow", "DS": bowtie2_shortcut.METHODS}
        steps["bowtie2"] = ran(full_search)
        previous = ""
        for name, tags in steps.items():
            yield program_line(ID=name, PP=previous, **tags)
            previous = name

    def _search(self, sequences: Sequence[str], options: Sequence[str]) -> Iterator[bytes]:
        """SAM records of sequences aligned alone, each named by its position in the list."""
        if sequences:
            text = "".join([f">{number}\n{bases}\n" for number, bases in enumerate(sequences)])
            (self._scratch / "mates.fa").write_text(text)
            yield from self._run(_search_options(options))

    def _write(self, templates: Sequence[Template]) -> None:
        for mate in range(len(templates[0])):
            records = [_fastq_record(template, mate) for template in templates]
            (self._scratch / f"{mate + 1}.fq").write_text("".join(records))

    def _run(self, options: Sequence[str]) -> Iterator[bytes]:
        return output_lines([*self._command, *options], self._scratch)


def _uses_shortcut(settings: AlignSettings, is_paired: bool) -> bool:
    """The shortcut knows only Bowtie2's default scoring, and does not grade mapping quality."""
    return is_paired and settings.shortcut and not (settings.bowtie2_options or settings.min_mapq)


def _search_options(options: Sequence[str]) -> list[str]:
    return [*options, "--no-hd", "-f", "mates.fa"]


def _fastq_record(template: Template, mate: int) -> str:
    """SAM needs one name for both mates, where FASTQ may have run.1 and run.2."""
    first, read = template[0], template[mate]
    # Names seed Bowtie2's choice among repeats, so they are otherwise left exactly as they are.
    name = first.name if mate and template_name(first) != template_name(read) else read.name
    return f"@{name}\n{read.sequence}\n+\n{read.qualities}\n"
