import numpy as np
import pytest

from poolpy_seq.decoding.bins import BINS_PER_WINDOW
from poolpy_seq.decoding.noise_parts import NoiseParts

WINDOWS = 5000


def measure(design, *, shared=0.0, samples=0.0, own=0.0):
    """Each argument is a source of relative noise, with a fresh value in every window."""
    rng = np.random.default_rng(0)
    codes = design.matrix
    rates = (
        1
        + rng.normal(0, shared, (WINDOWS, 1))
        + rng.normal(0, samples, (WINDOWS, len(codes))) @ codes
        + rng.normal(0, own, (WINDOWS, codes.shape[1]))
    )
    counts = rng.poisson(10 * np.repeat(rates.clip(0), BINS_PER_WINDOW, axis=0))
    centres = BINS_PER_WINDOW * np.arange(WINDOWS) + BINS_PER_WINDOW // 2
    return NoiseParts.measure(counts, np.full(counts.shape, 10.0), centres, codes)


def test_a_bias_in_every_pool_is_not_put_down_to_samples(paper_design):
    parts = measure(paper_design, shared=0.2, own=0.25)
    assert parts.shared == pytest.approx(0.2, rel=0.1)
    assert parts.from_samples.max() < 0.1


def test_faint_sites_are_told_from_a_pools_own_noise(paper_design):
    parts = measure(paper_design, samples=0.125, own=0.25)
    sizes = paper_design.pool_sizes
    assert parts.shared < 0.06
    assert parts.from_samples == pytest.approx(sizes / (sizes + 4), abs=0.1)


def test_only_high_noise_is_lowered():
    parts = NoiseParts(0.01, np.array([0, 1, 1, 1.0]))
    noise = np.tile(np.float32([0.4, 0.4, 0.22, 0.1]), (90, 1))
    assert parts.without_faint_sites(noise)[0] == pytest.approx([0.4, 0.283, 0.2, 0.1], abs=1e-3)
