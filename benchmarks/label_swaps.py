"""How often the label check names a swap of two pools, and how often it raises a false alarm.

Each experiment is simulated and decoded once, with a third of its factors inactive. What is known
is then drawn many times: for all factors, for 30% of them or for one, either half of their sites
or their motif. Each draw is checked with the right labels, and with two random pools exchanged.
With POOLPY_TEST_DATA set, the sites lie at RegulonDB's positions, where factors share promoters.
"""

import argparse
import os
import tempfile
import time
from collections import Counter, defaultdict
from itertools import combinations, islice
from pathlib import Path

import numpy as np
import pysam

from poolpy_core import Design
from poolpy_seq.analysis import labels
from poolpy_seq.analysis.motifs.sequences import encode
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.simulation import RealSites, Settings, Simulation, dna

POOLS = {10: 5, 28: 8, 96: 15}
DRAWS = 10
OUTCOMES = ("false_alarm", "confirmed", "swap_named", "other_named", "swap_confirmed")


def simulate(samples, seed, real_sites):
    codes = islice(combinations(range(POOLS[samples]), 2), samples)
    design = Design([[pool in code for pool in range(POOLS[samples])] for code in codes])
    dead = np.random.default_rng(seed).choice(design.samples, samples // 3, replace=False)
    return Simulation(design, Settings(seed=seed, dead=tuple(dead)), real_sites=real_sites)


def motif_matches(simulation, events):
    bases = dna.random_bases(simulation)
    dna.plant_motifs(simulation, bases)
    motifs = {
        sample: [np.eye(4)[encode([consensus])[0]]]
        for sample, consensus in dna.consensus_motifs(simulation).items()
    }
    with tempfile.TemporaryDirectory() as folder:
        fasta = Path(folder) / "genome.fa"
        fasta.write_bytes(f">{simulation.genome.contigs[0]}\n".encode() + bases.tobytes() + b"\n")
        pysam.faidx(str(fasta))
        return [*labels.motif_matches(events, motifs, fasta, 100)]


def trial(design, events, matches, rng):
    """Whether each of OUTCOMES happened."""
    right = labels.check_labels(design, events, matches).swaps["status"]
    pair = tuple(design.pools[one] for one in sorted(rng.choice(len(design.pools), 2, False)))
    columns = [f"enrichment_{pool}" for pool in pair]
    exchanged = events.rename(columns=dict(zip(columns, columns[::-1], strict=True)))
    swaps = labels.check_labels(design, exchanged, matches).swaps
    named = [*labels.likeliest_swaps(swaps)[["pool_1", "pool_2"]].itertuples(False, None)]
    return (
        right.eq("suspected").any(),
        right.eq("excluded").all(),
        pair in named,
        bool(named) and pair not in named,
        swaps["status"].eq("excluded").all(),
    )


def measure(samples, seeds, real_sites):
    counts = defaultdict(Counter)
    for seed in seeds:
        simulation, rng = simulate(samples, seed, real_sites), np.random.default_rng(seed)
        design, events = simulation.design, decode_by_likelihood(simulation.experiment()).events
        motifs = motif_matches(simulation, events)
        for _ in range(DRAWS):
            half = simulation.truth.sample(frac=0.5, random_state=rng)
            sites = [*labels.site_matches(events, half, simulation.genome.size)]
            for source, matches in (("sites", sites), ("motifs", motifs)):
                for count in (samples, round(0.3 * samples), 1):
                    known = set(rng.choice(design.samples, count, replace=False))
                    chosen = [one for one in matches if one.sample in known]
                    outcomes = zip(OUTCOMES, trial(design, events, chosen, rng), strict=True)
                    counts[source, count].update(name for name, happened in outcomes if happened)
    for key, count in counts.items():
        cells = (count[name] for name in OUTCOMES)
        print(samples, POOLS[samples], *key, len(seeds) * DRAWS, *cells, sep="\t", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, nargs="+", choices=POOLS, default=list(POOLS))
    parser.add_argument("--experiments", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1000)
    options = parser.parse_args()
    data = os.environ.get("POOLPY_TEST_DATA")
    real_sites = RealSites.read(Path(data, "regulondb/TF-RISet.tsv.gz")) if data else None
    print("factors", "pools", "known", "known_for", "trials", *OUTCOMES, sep="\t")
    for samples in options.samples:
        measure(samples, range(options.seed, options.seed + options.experiments), real_sites)
    print(f"{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
