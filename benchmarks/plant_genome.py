"""Memory and time of each job for a plant-sized experiment that is given as fragments.

At --scale 1 it has 120 Mb in 7 contigs, 96 factors with 500 sites each, and 15 pools and 2 controls
of 5 million fragments. Each scale shrinks genome, sites and fragments alike, so time per scale is
constant if growth is linear.

python -m benchmarks.plant_genome                  scales 0.1 and 0.3, in about 5 minutes of CPU
python -m benchmarks.plant_genome --scale 0.25 1   the full size

MACS3 runs on one pool, since the likelihood decoder does not read its peaks. `--targets decode`
runs it on all, and makes pool_peaks.tsv.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from poolpy_core.designs import choose_design
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.simulation import Settings, Simulation
from poolpy_seq.simulation.demo import compare_with_truth
from poolpy_seq.simulation.project_folder import TRUTH_FILE, write_project

# Five chromosomes and two organelles, as in Arabidopsis.
CONTIGS_MB = (30.5, 19.8, 23.5, 18.7, 26.98, 0.37, 0.15)
FRAGMENTS, SAMPLES, SITES_PER_SAMPLE = 5_000_000, 96, 500
MOST_MB = 4096
# The most by which CPU time per scale may rise from one scale to the next.
MOST_GROWTH = 1.25
TARGETS = ["results/decoded/events.tsv", "results/peaks/P1.narrowPeak"]


def simulate(folder, scale):
    lengths = {f"Chr{n}": round(mb * 1e6 * scale) for n, mb in enumerate(CONTIGS_MB, start=1)}
    settings = Settings(
        depth=FRAGMENTS / sum(CONTIGS_MB) / 1000,
        sites_per_sample=SITES_PER_SAMPLE * scale,
        site_model="sparse",
    )
    design = choose_design(SAMPLES, for_peaks=True).design
    simulation = Simulation(design, settings, Genome(lengths))
    write_project(folder, simulation, dict.fromkeys(simulation.libraries, "fragments"))


def job_costs(folder):
    """By rule, from the workflow's own benchmark files, which sample memory as a job runs."""
    root = folder / "logs/benchmarks"
    jobs = pd.concat(
        pd.read_csv(path, sep="\t").assign(
            rule=path.relative_to(root).parts[0].removesuffix(".tsv")
        )
        for path in root.rglob("*.tsv")
    )
    return jobs.groupby("rule").agg(
        jobs=("s", "size"), wall_s=("s", "sum"), largest_mb=("max_rss", "max")
    )


def measure(folder, scale, cores, targets):
    began = time.process_time()
    simulate(folder, scale)
    own_s = time.process_time() - began
    own_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"\nscale {scale:g}: simulated in {own_s:.0f} s of CPU, {own_mb:.0f} MB")

    before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    command = [sys.executable, "-m", "poolpy_cli", "run", "--cores", str(cores), *targets]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr[-4000:])
    after, wall = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter() - began
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    costs = job_costs(folder)
    print(costs.round().to_string())
    print(compare_with_truth(folder / "results/decoded/events.tsv", folder / TRUTH_FILE)[1])
    # Sampling can miss a brief peak, which the kernel's figure for the largest process cannot.
    largest = max(costs["largest_mb"].max(), after.ru_maxrss / 1024)
    return {"scale": scale, "wall_s": wall, "cpu_s": cpu, "largest_job_mb": largest}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--scale", type=float, nargs="+", default=[0.1, 0.3])
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--targets", nargs="+", default=TARGETS)
    options = parser.parse_args()
    rows = []
    for scale in sorted(options.scale):
        with tempfile.TemporaryDirectory() as folder:
            rows.append(measure(Path(folder), scale, options.cores, options.targets))
    table = pd.DataFrame(rows)
    table["cpu_s_per_scale"] = table["cpu_s"] / table["scale"]
    print(f"\n{table.to_string(index=False, float_format=lambda number: f'{number:.4g}')}")
    if table["largest_job_mb"].max() > MOST_MB:
        sys.exit(f"A job took more than {MOST_MB} MB.")
    if (table["cpu_s_per_scale"] / table["cpu_s_per_scale"].shift()).max() > MOST_GROWTH:
        sys.exit("CPU time grew faster than the genome.")


if __name__ == "__main__":
    main()
