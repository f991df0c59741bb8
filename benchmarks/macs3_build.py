"""Compares two builds of MACS3 on the same fragments: their CPU time, and their peaks.

python benchmarks/macs3_build.py .venv/bin/macs3 OTHER/bin/macs3
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

GENOME, FRAGMENTS, SITES = 4_600_000, 1_000_000, 500
REPEATS = 2


def write_fragments(path: Path, share_in_sites: float, seed: int) -> None:
    rng = np.random.default_rng(seed)
    starts = rng.integers(0, GENOME - 1000, FRAGMENTS)
    bound = rng.random(FRAGMENTS) < share_in_sites
    sites = np.linspace(1000, GENOME - 2000, SITES).astype(int)
    starts[bound] = rng.choice(sites, bound.sum()) - rng.integers(0, 200, bound.sum())
    ends = starts + rng.integers(100, 400, FRAGMENTS)
    np.savetxt(path, np.column_stack([starts, ends]), "chr1\t%d\t%d")


def call_peaks(program: str, folder: Path) -> tuple[float, bytes]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    files = ["-f", "BEDPE", "-t", "treatment.bedpe", "-c", "control.bedpe", "-n", "called"]
    command = [Path(program).absolute(), "callpeak", *files, "--keep-dup", "all", "-g", str(GENOME)]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return seconds, (folder / "called_peaks.narrowPeak").read_bytes()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_fragments(Path(scratch, "treatment.bedpe"), 0.1, seed=1)
        write_fragments(Path(scratch, "control.bedpe"), 0, seed=2)
        runs = [(one, *call_peaks(one, Path(scratch))) for one in sys.argv[1:] * REPEATS]
    for program, seconds, peaks in runs:
        print(f"{program}: {seconds:.1f} s of CPU, {len(peaks.splitlines())} peaks")
    print("Identical peak files:", len({peaks for *_, peaks in runs}) == 1)
