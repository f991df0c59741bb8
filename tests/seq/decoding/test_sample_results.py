"""What follows from the assignments: each sample's files, and the table of the pools' peaks."""

import numpy as np
import pandas as pd
import pybigtools
import pytest

from poolpy_core import Design
from poolpy_seq.decoding.events import Decoding
from poolpy_seq.decoding.per_sample import write_sample_files
from poolpy_seq.decoding.pool_peaks import decode_pool_peaks
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.narrowpeak import no_peaks, read_peaks
from tests.seq.decoding.planted import SIZE, experiment, peaks

# No sample of the first three has a pool to itself.
DESIGN = Design([[1, 1, 0, 0], [1, 0, 1, 0], [0, 1, 1, 0], [0, 0, 1, 1]], "abcd")
EVENTS = pd.DataFrame(
    [
        ("E1", 9700, 10_400, 10_000, "shared", "d"),
        ("E2", 20_000, 20_400, 20_200, "ambiguous", "a,b"),
    ],
    columns=["event", "start", "end", "summit", "status", "candidates"],
).assign(chrom="chr")
ASSIGNMENTS = pd.DataFrame(
    [
        ("E1", 10_000, "a", 0.999, 31.0, True),
        ("E1", 10_000, "b", 0.99, 6.0, True),
        ("E1", 10_120, "c", 0.95, 11.0, True),
        ("E1", 10_000, "d", 0.1, 1.5, False),
        ("E2", 20_200, "a", 0.5, 3.0, False),
        ("E2", 20_200, "b", 0.5, 3.0, False),
    ],
    columns=["event", "summit", "sample", "probability", "strength", "called"],
).assign(chrom="chr", flag="")


def write(folder, assignments):
    # The background covers a base with 60 fragments.
    sites = [("a", 10_000, 1800, 0), ("b", 10_000, 300, 0), ("c", 10_120, 600, 0)]
    files = ({sample: folder / f"{sample}.{kind}" for sample in "abcd"} for kind in ("bed", "bw"))
    write_sample_files(experiment(DESIGN, sites), Decoding(EVENTS, None, None, assignments), *files)
    tracks = {sample: pybigtools.open(str(folder / f"{sample}.bw")) for sample in "abcd"}
    return {sample: track.values("chr", 0, SIZE, fillna=0) for sample, track in tracks.items()}


def test_each_of_three_samples_at_an_event_has_its_own_peak_and_track(tmp_path):
    tracks = write(tmp_path, ASSIGNMENTS)
    for row in ASSIGNMENTS[:3].itertuples():
        (peak,) = read_peaks(tmp_path / f"{row.sample}.bed").itertuples()
        assert (peak.start + peak.peak, peak.fold) == (row.summit, row.strength)
        assert peak.score == round(1000 * row.probability)
        assert tracks[row.sample].max() == pytest.approx(row.strength, rel=0.35)
        assert abs(tracks[row.sample].argmax() - row.summit) < 40
        assert (np.delete(tracks[row.sample], np.s_[9700:10_400]) == 1).all()
    assert read_peaks(tmp_path / "d.bed").empty and (tracks["d"] == 1).all()


def test_without_calls_every_track_is_flat(tmp_path):
    assert all((track == 1).all() for track in write(tmp_path, ASSIGNMENTS[:0]).values())


def test_every_pool_peak_is_listed_with_the_samples_of_its_own_pool():
    sheet = [
        {"name": f"L{pool}", "role": "pool", "target": pool, "batch": "", "round": ""}
        for pool in DESIGN.pools
    ]
    by_library = {
        "LP1": peaks((9800, 10_200), (20_100, 20_300), (50_000, 50_200)),
        "LP2": no_peaks(),
        "LP3": peaks((9000, 11_000)),
        "LP4": peaks((9800, 10_200)),
    }
    table = decode_pool_peaks(DESIGN, Genome({"chr": SIZE}), sheet, by_library, EVENTS, ASSIGNMENTS)
    assert table[
        ["pool", "start", "events", "status", "samples", "candidates"]
    ].values.tolist() == [
        ["P1", 9800, "E1", "shared", "a,b", ""],
        ["P1", 20_100, "E2", "ambiguous", "", "a,b"],
        ["P1", 50_000, "", "background", "", ""],
        ["P3", 9000, "E1", "shared", "b,c", "d"],
        ["P4", 9800, "E1", "inconsistent", "", "d"],
    ]
    assert table["probability"].dropna().tolist() == [0.99, 0.95]
