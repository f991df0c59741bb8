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
    "design --samples 1000 --max-positives 2 --method robust --out design.csv",
    "design --samples 1000 --prevalence 1% --method robust --out design.csv",
    "design --samples 1000 --for-peaks --method robust --out design.csv",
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
    print("\nsamples\tD\tone step\trobust\tone wrong pool corrected")
    for positives in (1, 2, 3, 4):
        for samples in (24, 48, 96, 384, 1000):
            requests = [{"one_step": True}, {"method": "robust"}, {"pool_errors": 1}]
            choices = (choose_design(samples, max_positives=positives, **one) for one in requests)
            print(samples, positives, *(len(choice.design.pools) for choice in choices), sep="\t")


def show_risks(choose_design):
    print("\nsamples\tD\tpools\textra positive\tfalse negative\tfalse positive\tswap shows")
    for samples, positives in [(96, 1), (24, 2), (96, 2), (384, 2), (1000, 2), (96, 3)]:
        choice = choose_design(samples, max_positives=positives, one_step=True)
        [risks] = choice.risks[choice.comparison["chosen"]].drop(columns="risk_estimate").values
        print(samples, positives, len(choice.design.pools), *risks, sep="\t")


if __name__ == "__main__":
    time_commands()
    # Imported only now, since a child process counts its parent's memory as its own.
    from poolpy_core.designs import choose_design

    time_calls(choose_design)
    count_pools(choose_design)
    show_risks(choose_design)
