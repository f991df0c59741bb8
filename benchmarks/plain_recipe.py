"""The `decode` target with each aligner, beside release 0.1.0 and the paper's recipe run plainly.

The cases are real reads, simulated reads, and for memory the paper's size. All use the E. coli
genome in POOLPY_TEST_DATA, whose repeats are what could make two ways disagree. Without that folder
the genome is random and the real reads are left out. Exits 1 if a requirement is not met.
"""

import argparse
import compileall
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter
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
from poolpy_seq.simulation import Settings, Simulation, dna
from poolpy_seq.simulation.project_folder import write_project
from poolpy_seq.simulation.scoring import TOLERANCE, event_assignments, score_events

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "519e8af"
WAYS = ("bowtie2", "minimap2", "released", "plain")
PAPER_PAIRS = 2_400_000
GENOME_SIZE = 4_641_652
DATA = Path(os.environ["POOLPY_TEST_DATA"]) if os.environ.get("POOLPY_TEST_DATA") else None
GENOME = "genome/NC_000913.3.fa.gz"
CHIP, INPUT = (
    [f"genotype{genotype}_rep{replicate}_{kind}" for genotype in "AB" for replicate in (1, 2)]
    for kind in ("ext", "inp")
)
JOB_SCRIPT = re.compile(r"\.snakemake/scripts/\w+\.(\w+)\.py")


@dataclass
class Usage:
    wall: float
    cpu: float
    disk: int
    #: The most resident memory of any one job of a rule, its programs included.
    memory: dict[str, int]


def binary_design(codes):
    return Design([[int(bit) for bit in f"{code:04b}"] for code in codes])


def simulated_project(folder, pairs, as_reads=6):
    """Six libraries. Those after the first `as_reads` are given as fragments."""
    genome, bases = dna.read_fasta(DATA / GENOME) if DATA else (Genome({"a": GENOME_SIZE}), None)
    settings = Settings(depth=1000 * pairs / GENOME_SIZE, site_model="sparse")
    readable = dna.readable_bins(bases) if DATA else None
    simulation = Simulation(binary_design(range(1, 11)), settings, genome, readable)
    forms = dict.fromkeys(simulation.libraries, "fragments")
    forms |= dict.fromkeys(simulation.libraries[:as_reads], "reads")
    write_project(folder, simulation, forms, bases)


def real_project(folder, pools, controls, codes):
    folder.mkdir()
    prepare_fasta(DATA / GENOME, folder / "genome.fa", folder / "genome.fa.fai")
    design = binary_design(codes)
    write_design(design, folder / "design.csv")
    rows = [(name, "pool", pool) for name, pool in zip(pools, design.pools, strict=True)]
    rows += [(name, "control", "") for name in controls]
    sheet = pd.DataFrame(rows, columns=["library", "role", "target"])
    reads = (DATA / "ecoli_chip_reads").resolve()
    for mate in (1, 2):
        sheet[f"fq{mate}"] = [reads / f"{name}_R{mate}.fastq.gz" for name in sheet.library]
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


def released_code(folder):
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


def run(way, project, code, cores):
    """Run one way in a copy of the project, which is named after it."""
    shutil.rmtree(project.with_name(way), ignore_errors=True)
    folder = shutil.copytree(project, project.with_name(way), copy_function=os.symlink)
    if way == "plain":
        recipe = plain_recipe(read_table(project / "libraries.tsv"), cores)
        return measure(["bash", "-c", recipe], folder, "plain", code)
    if way == "minimap2":
        (folder / "config.yaml").unlink()
        config = (project / "config.yaml").read_text()
        (folder / "config.yaml").write_text(f"{config}\nalign: {{aligner: minimap2}}\n")
    for package in code.glob("poolpy_*"):
        compileall.compile_dir(package, quiet=1)
    command = [sys.executable, "-m", "poolpy_cli", "run", "--cores", str(cores), "decode"]
    return measure(command, folder, "results", code)


