import io
import os
import shutil
import subprocess
import sys
from collections import Counter
from itertools import pairwise, permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pysam
import pytest

from poolpy_core import InputError
from poolpy_seq.analysis.known_sites import read_known_sites
from poolpy_seq.analysis.motifs.meme import search_with_meme
from poolpy_seq.analysis.motifs.motif import Motif, find_motif, log_bayes_factor, motif_similarity
from poolpy_seq.analysis.motifs.motif_files import read_motifs, scientific, write_meme
from poolpy_seq.analysis.motifs.search import search
from poolpy_seq.analysis.motifs.sequences import decode, encode, shuffled, summit_sequences
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.simulation import dna
from poolpy_seq.simulation.assay import Simulation
from poolpy_seq.simulation.settings import Settings


def matrix_of(consensus):
    return np.array([[0.25] * 4 if c == "N" else np.eye(4)["ACGT".index(c)] for c in consensus])


def random_sequences(rng, count):
    return rng.integers(4, size=(count, 100), dtype=np.uint8)


def planted(rng, consensus, count, holders):
    sequences = random_sequences(rng, count)
    for sequence in sequences[:holders]:
        site = np.array([rng.choice(4, p=0.9 * row + 0.025) for row in matrix_of(consensus)])
        start = rng.integers(20, 60)
        sequence[start : start + len(site)] = site if rng.random() < 0.5 else 3 - site[::-1]
    return sequences


def fasta_of(folder, text):
    (folder / "genome.fa").write_text(f">c\n{text}\n")
    pysam.faidx(str(folder / "genome.fa"))
    return folder / "genome.fa"


def peaks_at(summits):
    return pd.DataFrame({"chrom": "c", "summit": summits, "strength": 1.0})


def test_the_simulators_motifs_are_recovered(paper_design, tmp_path):
    simulation = Simulation(
        paper_design, Settings(sites_per_sample=25, seed=3, site_model="sparse")
    )
    bases = dna.random_bases(simulation)
    dna.plant_motifs(simulation, bases)
    fasta, rng = fasta_of(tmp_path, bases.tobytes().decode()), np.random.default_rng(0)
    matches = []
    for sample, sites in simulation.truth.groupby("sample"):
        if len(sites) >= 15:
            peaks = peaks_at(sites["summit"] + rng.integers(-25, 25, len(sites)))
            motif = find_motif(summit_sequences(fasta, peaks, 100, 40))
            truth = matrix_of(dna.consensus_motifs(simulation)[sample])
            matches.append(motif_similarity(motif.matrix, truth))
    assert len(matches) >= 4
    assert min(matches) > 0.9


@pytest.mark.parametrize(
    ("consensus", "count", "holders"),
    [("TGTGANNNNNNTCACA", 25, 25), ("TGACGTGG", 40, 40), ("GCTGAATCGATTCA", 80, 25)],
)
def test_spaced_short_and_rare_motifs_are_found(consensus, count, holders):
    motif = find_motif(planted(np.random.default_rng(1), consensus, count, holders))
    assert motif_similarity(motif.matrix, matrix_of(consensus)) > 0.9
    assert motif.sites == pytest.approx(holders, rel=0.2)


@pytest.mark.parametrize("count", [0, 2, 3, 5, 10, 30, 100])
def test_random_sequence_has_no_motif(count):
    rng = np.random.default_rng(count)
    assert [find_motif(random_sequences(rng, count)) for _ in range(3)] == [None] * 3


def test_the_bound_holds_when_sequences_with_a_motif_are_shuffled():
    rng = np.random.default_rng(2)
    sequences = planted(rng, "AAATGTGATCTAGATCACATTT", 20, 20)
    assert log_bayes_factor(sequences, search(sequences))[0] > 50
    controls = [shuffled(sequences, rng) for _ in range(10)]
    assert max(log_bayes_factor(control, search(control))[0] for control in controls) < 0


def test_uneven_composition_and_simple_repeats_are_no_motif():
    rng = np.random.default_rng(3)
    at_rich = rng.choice(4, (15, 100), p=[0.45, 0.05, 0.05, 0.45]).astype(np.uint8)
    repeats = np.tile(np.array([1, 0], np.uint8), (8, 50))
    assert find_motif(np.vstack([at_rich, 1 + at_rich % 2, repeats])) is None


def test_shuffles_are_uniform_over_the_sequences_with_the_same_dinucleotides():
    text = "ACAGCATA"
    alike = {
        "".join(order)
        for order in permutations(text)
        if order[0] == text[0] and Counter(pairwise(order)) == Counter(pairwise(text))
    }
    drawn = Counter(map(decode, shuffled(encode([text] * 3000), np.random.default_rng(0))))
    assert set(drawn) == alike
    assert max(drawn.values()) < 1.3 * min(drawn.values())


