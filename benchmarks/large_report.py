"""The report's size and speed on made-up results.

By default there are 100,000 events of 96 samples on a plant-sized genome. With --table they are the
features of a count table, for 10,000 samples in 40 pools.
"""

import argparse
import resource
import tempfile
import time
from itertools import combinations, islice
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core import Design, write_design
from poolpy_core.errors import Problems
from poolpy_core.tables import write_table
from poolpy_seq.analysis.targets import event_summits, target_genes
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.coverage import write_bigwig
from poolpy_seq.project.config import check_config
from poolpy_seq.report.page import write_report
from poolpy_seq.report.run_data import load_run

SAMPLES = 96
GENOME = Genome({f"Chr{number}": 24_000_000 for number in range(1, 6)})
STATUSES = {"unique": 0.8, "ambiguous": 0.1, "nonspecific": 0.02, "background": 0.08}


def made_up_events(rng, design, count):
    starts = np.sort(rng.choice(GENOME.size // 1000, count, replace=False)) * 1000
    starts += rng.integers(400, size=count)
    owners, rivals = rng.integers(len(design.samples), size=(2, count))
    names = np.array(design.samples, dtype=object)
    events = GENOME.intervals(starts, starts + rng.integers(300, 600, count))
    events.insert(0, "event", [f"E{number + 1}" for number in range(count)])
    events["summit"] = events["start"] + rng.integers(100, 300, count)
    events["status"] = rng.choice(list(STATUSES), count, p=list(STATUSES.values()))
    events["samples"] = np.where(events["status"].isin(["unique", "ambiguous"]), names[owners], "")
    events["probability"] = rng.uniform(0.9, 1, count)
    events["runner_up"], events["runner_up_probability"] = names[rivals], 1 - events["probability"]
    is_open = events["status"] == "ambiguous"
    events["candidates"] = np.where(is_open, names[owners] + "," + names[rivals], "")
    folds = 1 + design.matrix[owners] * rng.lognormal(2, 1, (count, 1))
    folds *= rng.lognormal(0, 0.3, folds.shape)
    return events.join(pd.DataFrame(folds, columns=design.pools).add_prefix("enrichment_")), starts


def assignments_of(events):
    """Each event's sample, and the rival of an ambiguous one."""
    rows = events.assign(row=events.index + 1, called=events["status"] == "unique")
    rows["strength"] = events.filter(like="enrichment_").max(axis=1)
    rivals = rows[rows["status"] == "ambiguous"].assign(samples=rows["runner_up"], probability=0.1)
    rows = pd.concat([rows[rows["samples"] != ""], rivals]).rename(columns={"samples": "sample"})
    return rows[["row", "event", "summit", "sample", "probability", "strength", "called"]]


def write_tables(folder, design, **tables):
    paths = {name: folder / f"{name}.tsv" for name in (*tables, "design", "reasons")}
    for name, table in tables.items():
        write_table(table, paths[name])
    write_design(design, paths["design"])
    paths["reasons"].write_text("It is made up.\n")
    return paths


def write_table_run(folder, count):
    """Each of a sample's four digits picks one of ten pools."""
    digits = np.arange(10_000)[:, None] // 10 ** np.arange(4) % 10
    design = Design(np.eye(10)[digits].reshape(-1, 40))
    events, _ = made_up_events(np.random.default_rng(0), design, count)
    features = events.drop(columns=["chrom", "start", "end", "summit"])
    features = features.rename(columns={"event": "feature"})
    assignments = assignments_of(events).drop(columns=["event", "summit"])
    return write_tables(folder, design, features=features, assignments=assignments), []


def write_run(folder, count, pools):
    rng = np.random.default_rng(0)
    codes = islice(combinations(range(pools), 2), 0, None, pools * (pools - 1) // 2 // SAMPLES)
    design = Design([[pool in code for pool in range(pools)] for code in islice(codes, SAMPLES)])
    events, starts = made_up_events(rng, design, count)
    gene_starts = np.arange(0, GENOME.size, 4000)
    genes = GENOME.intervals(gene_starts, gene_starts + 2500)
    names = [f"AT{number:07}" for number in genes.index]
    genes = genes.assign(strand=rng.choice(["+", "-"], len(genes)), gene=names, gene_id=names)

    assignments = assignments_of(events).drop(columns="row")
    targets = target_genes(event_summits(events, assignments), genes, 1000, {})
    paths = write_tables(
        folder, design, events=events, assignments=assignments, genes=genes, targets=targets
    )
    paths["tracks"] = [folder / f"{pool}.bw" for pool in design.pools]
    edges = np.union1d(GENOME.bounds, [starts, starts + 300])
    for pool, path in zip(design.pools, paths["tracks"], strict=True):
        heights = np.ones(len(edges) - 1)
        heights[np.searchsorted(edges, starts)] = events[f"enrichment_{pool}"]
        write_bigwig(path, GENOME, edges[:-1], edges[1:], heights)
    return paths, [{"role": "pool", "target": pool} for pool in design.pools]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=100_000)
    parser.add_argument("--pools", type=int, default=15, help="at least 15")
    parser.add_argument("--table", action="store_true")
    parser.add_argument("--keep", type=Path, help="a folder to leave the page in")
    options = parser.parse_args()
    given = {"design": {"samples": SAMPLES}, "simulated": True}
    if options.table:
        given["signal"], options.pools = "counts", 40
    config = check_config(given, "config", Problems()).settings
    with tempfile.TemporaryDirectory() as scratch:
        if options.table:
            paths, sheet = write_table_run(Path(scratch), options.events)
        else:
            paths, sheet = write_run(Path(scratch), options.events, options.pools)
        page = (options.keep or Path(scratch)) / "report.html"
        cpu, wall = time.process_time(), time.perf_counter()
        write_report(load_run(paths, config=config, sheet=sheet), page, page.parent / "plots")
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        is_whole = "To keep this page small" not in page.read_text(encoding="utf-8")
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print("events\tpools\tpage_mb\tall_listed\tcpu_s\twall_s\tpeak_mb")
        print(
            f"{options.events}\t{options.pools}\t{page.stat().st_size / 1e6:.1f}\t{is_whole}\t"
            f"{cpu:.1f}\t{wall:.1f}\t{memory:.0f}"
        )


if __name__ == "__main__":
    main()
