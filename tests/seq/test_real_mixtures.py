"""Pools mixed from real material. benchmarks/decoding.py has the full comparison."""

import pytest

from benchmarks.mixtures import mix_reads, mix_tracks
from poolpy_core.designs import choose_design
from poolpy_seq.simulation import score_assignments
from poolpy_seq.simulation.power import decode_assignments

DESIGN = choose_design(10, for_peaks=True).design


@pytest.mark.parametrize("material", ["reads", "tracks"])
def test_likelihood_is_mostly_right_and_right_no_less_often_than_threshold(
    real_data, pytestconfig, material
):
    if material == "reads":
        cache = pytestconfig.rootpath / ".cache/real_mixtures"
        mixture = mix_reads(real_data, cache, DESIGN, seed=7, genotypes="B", size=600_000)
    else:
        mixture = mix_tracks(real_data, DESIGN, seed=7, depth=60, size=1_000_000)
    threshold, likelihood = (
        score_assignments(decode_assignments(mixture.experiment, decoder), mixture.truth)
        for decoder in ("threshold", "likelihood")
    )
    assert likelihood.precision >= 0.85
    assert likelihood.right >= threshold.right > 20
