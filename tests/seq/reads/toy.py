"""A small genome with a repeat, and reads cut from it at known places."""

import json
import random
import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.align_settings import AlignSettings, FilterSettings, FragmentSettings
from poolpy_seq.reads.deduplication import write_fragments, write_library
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.reads.parts import align_reads, import_bam


def random_bases(length, seed):
    return "".join(random.Random(seed).choices("ACGT", k=length))


_REPEAT = random_bases(900, "repeat")
CONTIGS = {
    "chr1": random_bases(12_000, 1) + _REPEAT + random_bases(2000, 2) + _REPEAT + "ACGT" * 50,
    "plasmid": random_bases(3000, 3),
}
GENOME = Genome({name: len(bases) for name, bases in CONTIGS.items()})
FASTA = "".join(f">{name}\n{bases}\n" for name, bases in CONTIGS.items())


def reverse_complement(bases):
    return bases.translate(str.maketrans("ACGT", "TGCA"))[::-1]


def mates(contig, start, end, adapter=""):
    """Both reads of a fragment, which may run over the origin."""
    insert = (CONTIGS[contig] * 2)[start:end]
    return (insert + adapter)[:50], (reverse_complement(insert) + adapter)[:50]


def fastq(sequences, name="read{}:x"):
    return "".join(
        f"@{name.format(number)}\n{bases}\n+\n{'I' * len(bases)}\n"
        for number, bases in enumerate(sequences)
    ).encode()


def sam_pair(name, contig, start, end, mapq=60):
    first, second = mates("chr1", start, end)
    left, right, span, quality = start + 1, end - 49, end - start, "I" * 50
    return [
        f"{name}\t99\t{contig}\t{left}\t{mapq}\t50M\t=\t{right}\t{span}\t{first}\t{quality}",
        f"{name}\t147\t{contig}\t{right}\t{mapq}\t50M\t=\t{left}\t{-span}\t{second}\t{quality}",
    ]


def samtools(*words, text=None):
    command = ["samtools", *map(str, words)]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


@dataclass
class Result:
    #: Contig, start, end and copies.
    rows: list
    summary: dict
    bam: Path

    def records(self, *filters):
        return [line.split("\t") for line in samtools("view", *filters, self.bam).splitlines()]

    def header(self):
        return samtools("view", "-H", "--no-PG", self.bam).splitlines()

    def fragments_in_bam(self):
        """What a program that reads the BAM file's proper pairs finds."""
        return proper_fragments(self.records("-F", "DUP"))


def proper_fragments(records):
    lefts = [fields for fields in records if int(fields[1]) & 2 and int(fields[8]) > 0]
    return sorted((one[2], int(one[3]) - 1, int(one[3]) - 1 + int(one[8])) for one in lefts)


class Lab:
    """Takes files through the same calls as the workflow's scripts.

    `indexes` holds a folder for each aligner.
    """

    def __init__(self, folder, indexes, genome=GENOME):
        self.folder, self.indexes, self.genome = folder, indexes, genome

    def write(self, name, content):
        (self.folder / name).write_bytes(content)
        return str(self.folder / name)

    def lane(self, pairs, stem="lane"):
        sides = list(zip(*pairs, strict=True)) or [(), ()]
        return [self.write(f"{stem}_R{n}.fq", fastq(side)) for n, side in enumerate(sides, 1)]

    def write_bam(self, records, contigs=GENOME.lengths):
        header = [f"@SQ\tSN:{name}\tLN:{length}" for name, length in contigs.items()]
        path = self.folder / "given.bam"
        samtools(
            "view", "-b", "-o", path, "-", text="\n".join(["@HD\tVN:1.6", *header, *records, ""])
        )
        return str(path)

    def align(self, paths, *, threads=1, chunk=0, chunks=1, **settings):
        scratch = Path(mkdtemp(dir=self.folder))
        bam, settings = scratch / "part.bam", AlignSettings(**settings)
        share = {"threads": threads, "chunk": chunk, "chunks": chunks}
        index = [str(self.indexes / settings.aligner)]
        return bam, align_reads(paths, index, self.genome, settings, bam, scratch=scratch, **share)

    def take_bam(self, path, **settings):
        scratch = Path(mkdtemp(dir=self.folder))
        bam = scratch / "part.bam"
        return bam, import_bam(path, self.genome, FilterSettings(**settings), bam, scratch=scratch)

    def finish(self, *parts, **settings):
        out, settings = Path(mkdtemp(dir=self.folder)), FragmentSettings(**settings)
        bams, tallies = zip(*parts, strict=True)
        if all(bams):
            endings = {"bam": "bam", "bai": "bam.bai", "fragments": "npz", "summary": "json"}
            outputs = {name: out / f"a.{ending}" for name, ending in endings.items()}
            write_library("lib", dict(parts), self.genome, settings, outputs, out)
        else:
            write_fragments("lib", tallies, self.genome, settings, out / "a.npz", out / "a.json")
        fragments = Fragments.load(out / "a.npz")
        table = self.genome.intervals(fragments.starts, fragments.ends)
        assert (table.end - table.start == fragments.lengths).all()
        rows = list(table.assign(copies=fragments.copies).itertuples(index=False, name=None))
        return Result(rows, json.loads((out / "a.json").read_bytes()), out / "a.bam")
