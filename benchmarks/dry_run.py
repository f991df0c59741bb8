"""How long the workflow takes to check and plan an experiment of many libraries.

python benchmarks/dry_run.py [LIBRARIES]
"""

import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from poolpy_core import write_design
from poolpy_core.designs import choose_design

SAMPLES = 384
CONTROLS = 8


def write_project(folder: Path, libraries: int) -> None:
    """Two replicates of each pool, controls, and single assays for the rest, all paired reads."""
    design = choose_design(SAMPLES, for_peaks=True).design
    write_design(design, folder / "design.csv")
    roles = [("pool", pool) for pool in design.pools] * 2 + [("control", "")] * CONTROLS
    roles += [("single", design.samples[n % SAMPLES]) for n in range(libraries - len(roles))]
    rows = ["library\trole\ttarget\tfq1\tfq2"]
    for number, (role, target) in enumerate(roles):
        mates = [f"L{number}_R{mate}.fastq" for mate in (1, 2)]
        for name in mates:
            (folder / name).write_text(f"@{name}\nACGT\n+\nIIII\n")
        rows.append("\t".join([f"L{number}", role, target, *mates]))
    (folder / "libraries.tsv").write_text("\n".join(rows))
    (folder / "genome.fa").write_text(">contig\nACGT\n")
    (folder / "config.yaml").write_text(
        "design: {file: design.csv}\nlibraries: libraries.tsv\nreference: {fasta: genome.fa}\n"
    )


def main(libraries: int = 500) -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_project(Path(folder), libraries)
        started = time.perf_counter()
        command = [sys.executable, "-m", "poolpy_cli", "run", "--dry-run"]
        printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        wall = time.perf_counter() - started
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    jobs = re.findall(r"^total +(\d+)", printed.stdout, re.MULTILINE)[0]
    print(
        f"{libraries} libraries, {jobs} jobs: {wall:.1f} s wall, "
        f"{used.ru_utime + used.ru_stime:.1f} s CPU, {used.ru_maxrss / 1024:.0f} MB"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
