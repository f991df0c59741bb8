"""The robust designs' guarantees, by brute force over the cells."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from poolpy_core import InputError
from poolpy_core.designs import choose_design, read_families
from poolpy_core.likelihood import Signal, decode_counts
from poolpy_core.readouts import decode
from poolpy_core.tables import Upload


def robust(samples, **settings):
    return choose_design(samples, method="robust", **settings)


def readouts_of(matrix, sizes):
    words = [sum(1 << pool for pool in np.flatnonzero(row).tolist()) for row in matrix]
    for size in sizes:
        for members in combinations(words, size):
            readout = 0
            for word in members:
                readout |= word
            yield readout


@pytest.mark.parametrize(
    ("samples", "positives", "limits", "most_pools"),
    [
        (96, 1, {}, 9),
        (96, 2, {}, 21),
        (24, 3, {}, 19),
        *[(samples, 1, {}, 4) for samples in range(1, 7)],
        (5, 3, {}, 10),
        (96, 1, {"max_pool_size": 12}, 16),
        (48, 2, {"max_pools_per_sample": 3}, 19),
        (12, 2, {"max_pools_per_sample": 2}, 24),
    ],
)
def test_no_slip_gives_the_readout_of_an_allowed_set(samples, positives, limits, most_pools):
    matrix = robust(samples, max_positives=positives, **limits).design.matrix
    assert matrix.shape[1] <= most_pools
    readouts = list(readouts_of(matrix, range(positives + 1)))
    allowed = set(readouts)
    assert len(allowed) == len(readouts)
    assert allowed.isdisjoint(readouts_of(matrix, [positives + 1]))
    for pool in range(matrix.shape[1]):
        assert allowed.isdisjoint(readout ^ 1 << pool for readout in readouts)


@pytest.mark.parametrize(("samples", "positives"), [(3, 1), (30, 1), (14, 2)])
def test_with_a_pool_error_allowed_for_a_second_is_still_noticed(samples, positives, distance):
    matrix = robust(samples, max_positives=positives, pool_errors=1).design.matrix
    assert distance(matrix, positives) >= 4
    allowed = list(readouts_of(matrix, range(positives + 1)))
    for readout in readouts_of(matrix, [positives + 1]):
        assert min((readout ^ other).bit_count() for other in allowed) > 1


@pytest.mark.parametrize("positives", [1, 2])
def test_the_decoder_names_nobody_after_a_slip(positives):
    design = robust(96, max_positives=positives).design
    rng = np.random.default_rng(0)
    truths = np.array([rng.choice(96, positives + 1, replace=False) for _ in range(100)])
    flipped = design.matrix[truths[:, 1:]].any(axis=1)
    flipped[np.arange(100), rng.integers(len(design.pools), size=100)] ^= True
    readouts = np.vstack([design.matrix[truths].any(axis=1), flipped])
    table = decode(design, pd.DataFrame(readouts, columns=design.pools), max_positives=positives)
    assert set(table["status"]) == {"inconsistent"}
    assert set(table["positives"]) == {""}


@pytest.mark.parametrize(("samples", "positives"), [(24, 1), (30, 2), (200, 2), (60, 3)])
def test_no_other_method_is_as_safe_with_fewer_pools(samples, positives):
    choice = robust(samples, max_positives=positives, one_step=True)
    is_safe = (choice.risks.filter(regex="_positive|_negative") == 0).all(axis=1)
    assert choice.comparison["pools"][is_safe].min() == len(choice.design.pools)


def assert_robust_for_peaks(matrix):
    codes = {frozenset(np.flatnonzero(row).tolist()) for row in matrix}
    assert len(codes) == len(matrix)
    assert not any(one < other for one in codes for other in codes)
    pools = range(matrix.shape[1])
    for failed in pools:
        assert len({code - {failed} for code in codes} - {frozenset()}) == len(codes)
    for pair in map(set, combinations(pools, 2)):
        changed = {code ^ pair for code in codes if len(code & pair) == 1}
        assert not changed or changed - codes


@pytest.mark.parametrize(
    ("samples", "limits"),
    [
        *[(samples, {}) for samples in [*range(1, 17), 28, 96]],
        (10, {"max_pool_size": 3}),
        (40, {"max_pool_size": 4}),
        (40, {"max_pools_per_sample": 2}),
        (10, {"max_positives": 2}),
        (30, {"max_positives": 3}),
        (10, {"pool_errors": 1}),
        (40, {"prevalence": 0.01}),
    ],
)
def test_peak_codes_are_not_nested_show_every_swap_and_survive_a_failed_pool(samples, limits):
    design = robust(samples, for_peaks=True, **limits).design
    assert_robust_for_peaks(design.matrix)
    assert design.pool_sizes.max() <= limits.get("max_pool_size", samples)
    assert design.pools_per_sample.max() <= limits.get("max_pools_per_sample", 9)


@pytest.mark.parametrize(("samples", "pools"), [(28, 14), (96, 25), (384, 49), (1000, 79)])
def test_many_factors_get_triples_that_share_one_pool_at_most(samples, pools, overlap):
    matrix = robust(samples, for_peaks=True).design.matrix
    assert (matrix.shape[1], set(matrix.sum(axis=1)), overlap(matrix)) == (pools, {3}, 1)


@pytest.mark.parametrize("pair", [(), *combinations(range(7), 2)])
def test_the_decoder_names_every_swap_among_ten_factors(pair):
    design = robust(10, for_peaks=True).design
    rng = np.random.default_rng(0)
    owners = np.repeat(np.arange(10), [12, 3, 8, 2, 5, 10, 4, 6, 3, 7])
    levels = 8 * design.matrix[owners] * rng.lognormal(0, 0.4, (len(owners), 7))
    counts = rng.poisson(50 * (rng.lognormal(0, 0.1, levels.shape) + levels))
    counts[:, list(pair)] = counts[:, list(pair[::-1])]
    signal = Signal(counts, np.full(counts.shape, 50.0), 0.1)
    checks = decode_counts(design, signal, searched=20_000).checks
    named = checks.query("check == 'pool_swap' and status != 'ok'")["subject"].tolist()
    assert named == ([" and ".join(design.pools[pool] for pool in pair)] if pair else [])


def test_one_pool_a_sample_cannot_be_robust():
    with pytest.raises(InputError, match="2 pools a sample"):
        robust(10, for_peaks=True, max_pools_per_sample=1)


def families_of(samples, sizes):
    labels = [f"F{number}" for number, size in enumerate(sizes) for _ in range(size)]
    return labels + [""] * (samples - len(labels))


def mixed(design, families):
    labels = np.array(families)
    return {name for name in set(families) - {""} if design.matrix[labels == name].sum(0).max() > 1}


@pytest.mark.parametrize(
    ("samples", "sizes"),
    [(10, [2, 2]), (10, [3, 2]), (28, [4, 4, 3, 2]), (28, [5, 3]), (96, [4] * 24), (96, [8, 6, 6])],
)
def test_families_share_no_pool(samples, sizes):
    families = families_of(samples, sizes)
    choice = robust(samples, for_peaks=True, families=families)
    assert not mixed(choice.design, families)
    assert not choice.warnings
    assert len(choice.design.pools) <= 0.7 * samples
    assert choice.comparison.query("chosen")["pools"].item() == len(choice.design.pools)
    assert_robust_for_peaks(choice.design.matrix)


def test_a_family_too_large_is_named_and_the_others_are_still_kept_apart():
    families = families_of(28, [12, 3, 3])
    choice = robust(28, for_peaks=True, families=families)
    assert mixed(choice.design, families) == {"F0"}
    [warning] = choice.warnings
    assert "F0 (12 samples)" in warning
    assert "separate batches, or assay them singly" in warning


def test_families_change_no_other_design():
    families = families_of(10, [2, 2])
    choice = choose_design(10, for_peaks=True, families=families)
    assert choice.design == choose_design(10, for_peaks=True).design
    assert "Only the robust method" in choice.warnings[0]
    unrelated = robust(10, for_peaks=True, families=["NA", "NA", None, None, *"abcdef"])
    assert unrelated.design == robust(10, for_peaks=True).design


def test_families_are_read_from_the_sheet():
    assert read_families(Upload("s.csv", b"Family,sample\nbZIP,a\n,b\n")) == ["bZIP", ""]
    assert read_families(Upload("s.csv", b"sample,note\na,x\nb,y\n")) is None
    assert read_families(Upload("s.txt", b"family\na\n")) is None
