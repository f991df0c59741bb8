from itertools import compress

import numpy as np
import pytest

from poolpy_core import Design, InputError
from poolpy_seq.decoding.threshold import decode_by_threshold
from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.macs3 import call_peaks
from poolpy_seq.peaks.narrowpeak import read_peaks, write_peaks
from poolpy_seq.reads.fragments import Fragments
from tests.seq.decoding.planted import experiment, library, peaks


def test_peaks_join_at_half_reciprocal_overlap_and_no_pattern_is_dropped(paper_design):
    by_pool = {
        "Pool_0": peaks((9000, 9400)),
        "Pool_1": peaks((9000, 9400)),
        "Pool_2": peaks((1000, 1400), (5000, 5400)),
        "Pool_3": peaks((1200, 1600), (5201, 5601)),
    }
    events = decode_by_threshold(experiment(paper_design, []), by_pool).events
    assert events[["start", "end", "status", "samples"]].values.tolist() == [
        [1000, 1600, "unique", "RutR"],
        [5000, 5400, "unique", "TorR"],
        [5201, 5601, "unique", "PdhR"],
        [9000, 9400, "inconsistent", ""],
    ]


# The lines of the Fano plane: two samples share one pool, so any two can be told apart.
FANO = Design([[(pool - line) % 7 in (0, 1, 3) for pool in range(7)] for line in range(7)])


@pytest.mark.parametrize(
    ("pools", "limits", "expected"),
    [
        ("1111100", {}, ["shared", "S1,S2"]),
        ("1111100", {"max_positives": 1}, ["inconsistent", ""]),
        ("1100000", {}, ["inconsistent", ""]),
        ("1100000", {"pool_errors": 1}, ["unique", "S1"]),
        ("1000000", {"max_positives": 1, "pool_errors": 1}, ["background", ""]),
    ],
)
def test_the_designs_limits_are_used(pools, limits, expected):
    by_pool = dict.fromkeys(FANO.pools, peaks())
    by_pool |= dict.fromkeys(compress(FANO.pools, map(int, pools)), peaks((1000, 1400)))
    events = decode_by_threshold(experiment(FANO, []), by_pool, **limits).events
    assert events[["status", "samples"]].values.tolist() == [expected]


def test_no_peaks_give_no_events(paper_design):
    by_pool = dict.fromkeys(paper_design.pools, peaks())
    assert decode_by_threshold(experiment(paper_design, []), by_pool).events.empty


def test_macs3_finds_planted_peaks_and_keeps_odd_contig_names(tmp_path):
    rng = np.random.default_rng(0)
    genome = Genome({"NA": 20_000, "001": 20_000})
    planted = [(5000, 500, 0), (25_000, 500, 0), (30_000, 500, 0)]
    treatment, control = library(rng, planted, size=40_000), library(rng, size=40_000)
    called = call_peaks(treatment, [control], genome, blacklist=Blacklist([29_990], [30_000]))
    write_peaks(called, tmp_path / "peaks.narrowPeak")
    found = read_peaks(tmp_path / "peaks.narrowPeak")
    assert found["chrom"].tolist() == ["NA", "001"]
    assert (found["start"] + found["peak"]).between(4950, 5050).all()


def test_an_empty_library_has_no_peaks():
    nothing = Fragments.collect(np.zeros(0, int), np.zeros(0, int))
    assert call_peaks(nothing, [], Genome({"chr": 1000})).empty


def test_a_bad_macs3_option_is_the_users_mistake():
    treatment = library(np.random.default_rng(0), size=5000)
    with pytest.raises(InputError, match="unrecognized arguments: --nonsense"):
        call_peaks(treatment, [], Genome({"chr": 5000}), macs3_options=["--nonsense"])