def test_repeats_gaps_and_overlapping_windows_count_once(tmp_path):
    first, second = random_sequences(np.random.default_rng(4), 2)
    text = decode(first) + decode(3 - first[::-1]) + "N" * 100 + decode(second).lower()
    found = summit_sequences(fasta_of(tmp_path, text), peaks_at([5, 70, 150, 250, 399]), 100, 10)
    assert found.tolist() == [first.tolist(), second.tolist()]


def test_similarity_ignores_strand_and_offset():
    motif, flipped = matrix_of("AACGTCGGAT"), matrix_of("NNATCCGACGTT")
    assert motif_similarity(motif, flipped) == pytest.approx(1)
    assert motif_similarity(motif, matrix_of("TTTTAATTTT")) < 0.4
    assert Motif(flipped, 1, 0).oriented_like(Motif(motif, 1, 0)).consensus == "AACGTCGGATNN"


def test_another_reader_takes_our_meme_files(tmp_path):
    motifs = pytest.importorskip("Bio.motifs")
    write_meme({"lac I": Motif(matrix_of("ACGTNA"), 8, -12.3)}, tmp_path / "motifs.meme")
    text = (tmp_path / "motifs.meme").read_text()
    (theirs,) = motifs.parse(io.StringIO(text), "minimal")
    assert (theirs.name, theirs.num_occurrences, theirs.evalue) == ("lac_I", 8, 5e-13)
    assert theirs.counts["A"] == [8, 0, 0, 0, 2, 8]
    ((names, matrix),) = read_motifs(tmp_path / "motifs.meme")
    assert (names[0], matrix.tolist()) == ("lac_I", matrix_of("ACGTNA").tolist())


def test_tiny_p_values_are_written_out():
    assert [*map(scientific, (-2, -2.0001, -1000.3))] == ["1.0e-2", "1.0e-2", "5.0e-1001"]


@pytest.fixture(params=["stand-in", "real"])
def meme(request, tmp_path, monkeypatch):
    """Puts a `meme` on PATH. Both must pass the same tests, which keeps the stand-in strict."""
    if request.param == "stand-in":
        script = Path(__file__).with_name("stand_in_meme.py").read_text()
        (tmp_path / "meme").write_text(f"#!{sys.executable} -S\n{script}")
        (tmp_path / "meme").chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))
    elif not shutil.which("meme"):
        pytest.skip("the MEME suite is not on PATH")


def test_memes_motif_gets_the_same_test_of_significance(meme):
    rng = np.random.default_rng(5)
    motif = find_motif(planted(rng, "GCTGAATCGATTCA", 20, 20), search_with_meme)
    assert motif_similarity(motif.matrix, matrix_of("GCTGAATCGATTCA")) > 0.95
    assert find_motif(random_sequences(rng, 20), search_with_meme) is None


@pytest.mark.parametrize(
    ("arguments", "sequences", "complaint"),
    [
        ("stdin -markov_order 1", 3, 'Failed to open fasta file "stdin"'),
        ("in.fa -markov-order 1", 3, "error at: -markov-order"),
        ("in.fa -mod zoops", 1, "at least 2 sequences"),
        ("in.fa -mod some", 3, "Unknown model type"),
    ],
)
def test_what_meme_refuses(meme, tmp_path, arguments, sequences, complaint):
    fasta = "".join(f">{number}\n{'ACGTTGCA' * 9}\n" for number in range(sequences))
    (tmp_path / "in.fa").write_text(fasta)
    command = ["meme", *arguments.split(), "-dna", "-text"]
    run = subprocess.run(command, input=fasta, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 1
    assert complaint in run.stderr


def test_a_missing_meme_is_explained(monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    with pytest.raises(InputError, match="meme is not on PATH"):
        search_with_meme(encode(["ACGT"] * 3))


@pytest.mark.parametrize(
    ("factor", "published"), [("LexA", "TACTGTATATATATACAGTA"), ("PdhR", "AATTGGTNNNACCAATT")]
)
def test_real_sites_give_their_textbook_motif(ecoli_fasta, real_data, factor, published):
    table = real_data / "regulondb/TF-RISet.tsv.gz"
    sites = read_known_sites(table, [factor], Genome.read(f"{ecoli_fasta}.fai"), ecoli_fasta)
    peaks = sites.assign(summit=sites["start"], strength=1)
    motif = find_motif(summit_sequences(ecoli_fasta, peaks, 100, 300))
    assert motif_similarity(motif.matrix, matrix_of(published)) > 0.8