def run_in_turns(ways, project, code, cores, repeats):
    """Each way's run of median wall time. They take turns, since a machine's speed drifts."""
    usages = defaultdict(list)
    for way in ways * repeats:
        usages[way].append(run(way, project, code[way], cores))
    return {way: sorted(runs, key=attrgetter("wall"))[repeats // 2] for way, runs in usages.items()}


def measure(command, folder, output, code):
    """Run a command in `folder`, watching its jobs, its `output` folder and its scratch space."""
    scratch = folder / f"{output}-scratch"
    for path in (scratch, folder / output):
        path.mkdir()
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {
        "TMPDIR": str(scratch),
        "PATH": search_path,
        "PYTHONPATH": str(code),
    }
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


def read_table(path):
    return pd.read_csv(path, sep="\t", dtype={"samples": str, "chrom": str})


def fragment_keys(folder, library):
    """A number for each fragment, from its start and its length."""
    if folder.name != "plain":
        ours = Fragments.load(folder / f"results/fragments/{library}.npz")
        return ours.starts << 16 | ours.lengths
    with pysam.AlignmentFile(folder / f"plain/{library}.bam") as bam:
        offsets = np.cumsum([0, *bam.lengths]).tolist()
        lefts = (read for read in bam if read.is_proper_pair and read.template_length > 0)
        keys = (
            (offsets[read.reference_id] + read.reference_start) << 16 | read.template_length
            for read in lefts
        )
        return np.fromiter(keys, np.int64)


def compare_fragments(ours, theirs):
    """Whether they are the same."""
    counts = np.zeros(3, dtype=int)
    for library in read_table(ours / "libraries.tsv").library:
        one, other = fragment_keys(ours, library), fragment_keys(theirs, library)
        counts += len(one), len(other), len(np.intersect1d(one, other))
    print(f"  fragments of {ours.name}, of {theirs.name}, and of both: {counts.tolist()}")
    return len(set(counts)) == 1


def compare_calls(ours, theirs):
    def calls(folder):
        assignments = event_assignments(read_table(folder / "results/decoded/events.tsv"))
        return assignments[assignments["called"]].reset_index()

    one, other = calls(ours), calls(theirs)
    pairs = one.merge(other, on=["chrom", "sample"])
    near = pairs[(pairs.summit_x - pairs.summit_y).abs() <= TOLERANCE]
    print(
        f"  calls of {ours.name}: {len(one)}, of which {len(one) - near.index_x.nunique()} are not "
        f"{theirs.name}'s; calls of {theirs.name}: {len(other)}, of which "
        f"{len(other) - near.index_y.nunique()} are not {ours.name}'s"
    )


def compare_accuracy(folder):
    """Whether minimap2's F1 and precision are within 0.01 of Bowtie2's."""
    truth, scores = read_table(folder / "project/truth.tsv"), []
    for way in ("bowtie2", "minimap2"):
        score = score_events(read_table(folder / way / "results/decoded/events.tsv"), truth)
        print(f"  {way}: F1 {score.f1:.4f}, precision {score.precision:.4f}, {score}")
        scores.append(np.array([score.f1, score.precision]))
    return bool(np.all(np.abs(scores[0] - scores[1]) <= 0.01))


def describe(usages):
    plain = usages.get("plain")
    for way, usage in usages.items():
        line = f"  {way}: {usage.wall:.0f} s, {usage.cpu:.0f} s of CPU"
        if plain and way != "plain":
            line += f" ({usage.wall / plain.wall:.2f} and {usage.cpu / plain.cpu:.2f} of plain)"
        print(f"{line}, {usage.disk / 1e6:.0f} MB of disk at most")
        for rule, size in sorted(usage.memory.items()):
            print(f"    {rule}: {size / 1e6:.0f} MB of memory at most")


def requirements(folder, usages):
    """Each requirement that these ways can show, and whether it is met."""
    for way in usages.keys() & {"bowtie2", "minimap2"}:
        yield f"no job above 2 GB with {way}", max(usages[way].memory.values()) <= 2e9
    if "bowtie2" not in usages:
        return
    for way in usages.keys() & {"released", "plain"}:
        yield f"the fragments of {way}", compare_fragments(folder / "bowtie2", folder / way)
    if "released" in usages:
        ours, released = usages["bowtie2"], usages["released"]
        yield "no slower than released", ours.wall <= released.wall and ours.cpu <= released.cpu
    if "minimap2" in usages:
        compare_fragments(folder / "minimap2", folder / "bowtie2")
        compare_calls(folder / "minimap2", folder / "bowtie2")
        if folder.name == "simulated":
            yield "minimap2's F1 and precision within 0.01", compare_accuracy(folder)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    cases = ["real", "real-calls"] * bool(DATA) + ["simulated", "paper"]
    parser.add_argument("--cases", nargs="+", choices=cases, default=cases)
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=WAYS)
    parser.add_argument("--pairs", type=int, default=433_000, help="in each simulated library")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=1, help="of each way; the median counts")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the projects")
    options = parser.parse_args()
    makers = {
        # The ChIP libraries are of one protein, so one sample must be in all four pools.
        "real": lambda folder: real_project(folder, CHIP, INPUT, range(6, 16)),
        # That gives few calls. With ChIP in two pools alone, there are enough to compare.
        "real-calls": lambda folder: real_project(
            folder, INPUT[:2] + CHIP[2:], INPUT[2:], range(1, 11)
        ),
        "simulated": lambda folder: simulated_project(folder, options.pairs),
        # Libraries are aligned apart, so one shows the memory that each needs.
        "paper": lambda folder: simulated_project(folder, PAPER_PAIRS, as_reads=1),
    }
    sys.stdout.reconfigure(line_buffering=True)
    verdicts = []
    with tempfile.TemporaryDirectory() as temporary:
        code = dict.fromkeys(options.ways, ROOT)
        if "released" in code:
            code["released"] = released_code(Path(temporary, "code"))
        for case in options.cases:
            print(case)
            folder = (options.keep or Path(temporary)).resolve() / case
            folder.mkdir(parents=True)
            makers[case](folder / "project")
            ways = [way for way in code if case != "paper" or way in ("bowtie2", "minimap2")]
            usages = run_in_turns(ways, folder / "project", code, options.cores, options.repeats)
            describe(usages)
            for requirement, is_met in requirements(folder, usages):
                print(f"  {'met' if is_met else 'NOT MET'}: {requirement}")
                verdicts.append(is_met)
    sys.exit(not all(verdicts))


if __name__ == "__main__":
    main()
