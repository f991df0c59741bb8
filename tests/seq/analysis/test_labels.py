from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pysam
import pytest

from poolpy_core import Design, InputError
from poolpy_seq.analysis import labels
from poolpy_seq.analysis.motifs.known_motifs import read_known_motifs
from poolpy_seq.analysis.motifs.sequences import encode
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.simulation import Settings, Simulation, dna

pytestmark = pytest.mark.xdist_group("labels")

#: Every pair of five pools is a code, so any swap turns codes into other codes.
FULL = Design([[pool in pair for pool in range(5)] for pair in combinations(range(5), 2)])
SETTINGS = Settings(sites_per_sample=16, seed=1, site_model="sparse")


def known_sites(simulation, events, share=0.5):
    sites = simulation.truth.sample(frac=share, random_state=0)
    return [*labels.site_matches(events, sites, simulation.genome.size)]


@pytest.fixture(scope="module")
def experiment(tmp_path_factory):
    """The events of a simulated experiment, and their matches to each kind of knowledge."""
    simulation = Simulation(FULL, SETTINGS)
    events = decode_by_likelihood(simulation.experiment()).events
    bases = dna.random_bases(simulation)
    dna.plant_motifs(simulation, bases)
    fasta = tmp_path_factory.mktemp("labels") / "genome.fa"
    fasta.write_bytes(b">sim1\n" + bases.tobytes() + b"\n")
    pysam.faidx(str(fasta))
    motifs = {
        sample: [np.eye(4)[encode([consensus])[0]]]
        for sample, consensus in dna.consensus_motifs(simulation).items()
    }
    return events, {
        labels.KNOWN_SITES: known_sites(simulation, events),
        labels.KNOWN_MOTIF: [*labels.motif_matches(events, motifs, fasta, 100)],
    }


def swapped(events, *pairs):
    names = {f"enrichment_{a}": f"enrichment_{b}" for pair in pairs for a, b in (pair, pair[::-1])}
    return events.rename(columns=names)


def named(check):
    return [*labels.likeliest_swaps(check.swaps)[["pool_1", "pool_2"]].itertuples(False, None)]


@pytest.mark.parametrize("source", [labels.KNOWN_SITES, labels.KNOWN_MOTIF])
def test_every_swap_in_the_full_design_is_named_and_right_labels_are_confirmed(experiment, source):
    events, matches = experiment
    check = labels.check_labels(FULL, events, matches[source])
    assert check.swaps["status"].tolist() == ["excluded"] * 10
    assert not [*labels.swap_warnings(check)]
    for pair in combinations(FULL.pools, 2):
        check = labels.check_labels(FULL, swapped(events, pair), matches[source])
        assert named(check) == [pair]
        (message,) = labels.swap_warnings(check)
        assert f"pools {pair[0]} and {pair[1]} seem to be swapped" in message
        assert source in message


def test_two_swaps_at_once_are_both_named(experiment):
    events, matches = experiment
    pairs = {("P1", "P2"), ("P3", "P5")}
    assert pairs <= {
        *named(labels.check_labels(FULL, swapped(events, *pairs), matches["known sites"]))
    }


def test_a_swap_is_named_where_the_decoder_holds_calls_back():
    design = Design(FULL.matrix[[0, 1, 4, 6, 8, 9]])
    simulation = Simulation(design, SETTINGS)
    experiment = simulation.experiment()
    pools = {**experiment.pools, "P1": experiment.pools["P4"], "P4": experiment.pools["P1"]}
    decoding = decode_by_likelihood(replace(experiment, pools=pools))
    events, checks = decoding.events, decoding.checks.set_index("check")
    assert checks.loc["pool_swap", "status"] == "warning"
    assert events["status"].isin(["unique", "shared"]).mean() < 0.5
    assert named(labels.check_labels(design, events, known_sites(simulation, events))) == [
        ("P1", "P4")
    ]


