import gzip
import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.count_tables import DESIGN
from poolpy_core import InputError
from poolpy_seq.decoding.likelihood import decode_by_likelihood
from poolpy_seq.genome import intervals
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.coverage import depth_at, tile, write_bigwig
from poolpy_seq.reads import track_files
from poolpy_seq.reads.fragments import Fragments
from poolpy_seq.reads.track_files import BIN, read_track
from poolpy_seq.reads.track_fragments import import_track, track_fragments
from poolpy_seq.simulation import Settings, Simulation, score_events

GENOME = Genome({"a": 1030, "b": 20, "c": 777})


def coverage(fragments, genome):
    """Per million fragments, as tracks are usually published."""
    depths = depth_at(fragments, np.arange(0, genome.size, 5)).reshape(-1, BIN // 5)
    return depths.mean(axis=1) * 1e6 / len(fragments)


def imported(path, values="coverage", genome=GENOME):
    outputs = path.with_name("out.npz"), path.with_name("out.json")
    import_track("L", [str(path)], genome, values, 200, outputs)
    return Fragments.load(outputs[0]), json.loads(outputs[1].read_text())


def test_both_formats_give_each_bins_mean_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(intervals, "_ROWS_AT_ONCE", 7)
    monkeypatch.setattr(track_files, "_BASES_AT_ONCE", 4 * BIN)
    rng = np.random.default_rng(0)
    cuts = np.union1d(rng.integers(GENOME.size, size=60), GENOME.bounds)
    values = rng.integers(-8, 40, len(cuts) - 1) / 4 * (rng.random(len(cuts) - 1) < 0.7)
    starts, ends, given = cuts[:-1][values != 0], cuts[1:][values != 0], values[values != 0]
    write_bigwig(tmp_path / "t.bw", GENOME, starts, ends, given)
    rows = GENOME.intervals(starts, ends).assign(value=given).sample(frac=1, random_state=0)
    text = "track type=bedGraph\n" + rows.to_csv(sep="\t", header=False, index=False)
    (tmp_path / "t.gz").write_bytes(gzip.compress(text.encode()))
    by_base = np.repeat(values, np.diff(cuts))
    expected = [by_base[start:end].mean() for start, end in zip(*tile(GENOME, BIN), strict=True)]
    assert read_track((tmp_path / "t.bw").rename(tmp_path / "t"), GENOME) == pytest.approx(expected)
    assert read_track(tmp_path / "t.gz", GENOME) == pytest.approx(expected)


@pytest.mark.parametrize("per_kb", [20, 200])
def test_depth_is_recovered_whatever_the_scale(per_kb):
    genome = Genome({"a": 200_000})
    starts = np.random.default_rng(0).integers(genome.size - 200, size=200 * per_kb)
    level = coverage(Fragments.collect(starts, starts + 200, keep_duplicates=True), genome)
    for scale in (1e-4, 1e3):
        assert len(track_fragments(level * scale, genome, 200)) == pytest.approx(len(starts), 0.15)


@pytest.mark.parametrize("form", ["coverage", "ratio", "difference", "clipped"])
def test_tracks_decode_nearly_as_well_as_their_fragments(form):
    simulation = Simulation(
        DESIGN, Settings(site_model="sparse", sites_per_sample=8, depth=200, seed=5)
    )
    experiment, genome = simulation.experiment(), simulation.genome
    from_fragments = score_events(decode_by_likelihood(experiment).events, simulation.truth)
    levels = {name: coverage(one, genome) for name, one in experiment.libraries.items()}
    if form != "coverage":
        control = (levels.pop("control_1") + levels.pop("control_2")) / 2
        change = {
            "ratio": lambda level: (level + 1) / (control + 1),
            "difference": lambda level: level - control,
            "clipped": lambda level: np.maximum(level - control, 0),
        }[form]
        levels = {name: change(level) for name, level in levels.items()}
        experiment = replace(experiment, controls=[])
    is_difference = form in ("difference", "clipped")
    libraries = {n: track_fragments(one, genome, 200, is_difference) for n, one in levels.items()}
    events = decode_by_likelihood(replace(experiment, libraries=libraries)).events
    score = score_events(events, simulation.truth)
    assert score.precision >= 0.9
    assert score.recall >= (0.6 if is_difference else 0.85) * from_fragments.recall > 0.4


def test_a_log_ratio_is_undone(tmp_path):
    (tmp_path / "t.bg").write_text("a\t0\t100\t-1\na\t400\t800\t3\nc\t0\t9\tnan\n")
    genome = Genome({"a": 20_000, "c": 30})
    fragments, _ = imported(tmp_path / "t.bg", "log2_ratio", genome)
    peak, plain = depth_at(fragments, np.array([600, 1400]))
    assert peak / plain == pytest.approx(8, rel=0.1)
    assert (fragments.ends <= genome.contig_bounds(fragments.starts)[1]).all()


@pytest.mark.parametrize("values", ["coverage", "difference"])
@pytest.mark.parametrize("text", ["", "a\t0\t1030\t0\n"])
def test_an_empty_track_is_an_empty_library_with_a_warning(tmp_path, text, values):
    (tmp_path / "t.bg").write_text(text)
    fragments, summary = imported(tmp_path / "t.bg", values)
    assert len(fragments) == 0 and "no signal" in summary["warnings"][0]


@pytest.mark.parametrize(
    ("text", "values", "message"),
    [
        ("a\t0\t100\t-1\n", "coverage", "Set 'tracks.values'"),
        ("a\t0\t100\t900\n", "log2_ratio", "too large for a log2 ratio"),
        ("a\t0\t50\t1\na\t50\t99\t1,5\n", "coverage", "line 2: '1,5' is not a number"),
        ("a\t0\t50\tinf\n", "coverage", "line 1: 'inf'"),
        ("a\t0\t50\n", "coverage", "fourth column"),
        ("fixedStep chrom=a start=1 step=1\n1\n", "coverage", "line 1"),
        ("a\t0\t50\t1\nz\t0\t50\t1\n", "coverage", "reference lacks: z"),
    ],
)
def test_a_bad_bedgraph_is_refused(tmp_path, text, values, message):
    (tmp_path / "t.bg").write_text(text)
    with pytest.raises(InputError, match=message):
        imported(tmp_path / "t.bg", values)


def test_a_bigwig_of_another_genome_is_refused(tmp_path):
    other = Genome({"a": 999})
    write_bigwig(tmp_path / "t.bw", other, *tile(other, 999), np.ones(1))
    with pytest.raises(InputError, match="999 bases here and 1,030"):
        imported(tmp_path / "t.bw")


@pytest.mark.parametrize("kept", [0.01, 0.3, 0.6, 0.9])
def test_a_bigwig_that_is_cut_short_is_refused(tmp_path, kept):
    starts, ends = tile(GENOME, 1)
    write_bigwig(tmp_path / "t.bw", GENOME, starts, ends, starts % 97)
    content = (tmp_path / "t.bw").read_bytes()
    (tmp_path / "t.bw").write_bytes(content[: int(kept * len(content))])
    with pytest.raises(InputError, match="cut short"):
        imported(tmp_path / "t.bw")
