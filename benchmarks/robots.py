"""Time `poolpy robot` for 10,000 samples in every format: python benchmarks/robots.py

The time is that of the whole command, from starting Python to the last file. Each sample goes
into 5 of 500 pools, at equal concentration from a sheet of stocks.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from poolpy_core import Design, write_design
from poolpy_core.robots import FORMATS

SAMPLES, LAYERS, POOLS_PER_LAYER = 10_000, 5, 100


def write_inputs(folder: Path) -> None:
    random = np.random.default_rng(0)
    matrix = np.zeros((SAMPLES, LAYERS * POOLS_PER_LAYER), bool)
    for layer in range(LAYERS):
        pools = layer * POOLS_PER_LAYER + random.permutation(SAMPLES) % POOLS_PER_LAYER
        matrix[np.arange(SAMPLES), pools] = True
    design = Design(matrix)
    write_design(design, folder / "design.csv")
    lines = [f"{name},{random.uniform(20, 36):.1f}\n" for name in design.samples]
    (folder / "stocks.csv").write_text("sample,concentration\n" + "".join(lines))


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    print("format\tcpu_s\twall_s\toutcome")
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        for format in FORMATS:
            command = [sys.executable, "-m", "poolpy_cli", "robot", "design.csv", "--out", format]
            command += ["--format", format, "--volume", "2", "--equal", "concentration"]
            command += ["--sample-sheet", "stocks.csv"]
            cpu, wall = children_cpu(), time.perf_counter()
            result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            cpu, wall = children_cpu() - cpu, time.perf_counter() - wall
            outcome = result.stderr if result.returncode else f"{len(result.stdout.split())} files"
            print(f"{format}\t{cpu:.2f}\t{wall:.2f}\t{outcome[:90].strip()}", flush=True)


if __name__ == "__main__":
    main()
