"""The `decode` target beside the paper's recipe run plainly: time, memory, disk and fragments.

The reads are simulated from the E. coli genome in POOLPY_TEST_DATA, whose repeats are what could
make the two disagree. Without that folder the genome is random, and has none.
"""

import argparse
import os
import re
import shlex
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pysam

from poolpy_core import Design, write_design
from poolpy_core.tables import write_table
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.fasta import prepare_fasta
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.simulation import Settings
from poolpy_seq.simulation.project_folder import simulate_project

DESIGN = Design([[int(bit) for bit in f"{number:04b}"] for number in range(1, 11)])
GENOME_SIZE = 4_641_652
DATA = Path(os.environ["POOLPY_TEST_DATA"]) if os.environ.get("POOLPY_TEST_DATA") else None
GENOME = "genome/NC_000913.3.fa.gz"
JOB_SCRIPT = re.compile(r"\.snakemake/scripts/\w+\.(\w+)\.py")


@dataclass
class Usage:
    wall: float
    cpu: float
    disk: int
    #: The most resident memory of any one job of a rule, its programs included.
    memory: dict[str, int]


def simulated_project(folder, pairs):
    settings = Settings(depth=1000 * pairs / GENOME_SIZE, site_model="sparse")
    simulate_project(folder, DESIGN, settings, "reads", DATA / GENOME if DATA else GENOME_SIZE)


def real_project(folder):
    """All eight libraries, in roles that are arbitrary."""
    prepare_fasta(DATA / GENOME, folder / "genome.fa", folder / "genome.fa.fai")
    write_design(DESIGN, folder / "design.csv")
    pools, rows = iter(DESIGN.pools), []
    for path in sorted((DATA / "ecoli_chip_reads").resolve().glob("*_R1.fastq.gz")):
        name = path.name.removesuffix("_R1.fastq.gz")
        role, target = ("pool", next(pools)) if name.endswith("ext") else ("control", "")
        rows.append((name, role, target, path, path.with_name(f"{name}_R2.fastq.gz")))
    sheet = pd.DataFrame(rows, columns=["library", "role", "target", "fq1", "fq2"])
    write_table(sheet, folder / "libraries.tsv")
    (folder / "config.yaml").write_text(
        "design: {file: design.csv}\nlibraries: libraries.tsv\nreference: {fasta: genome.fa}\n"
    )


def plain_recipe(sheet, cores):
    """A shell script, with every core given to each program that can use them."""
    threads = f"-@ {cores - 1}"
    lines = [f"bowtie2-build -q --threads {cores} genome.fa plain/genome"]
    for row in sheet.itertuples():
        reads = shlex.join(["-1", row.fq1, "-2", row.fq2])
        lines += [
            f"bowtie2 -p {cores} -x plain/genome {reads} | samtools fixmate -m -u - -"
            f" | samtools sort {threads} -u -T plain/sort -"
            f" | samtools markdup {threads} -r - plain/{row.library}.bam",
            f"samtools index plain/{row.library}.bam",
        ]
    controls = " ".join(f"plain/{name}.bam" for name in sheet.library[sheet.role == "control"])
    lines += [
        f"macs3 callpeak -t plain/{name}.bam -c {controls} -f BAMPE -g {GENOME_SIZE}"
        f" --fe-cutoff 2 --outdir plain -n {name}"
        for name in sheet.library[sheet.role == "pool"]
    ]
    return "\n".join(["set -euo pipefail", *lines])


def measure(command, folder, output):
    """Run a command in `folder`, watching its jobs, its `output` folder and its scratch space."""
    scratch = folder / f"{output}-scratch"
    for path in (scratch, folder / output):
        path.mkdir()
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"TMPDIR": str(scratch), "PATH": search_path}
    memory, disk, log = defaultdict(int), 0, folder / f"{output}.log"
    before, started = os.times(), time.monotonic()
    with log.open("w") as stream:
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=stream, stderr=stream)
        while process.poll() is None:
            for rule, size in job_sizes(process):
                memory[rule] = max(memory[rule], size)
            disk = max(disk, disk_use(scratch) + disk_use(folder / output))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)
    wall, after = time.monotonic() - started, os.times()
    if process.returncode:
        sys.exit(log.read_text())
    cpu = after.children_user + after.children_system
    return Usage(wall, cpu - before.children_user - before.children_system, disk, memory)


def job_sizes(parent):
    with suppress(psutil.Error):
        for child in parent.children():
            if script := JOB_SCRIPT.search(" ".join(child.cmdline())):
                family = [child, *child.children(recursive=True)]
                yield script[1], sum(one.memory_info().rss for one in family)
            else:
                yield from job_sizes(child)


def disk_use(folder):
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(FileNotFoundError):
                total += Path(parent, name).lstat().st_size
    return total


def agreement(folder, libraries):
    """How many fragments each way found, and how many both did."""
    genome, counts = Genome.read(folder / "results/reference/genome.fa.fai"), Counter()
    for name in libraries:
        ours = Fragments.load(folder / f"results/fragments/{name}.npz")
        with pysam.AlignmentFile(folder / f"plain/{name}.bam") as bam:
            offsets = genome.offsets(bam.references).tolist()
            lefts = (read for read in bam if read.is_proper_pair and read.template_length > 0)
            theirs = np.fromiter(
                (
                    (offsets[read.reference_id] + read.reference_start) << 16 | read.template_length
                    for read in lefts
                ),
                np.int64,
            )
        both = np.intersect1d(ours.starts << 16 | ours.lengths, theirs)
        counts.update(workflow=len(ours), plain=len(theirs), both=len(both))
    return counts


def describe(name, usage):
    print(
        f"{name}: {usage.wall:.0f} s, {usage.cpu:.0f} s of CPU, "
        f"{usage.disk / 1e6:.0f} MB of disk at most",
        flush=True,
    )
    for rule, size in sorted(usage.memory.items()):
        print(f"  {rule}: {size / 1e6:.0f} MB of memory at most", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=433_000, help="in each of the six libraries")
    parser.add_argument("--real", action="store_true", help="use the real E. coli reads instead")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--no-plain", action="store_true", help="measure the workflow alone")
    options = parser.parse_args()
    if options.real and not DATA:
        parser.error("--real needs POOLPY_TEST_DATA")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        if options.real:
            real_project(folder)
        else:
            simulated_project(folder, options.pairs)
        run = [sys.executable, "-m", "poolpy_cli", "run", "--cores", str(options.cores), "decode"]
        ours = measure(run, folder, "results")
        describe("workflow", ours)
        print(f"  results: {disk_use(folder / 'results') / 1e6:.0f} MB at the end", flush=True)
        if options.no_plain:
            return
        sheet = pd.read_csv(folder / "libraries.tsv", sep="\t")
        plain = measure(["bash", "-c", plain_recipe(sheet, options.cores)], folder, "plain")
        describe("plain recipe", plain)
        print(f"ratio: {ours.wall / plain.wall:.2f} in time, {ours.cpu / plain.cpu:.2f} in CPU")
        counts = agreement(folder, sheet.library)
        either = counts["workflow"] + counts["plain"] - counts["both"]
        print(f"fragments: {dict(counts)}; {counts['both'] / either:.4%} of all are in both")


if __name__ == "__main__":
    main()
