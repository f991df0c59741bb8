"""Speed and accuracy of readout decoding, on simulated readouts.

Usage: python benchmarks/readouts.py [speed] [errors] [thresholds] [chances]
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core import write_design
from poolpy_core.designs import choose_design
from poolpy_core.names import split_names
from poolpy_core.readouts import Decoding, call_pools, decode

# Readouts, samples, most positives, share of pools flipped, and whether the limit is given.
SPEED_CASES = [
    (1_000_000, 96, 2, 0, True),
    (1_000_000, 96, 2, 0, False),
    (1_000_000, 96, 2, 0.01, True),
    (1_000, 10_000, 5, 0, True),
    (1_000, 10_000, 5, 0, False),
    (1, 10_000, 5, None, True),
]
# Method, errors that it is made for, errors allowed, positives, and false-negative pools.
ERROR_CASES = [
    ("std", 0, 0, 2, 1),
    ("std", 0, 1, 2, 1),
    ("auto", 0, 0, 2, 1),
    ("auto", 1, 1, 2, 1),
    ("std", 0, 0, 3, 0),
    ("auto", 0, 0, 3, 0),
]
NOISE = {
    "20% on a baseline": lambda dose, r: (1 + dose) * r.lognormal(0, 0.2, dose.shape),
    "counts": lambda dose, r: r.poisson(5 * (1 + dose)),
    "control subtracted": lambda dose, r: dose + r.normal(0, 0.3, dose.shape),
    "long-tailed": lambda dose, r: dose + r.lognormal(0, 0.7, dose.shape),
    "cut off at zero": lambda dose, r: (dose + r.normal(0, 0.3, dose.shape)).clip(0),
}


def one_step(samples, positives, **options):
    return choose_design(samples, max_positives=positives, one_step=True, **options).design


def frame(design, rows):
    return pd.DataFrame(rows, columns=list(design.pools))


def write_case(folder, count, samples, positives, flipped):
    """Write the files for the command, and return the same for the call."""
    random = np.random.default_rng(0)
    design = one_step(samples, positives)
    rows = np.full((count, len(design.pools)), flipped is None)
    sizes = random.integers(positives + 1, size=count)
    for nth in range(positives):
        rows |= design.matrix[random.integers(samples, size=count)] & (sizes > nth)[:, None]
    if flipped:
        rows ^= random.random(rows.shape, np.float32) < flipped
    write_design(design, folder / "design.csv")
    text = np.full((count, 2 * len(design.pools)), ord(","), np.uint8)
    text[:, 1::2] = rows + np.uint8(ord("0"))
    with (folder / "readouts.csv").open("wb") as stream:
        stream.write(",".join(["readout", *design.pools]).encode() + b"\n")
        stream.writelines(b"gene%d%s\n" % (n, row.tobytes()) for n, row in enumerate(text))
    return design, frame(design, rows)


def time_call(folder, count, samples, positives, flipped, is_given):
    design, readouts = write_case(folder, count, samples, positives, flipped)
    wall, cpu = time.perf_counter(), time.process_time()
    decode(design, readouts, max_positives=positives if is_given else None)
    return len(design.pools), time.perf_counter() - wall, time.process_time() - cpu


def time_command(folder, flags):
    words = ["decode", "design.csv", "readouts.csv", "--out", "decoded.tsv", *flags]
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "poolpy_cli", *words], cwd=folder, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"poolpy {' '.join(words)} failed")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def speed():
    print("readouts\tdesign\tpools\tflipped\tlimit\tcall wall/CPU s\tcommand wall/CPU s\tpeak MB")
    for case in SPEED_CASES:
        count, samples, positives, flipped, is_given = case
        # A process of its own, as a command's peak memory starts from its parent's.
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1) as worker:
            pools, call_wall, call_cpu = worker.submit(time_call, Path(folder), *case).result()
            wall, cpu, peak = time_command(folder, ["--max-positives", str(positives)] * is_given)
        print(
            f"{count:,}\t({samples}, {positives})\t{pools}\t"
            f"{'all positive' if flipped is None else flipped}\t{'given' if is_given else 'none'}\t"
            f"{call_wall:.2f}/{call_cpu:.2f}\t{wall:.2f}/{cpu:.2f}\t{peak:.0f}"
        )


def score(design, table, truths):
    """Readouts that are right, left open, given a false call, and silently short of a positive."""
    tally = dict.fromkeys(["right", "open", "false call", "missed"], 0)
    for row, truth in zip(table.itertuples(), truths, strict=True):
        names = {design.samples[sample] for sample in truth}
        called, candidates = set(split_names(row.positives)), set(split_names(row.candidates))
        if called - names:
            tally["false call"] += 1
        elif row.status != "inconsistent" and names - called - candidates:
            tally["missed"] += 1
        else:
            tally["open" if row.status in ("ambiguous", "inconsistent") else "right"] += 1
    return "\t".join(f"{count} {outcome}" for outcome, count in tally.items())


def errors():
    print("96 samples, designs for 2 positives, 1,000 readouts")
    for method, made_for, allowed, positives, lost in ERROR_CASES:
        random = np.random.default_rng(0)
        design = one_step(96, 2, method=method, pool_errors=made_for)
        truths = [random.choice(96, positives, replace=False) for _ in range(1000)]
        rows = np.array([design.matrix[truth].any(axis=0) for truth in truths])
        for row in rows:
            row[random.choice(np.flatnonzero(row), lost)] = False
        table = decode(design, frame(design, rows), max_positives=2, pool_errors=allowed)
        is_cautioned = table["doubtful_pools" if lost else "masked"] != ""
        is_wrong = [
            row.status in ("unique", "corrected", "negative")
            and set(split_names(row.positives)) != {design.samples[sample] for sample in truth}
            for row, truth in zip(table.itertuples(), truths, strict=True)
        ]
        print(
            f"{method}, {len(design.pools)} pools, {positives} positives, {lost} false negative, "
            f"--pool-errors {allowed}\t{score(design, table, truths)}\t"
            f"{(~is_cautioned & np.array(is_wrong)).sum()} wrong without a caution"
        )


def thresholds():
    print("96 samples, 0 to 2 positives of about 20 times the background, 1,000 readouts")
    design = one_step(96, 2)
    for name, measure in NOISE.items():
        random = np.random.default_rng(0)
        truths = [random.choice(96, number % 3, replace=False) for number in range(1000)]
        doses = np.array([random.lognormal(3, 0.7, len(t)) @ design.matrix[t] for t in truths])
        levels = frame(design, measure(doses * random.lognormal(0, 0.3, doses.shape), random))
        alone = pd.concat([call_pools(levels[row : row + 1]).calls for row in range(len(levels))])
        for how, calls in ("one table", call_pools(levels).calls), ("one by one", alone):
            print(f"{name}, {how}\t{score(design, decode(design, calls, max_positives=2), truths)}")


def chances():
    rates = {"sensitivity": 0.95, "specificity": 0.98}
    print(f"96 samples at a prevalence of 2%, {rates}, 200 readouts")
    random = np.random.default_rng(0)
    design = one_step(96, 2)
    truth = random.random((200, 96)) < 0.02
    reads_yes = np.where(truth @ design.matrix, rates["sensitivity"], 1 - rates["specificity"])
    decoding = Decoding(design, frame(design, random.random(reads_yes.shape) < reads_yes))

    start = time.process_time()
    found = decoding.probabilities(prevalence=0.02, **rates)
    print(f"probabilities: {(time.process_time() - start) / 200:.2f} CPU s a readout")
    found["positive"] = truth[
        found["readout"], pd.Index(design.samples).get_indexer(found["sample"])
    ]
    bands = pd.cut(found["probability"], [0, 0.01, 0.1, 0.5, 0.9, 1], include_lowest=True)
    by_band = found.groupby(bands, observed=True)
    print(by_band[["probability", "positive"]].mean().assign(samples=by_band.size()).round(4))

    start = time.process_time()
    estimates = decoding.prevalence(**rates)
    covered = (estimates["prevalence_low"] <= 0.02) & (estimates["prevalence_high"] >= 0.02)
    print(
        f"prevalence: {(time.process_time() - start) / 200:.2f} CPU s a readout, median "
        f"{estimates['prevalence'].median():.4f}, the 95% interval holds it in {covered.mean():.1%}"
    )


if __name__ == "__main__":
    PARTS = {part.__name__: part for part in (speed, errors, thresholds, chances)}
    for name in sys.argv[1:] or PARTS:
        print(f"\n# {name}")
        PARTS[name]()
