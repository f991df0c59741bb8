"""Shapes of experiment that break arithmetic: tiny, empty, crowded, or without any background."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poolpy_core import Design
from poolpy_seq.decoding.experiment import Experiment
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.fragments import Fragments
from tests.seq.decoding.planted import PAIRS, SIZE, experiment, library, ordinary_sites


def called_samples(planted):
    events = decode_by_likelihood(planted).events
    return events["samples"][events["status"].isin(["unique", "shared"])].tolist()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(
    st.lists(st.integers(1, 30_000), min_size=1, max_size=3),
    st.integers(1, 4),
    st.lists(st.sampled_from([0, 1, 30, 3000]), min_size=5, max_size=5),
    st.integers(0, 1000),
)
def test_any_experiment_gives_a_sound_table(lengths, pools, sizes, seed):
    rng = np.random.default_rng(seed)
    genome = Genome({f"c{number}": length for number, length in enumerate(lengths)})
    design = Design(rng.random((3, pools)) < 0.6)
    libraries = {}
    for name, size in zip([*design.pools, "control"], sizes, strict=False):
        stacked = np.full(size // 2, rng.integers(genome.size))
        starts = np.append(rng.integers(genome.size, size=size - len(stacked)), stacked)
        ends = np.minimum(starts + rng.integers(1, 400, size), genome.contig_bounds(starts)[1])
        libraries[name] = Fragments.collect(starts, ends)
    pooled = {pool: [pool] for pool in design.pools}
    events = decode_by_likelihood(Experiment(design, genome, libraries, pooled, ["control"])).events
    assert (events["start"] >= 0).all()
    assert events["summit"].between(events["start"], events["end"], inclusive="left").all()
    assert (events["end"] <= events["chrom"].map(genome.lengths)).all()
    assert events["probability"].dropna().between(0, 1).all()


def test_a_site_every_kilobase():
    owners = np.random.default_rng(0).choice(PAIRS.samples, SIZE // 1000 - 2).tolist()
    sites = [(owner, 1000 * (number + 1), 600, 0) for number, owner in enumerate(owners)]
    assert called_samples(experiment(PAIRS, sites)) == owners


def test_peaks_over_next_to_no_background():
    rng, sites = np.random.default_rng(0), ordinary_sites(PAIRS)
    libraries = {}
    for pool, members in zip(PAIRS.pools, PAIRS.matrix.T, strict=True):
        own = [site[1:] for site in sites if members[PAIRS.samples.index(site[0])]]
        libraries[pool] = library(rng, own, depth=1)
    sparse = Experiment(PAIRS, Genome({"chr": SIZE}), libraries, {p: [p] for p in PAIRS.pools})
    assert called_samples(sparse) == [site[0] for site in sites]
