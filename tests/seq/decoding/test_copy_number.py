"""Regions whose share differs between libraries are background, and sites on them are found."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from poolpy_seq.decoding.background import Background
from poolpy_seq.decoding.experiment import count_in_bins
from poolpy_seq.decoding.library_checks import library_checks
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.decoding.peak_shape import PeakShape
from poolpy_seq.decoding.threshold import decode_by_threshold
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.fragments import Fragments
from tests.seq.decoding.planted import PAIRS, SIZE, experiment, library, ordinary_sites, peaks

START, END = 160_000, 180_000
CONTIGS = Genome({"chr": START, "plastid": END - START, "rest": SIZE - END})
PLASMID = Genome({"chr": 168_000, "plasmid": 4000, "rest": 28_000})


def amplified(planted, copies, start=START, end=END):
    """`copies` is by library: the pools, and then the control."""
    rng, libraries = np.random.default_rng(2), {}
    for (name, old), fold in zip(planted.libraries.items(), copies, strict=True):
        lengths = rng.integers(120, 280, round((fold - 1) * 0.3 * (end - start)))
        starts = rng.integers(start, end - lengths)
        libraries[name] = Fragments.collect(
            np.append(old.starts, starts), np.append(old.ends, starts + lengths)
        )
    return replace(planted, libraries=libraries)


def calls(planted):
    """The called samples, each with its summit on the axis to the nearest kilobase."""
    events = decode_by_likelihood(planted).events
    called = events[events["status"].isin(["unique", "shared"])]
    summits = planted.genome.offsets(called["chrom"]) + called["summit"]
    return list(zip(called["samples"], summits.round(-3), strict=True))


@pytest.mark.parametrize(
    ("genome", "copies", "start", "end"),
    [
        (CONTIGS, [30, 25, 10, 12, 10, 10], START, END),
        (CONTIGS, [6, 5, 1, 1, 1, 1], START, END),
        (PLASMID, [9, 8, 3, 3, 4, 3], 168_000, 172_000),
        (None, [30, 25, 10, 12, 10, 10], START, END),
        (None, [3, 2.5, 1, 1.2, 1, 1], START, END),
        (None, [12, 10, 4, 5, 4, 4], 167_500, 172_500),
        (None, [2, 3, 2, 2, 2, 20], START, END),
    ],
)
def test_only_the_real_site_is_called_on_an_amplified_region(genome, copies, start, end):
    sites = [*ordinary_sites(PAIRS), (PAIRS.samples[-1], 170_000, 600 * copies[3], 0)]
    planted = amplified(experiment(PAIRS, sites, genome=genome), copies, start, end)
    assert planted.copy_number.at(np.array([171_000]))[0] == pytest.approx(copies, rel=0.15)
    assert calls(planted) == [site[:2] for site in sites]


@pytest.mark.parametrize(
    ("genome", "control", "expected"),
    [(CONTIGS, 1, ("plastid", "ok")), (None, 3, ("chr:1", "ok")), (None, 1, ("chr:1", "warning"))],
)
def test_a_region_that_may_be_a_broad_domain_gets_a_warning(genome, control, expected):
    planted = experiment(PAIRS, ordinary_sites(PAIRS), genome=genome)
    planted = amplified(planted, [6, 5, control, control, control, control])
    nowhere, counts = np.zeros(0, int), pd.DataFrame(columns=PAIRS.pools, dtype=int)
    *_, check = library_checks(planted, nowhere, nowhere, counts)
    assert check.subject.startswith(expected[0]) and check.status == expected[1]
    assert check.value == pytest.approx(6 / control, rel=0.1)


@pytest.mark.parametrize(("others", "width"), [(ordinary_sites(PAIRS), 8000), ([], 30_000)])
def test_a_broad_peak_is_not_copy_number(others, width):
    planted = experiment(PAIRS, [*others, (PAIRS.samples[0], 150_000, 2 * width, width)])
    assert (planted.copy_number.copies == 1).all()


def test_the_threshold_method_does_not_call_a_peak_that_is_only_copy_number():
    planted = amplified(experiment(PAIRS, []), [30, 25, 10, 12, 10, 10])
    by_pool = dict.fromkeys(PAIRS.pools, peaks())
    by_pool |= dict.fromkeys(PAIRS.pools[:2], peaks((1000, 1400), (START, END)))
    events = decode_by_threshold(planted, by_pool).events
    assert events["status"].tolist() == ["unique", "background"]


def test_a_long_run_of_uneven_sites_is_not_copy_number():
    heights = np.random.default_rng(0).lognormal(5.3, 0.8, 50)
    crowd = [(PAIRS.samples[0], START + 400 * n, height, 400) for n, height in enumerate(heights)]
    assert (experiment(PAIRS, ordinary_sites(PAIRS) + crowd).copy_number.copies == 1).all()


def test_a_gradient_from_the_origin_of_replication_has_no_steps():
    rng, libraries = np.random.default_rng(0), {}
    for name in (*PAIRS.pools, "control0"):
        starts = rng.integers(0, SIZE - 200, 100_000)
        starts = starts[rng.random(len(starts)) < 4 ** -np.abs(2 * starts / SIZE - 1)]
        libraries[name] = Fragments.collect(starts, starts + rng.integers(120, 200, len(starts)))
    planted = replace(experiment(PAIRS, []), libraries=libraries)
    assert planted.copy_number.edges.tolist() == [0, SIZE]


def test_each_pool_is_compared_with_its_own_controls():
    sites, later = ordinary_sites(PAIRS), PAIRS.pools[:2]
    # An artefact of the later round, whose two pools are also one sample's code.
    planted = experiment(PAIRS, [*sites, (PAIRS.samples[0], 150_000, 600, 0)])
    assert calls(planted)[-1] == (PAIRS.samples[0], 150_000)
    control = library(np.random.default_rng(5), [(150_000, 600, 0)])
    planted = replace(
        planted,
        libraries={**planted.libraries, "later": control},
        controls=["control0", "later"],
        pool_controls={pool: ["later" if pool in later else "control0"] for pool in PAIRS.pools},
    )
    assert calls(planted) == [site[:2] for site in sites]


def test_a_long_gap_in_the_assembly_does_not_change_the_background():
    planted = experiment(PAIRS, ordinary_sites(PAIRS))
    shape, found = PeakShape.measure(planted), []
    for size in (SIZE, 10 * SIZE):
        gapped, bins = replace(planted, genome=Genome({"chr": size})), size // shape.window * 9
        counts = [count_in_bins(pool, 0, shape.step, bins) for pool in gapped.pool_midpoints]
        background = Background.estimate(gapped, shape, 0, np.column_stack(counts))
        found.append([part[100:5000].mean() for part in (background.expected, background.noise)])
    assert found[1] == pytest.approx(found[0], rel=0.02, abs=0.04)
