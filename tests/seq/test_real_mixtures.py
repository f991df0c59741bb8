"""Pools mixed from real material. benchmarks/decoding.py has the full comparison."""

import pytest

from benchmarks.mixtures import mix_reads, mix_tracks
from poolpy_core.designs import choose_design
from poolpy_seq.simulation import Score, score_assignments
from poolpy_seq.simulation.power import decode_assignments

DESIGN = choose_design(10, for_peaks=True).design
#: What the README claims of the calls of many mixtures together. A single one can fall below it.
CLAIMED_PRECISION = 0.97


def score(mixture, decoder):
    return score_assignments(decode_assignments(mixture.experiment, decoder), mixture.truth)


@pytest.mark.slow
@pytest.mark.parametrize("material", ["reads", "tracks"])
def test_likelihood_has_the_claimed_precision_and_finds_no_less_than_threshold(
    real_data, pytestconfig, material
):
    if material == "reads":
        cache = pytestconfig.rootpath / ".cache/real_mixtures"
        mixtures = [mix_reads(real_data, cache, DESIGN, n, "B", 600_000) for n in (7, 8)]
    else:
        mixtures = [mix_tracks(real_data, DESIGN, n, 100, 1_000_000) for n in (7, 8, 9)]
    scores = [score(mixture, "likelihood") for mixture in mixtures]
    total = sum(scores, Score())
    assert total.precision >= CLAIMED_PRECISION and total.right > 100, scores
    assert scores[0].right >= score(mixtures[0], "threshold").right > 20
