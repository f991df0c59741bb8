"""How often the built-in search finds a planted motif, and how often it finds one in nothing.

With POOLPY_TEST_DATA set, it also searches E. coli at random places and at RegulonDB's sites.
"""

import gzip
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pysam

from poolpy_core import Design
from poolpy_seq.analysis.known_sites import read_known_sites
from poolpy_seq.analysis.motifs.motif import find_motif, motif_similarity
from poolpy_seq.analysis.motifs.sequences import encode, shuffled, summit_sequences
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.simulation import Settings, Simulation, dna

SIZES = (5, 10, 15, 20, 40)
TRIALS = 40
FACTORS = ("CRP", "Fur", "LexA", "PurR", "ArgR", "Cra", "PdhR", "MetJ", "TorR", "GlpR", "UxuR")
rng = np.random.default_rng(101)


def indexed(path, content):
    path.write_bytes(content)
    pysam.faidx(str(path))
    return path


def around(fasta, contig, centres):
    """Summits miss their sites, as called ones do."""
    summits = np.asarray(centres) + rng.normal(0, 15, len(centres)).astype(int)
    peaks = pd.DataFrame({"chrom": contig, "summit": summits, "strength": 1})
    return summit_sequences(fasta, peaks, 100, 300)


def planted(folder):
    simulation = Simulation(
        Design(np.eye(160)), Settings(sites_per_sample=50, seed=101, site_model="sparse")
    )
    bases = dna.random_bases(simulation)
    dna.plant_motifs(simulation, bases)
    fasta = indexed(folder / "simulated.fa", b">sim1\n" + bases.tobytes() + b"\n")
    consensus = dna.consensus_motifs(simulation)
    samples = [pair for pair in simulation.truth.groupby("sample") if len(pair[1]) >= max(SIZES)]
    print("sites\ttrials\tplanted_found\twrong_motif\tin_shuffled\tin_random")
    for size in SIZES:
        counts = np.zeros(4, int)
        for sample, sites in samples[:TRIALS]:
            sequences = around(fasta, "sim1", sites["summit"][:size])
            truth = np.eye(4)[encode([consensus[sample]])[0]]
            if motif := find_motif(sequences):
                counts[int(motif_similarity(motif.matrix, truth) < 0.8)] += 1
            counts[2] += bool(find_motif(shuffled(sequences, rng)))
            counts[3] += bool(find_motif(rng.integers(4, size=(size, 100), dtype=np.uint8)))
        print(size, len(samples[:TRIALS]), *counts, sep="\t")


def real(folder, data):
    content = gzip.decompress((data / "genome/NC_000913.3.fa.gz").read_bytes())
    fasta = indexed(folder / "ecoli.fa", content)
    genome = Genome.read(f"{fasta}.fai")
    print("\nrandom_places\ttrials\tmotifs_found")
    for size, trials in ((10, 20), (40, 20), (300, 10)):
        places = rng.integers(genome.size, size=(trials, size))
        found = sum(bool(find_motif(around(fasta, genome.contigs[0], row))) for row in places)
        print(size, trials, found, sep="\t")
    print("\nfactor\tsequences\tconsensus\tlog10_p")
    known = read_known_sites(data / "regulondb/TF-RISet.tsv.gz", FACTORS, genome, fasta)
    for factor, sites in known.groupby("sample"):
        sequences = around(fasta, genome.contigs[0], (sites["start"] + sites["end"]) // 2)
        motif = find_motif(sequences)
        answer = f"{motif.consensus}\t{motif.log10_p:.0f}" if motif else "none"
        print(factor, len(sequences), answer, sep="\t")


def main():
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as scratch:
        planted(Path(scratch))
        if data := os.environ.get("POOLPY_TEST_DATA"):
            real(Path(scratch), Path(data))
    print(
        f"\n{time.process_time():.0f} s of CPU, {time.perf_counter() - started:.0f} s of wall time"
    )


if __name__ == "__main__":
    main()