def test_one_known_sample_speaks_only_for_the_swaps_that_would_move_it(experiment):
    events, matches = experiment
    best = max(matches["known motif"], key=lambda one: one.events.sum())
    code = dict(zip(FULL.pools, FULL.matrix[FULL.samples.index(best.sample)], strict=True))
    for swap in labels.check_labels(FULL, events, [best]).swaps.itertuples():
        assert swap.status == ("open" if code[swap.pool_1] == code[swap.pool_2] else "excluded")
    pair = max(code, key=code.get), min(code, key=code.get)
    (message,) = labels.swap_warnings(labels.check_labels(FULL, swapped(events, pair), [best]))
    assert f"Another factor that binds where {best.sample} does" in message


@pytest.mark.parametrize("rate", [0, 0.03, 0.5, 1])
def test_knowledge_that_fits_nothing_seldom_alarms_and_never_confirms(experiment, rate):
    events, rng = experiment[0], np.random.default_rng(0)

    def statuses(design):
        unrelated = [
            labels.Matches(sample, "known motif", rng.random(len(events)) < rate, 0.03)
            for sample in design.samples
        ]
        return labels.check_labels(design, events, unrelated).swaps["status"]

    # Half of the swaps lead to pools that no sample has, which must not count in their favour.
    for design in (FULL, Design(FULL.matrix[::2])):
        draws = np.array([statuses(design) for _ in range(40)])
        assert not (draws == "excluded").all(axis=1).any()
        if rate in (0, 1):
            assert (draws == "open").all()
        # Chance reaches a Bayes factor of k at most once in k times.
        assert np.mean(draws == "suspected") < 1 / 50 and np.mean(draws == "excluded") < 1 / 20


def test_no_events_leave_every_swap_open(experiment):
    events = experiment[0][:0]
    sites = pd.DataFrame({"sample": ["S1"], "chrom": "sim1", "start": 5, "end": 9})
    check = labels.check_labels(FULL, events, labels.site_matches(events, sites, 1000))
    assert check.swaps["status"].tolist() == ["open"] * 10


def read(folder, text, samples=("lac I", "CRP")):
    (folder / "motifs").write_text(text)
    known = read_known_motifs(folder / "motifs", samples)
    return {sample: [matrix.tolist() for matrix in own] for sample, own in known.items()}


MEME = "MEME version 5\n\nMOTIF {}\nletter-probability matrix: w= 2\n.75 0 2.5e-1 0\n\n0\t0\t0\t1"


@pytest.mark.parametrize(
    "text",
    [
        MEME.format("lac_I"),
        MEME.format("MA0001.1 LAC_i") + "\nURL http://example.org\n",
        MEME.format("lac_I").replace("\n", "\r\n"),
        ">MA0001.1\tlac I\nA  [ 3 0 ]\nC  [ 0 0 ]\nG  [ 1 0 ]\nT  [ 0 4 ]\n",
        ">lac I\nt| 0 4\ng| 1.0 0\nc| 0 0\na| 3 0\n",
        "# counts\n>other\n1\n1\n1\n1\n\n>lac_I\n3 0\n0 0\n1 0\n0 4",
    ],
)
def test_motif_files_are_matched_to_samples_by_either_name(tmp_path, text):
    assert read(tmp_path, text) == {"lac I": [[[0.75, 0, 0.25, 0], [0, 0, 0, 1]]]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not a motif file"),
        ("chr1\t1\t2\tCRP\n", "not a motif file"),
        ("MEME version 4\n", "holds no motifs"),
        ("MEME version 4\nMOTIF CRP\n", "line 2: this motif has no 'letter-probability"),
        (MEME.format("CRP").replace("w= 2", "w= 3"), "line 3: this motif has 2 rows"),
        (MEME.format("CRP") + " 0", "line 3: each position"),
        (">CRP\nACGTACGT\n", "line 1: a JASPAR motif needs four rows"),
        (">CRP\nA [1 2]\nC [1]\nG [1 2]\nT [1 2]\n", "four rows of equal length"),
        (">CRP\n1\n-1\n1\n1\n", "not negative"),
        (">CRP\n0\n0\n0\n0\n", "not all zero"),
    ],
)
def test_a_bad_motif_file_is_refused_with_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_motifs_of_no_sample_are_not_ignored_silently(tmp_path, caplog):
    assert read(tmp_path, MEME.format("MA0001.1 AGL3")) == {}
    assert "none of the samples (lac I, CRP), only for MA0001.1 AGL3" in caplog.text
