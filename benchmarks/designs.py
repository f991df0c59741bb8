"""Speed, memory and pool counts of the designs.

Each command runs in a process of its own, so its figures include starting Python and writing files.
"""

import os
import subprocess
import sys
import tempfile
import time

COMMANDS = [
    "--help",
    "compare --samples 96 --max-positives 2",
    "compare --samples 1000 --max-positives 2",
    "plan --samples 1000 --prevalence 1%",
    "design --samples 10000 --max-positives 5 --out design.csv",
    "design --samples 10000 --max-positives 5 --one-step --out design.csv",
    "check design.csv",
    "design --samples 100000 --max-positives 10 --out design.csv",
    "design --samples 100000 --max-positives 10 --one-step --out design.csv",
]
CALLS = [
    (96, {"max_positives": 2}),
    (1000, {"max_positives": 2}),
    (1000, {"max_positives": 5}),
    (1000, {"prevalence": 0.01}),
    (1000, {"prevalence": 0.01, "max_pool_size": 16}),
]


def time_commands():
    print("wall s\tCPU s\tpeak MB\tcommand")
    with tempfile.TemporaryDirectory() as folder:
        for words in COMMANDS:
            start = time.perf_counter()
            command = [sys.executable, "-m", "poolpy_cli", *words.split()]
            quiet = subprocess.DEVNULL
            process = subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                sys.exit(f"poolpy {words} failed")
            wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
            print(f"{wall:.2f}\t{cpu:.2f}\t{usage.ru_maxrss / 1024:.0f}\tpoolpy {words}")


def time_calls(choose_design):
    print("\nwall s\tCPU s\tcall")
    for samples, settings in CALLS:
        wall, cpu = time.perf_counter(), time.process_time()
        choose_design(samples, **settings)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(f"{wall:.2f}\t{cpu:.2f}\tchoose_design({samples}, {settings})")


def count_pools(choose_design):
    print("\nsamples\tD\tone step\tself-checking\tone wrong pool")
    for positives in (1, 2, 3, 4):
        for samples in (24, 48, 96, 384, 1000):
            table = choose_design(samples, max_positives=positives, one_step=True).comparison
            tolerant = choose_design(samples, max_positives=positives, pool_errors=1).comparison
            counts = [one["pools"].min() for one in (table, table.query("self_checking"), tolerant)]
            print(samples, positives, *counts, sep="\t")


def count_misreadings(choose_design):
    import numpy as np
    import pandas as pd

    from poolpy_core.readouts import decode

    print("\nsamples\tD\tof 1,000 readouts with D + 1 positives, taken for sound")
    rng = np.random.default_rng(0)
    for samples, positives in [(24, 2), (96, 2), (384, 2), (1000, 2), (96, 3)]:
        design = choose_design(samples, max_positives=positives, one_step=True).design
        truths = [rng.choice(samples, positives + 1, replace=False) for _ in range(1000)]
        readouts = pd.DataFrame(design.matrix[truths].any(axis=1), columns=design.pools)
        statuses = decode(design, readouts, max_positives=positives)["status"]
        print(samples, positives, (statuses == "unique").sum(), sep="\t")


if __name__ == "__main__":
    time_commands()
    # Imported only now, since a child process counts its parent's memory as its own.
    from poolpy_core.designs import choose_design

    time_calls(choose_design)
    count_pools(choose_design)
    count_misreadings(choose_design)
