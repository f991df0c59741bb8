import numpy as np
import pytest

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.macs3 import run_macs3
from poolpy_seq.reads.fragments import Fragments


@pytest.mark.parametrize(("length", "has_control"), [(1200, True), (12_000, False)])
def test_fragments_longer_than_the_local_windows_give_peaks(length, has_control):
    rng, size = np.random.default_rng(0), 100 * length

    def library(bound):
        on_site = size // 2 - rng.integers(0, length, bound)
        starts = np.append(rng.integers(0, size - 2 * length, 1000), on_site)
        return Fragments.collect(starts, starts + length + rng.integers(0, 100, len(starts)))

    controls = [library(0)] * has_control
    (peak,) = run_macs3(library(200), controls, Genome({"chr": size}))
    assert abs(peak.start + peak.peak - size // 2) < length / 4
