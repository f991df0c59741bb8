from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pybigtools
import pytest
import yaml

from poolpy_seq.analysis.enrichment import write_enrichment_tracks
from poolpy_seq.analysis.igv import Track, write_session
from poolpy_seq.analysis.quality import library_table, share_in_peaks, write_multiqc_content
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.fragments import Fragments

GENOME = Genome({"b": 60_005, "a": 40_000})


def library(step, piles=()):
    """Fragments of 200 at every step, and some more on single spots."""
    starts = np.concatenate([np.arange(0, 59_800, step), np.arange(60_005, 99_800, step)])
    starts = np.concatenate([starts, *(np.full(count, start) for start, count in piles)])
    return Fragments.collect(starts, starts + 200, keep_duplicates=True)


def tracks(folder, libraries):
    """`libraries` maps a role and a batch to fragments."""
    sheet = [{"stem": "_".join(key), "role": key[0], "batch": key[1]} for key in libraries]
    for row, fragments in zip(sheet, libraries.values(), strict=True):
        fragments.save(folder / f"{row['stem']}.npz")
    sources, paths = ([f"{folder}/{row['stem']}.{end}" for row in sheet] for end in ("npz", "bw"))
    write_enrichment_tracks(GENOME, sheet, sources, paths)
    return [pybigtools.open(path) for path in paths]


def heights(track, *region):
    return [value for _, _, value in track.records(*region)]


def test_background_is_one_however_much_the_peaks_take(tmp_path):
    pool = library(2, [(70_005, 100_000)])
    track, _ = tracks(tmp_path, {("pool", ""): pool, ("control", ""): library(5)})
    assert heights(track, "a", 10_000, 10_200) == pytest.approx([100_101 / 101], abs=0.1)
    assert heights(track, "b", 1000, 59_000) == [1]
    assert track.chroms() == GENOME.lengths


def test_only_a_batchs_own_control_corrects_it(tmp_path):
    collapsed_repeat = [(start, 4) for start in range(10_000, 14_000, 2)]
    libraries = {(role, batch): library(2, collapsed_repeat) for role, batch in ("px", "py")}
    libraries |= {("control", "x"): library(2, collapsed_repeat), ("control", "y"): library(2)}
    found = [heights(track, "b", 11_000, 13_000) for track in tracks(tmp_path, libraries)]
    assert found == [[1], [5], [5], [1]]


def test_an_empty_library_without_a_control_gets_a_flat_track(tmp_path):
    nothing = Fragments.collect(np.zeros(0, int), np.zeros(0, int))
    (track,) = tracks(tmp_path, {("pool", ""): nothing})
    assert list(track.records("a")) == [(0, 40_000, 1)]


def test_fragments_in_peaks_are_those_that_touch_one():
    starts = np.array([0, 1, 199, 200, 60_105])
    peaks = pd.DataFrame({"chrom": ["a", "b"], "start": 100, "end": 200})
    assert share_in_peaks(Fragments.collect(starts, starts + 100), peaks, GENOME) == 3 / 5
    assert share_in_peaks(Fragments.collect(starts, starts + 100), peaks[:0], GENOME) == 0


def test_an_igv_session_can_move_with_its_folder(tmp_path):
    track = Track('<a & "b">', str(tmp_path / "tracks/a.bw"), "pool")
    write_session(tmp_path / "session.xml", str(tmp_path / "reference/genome.fa"), [track], "All")
    session = ElementTree.parse(tmp_path / "session.xml").getroot()
    assert session.get("genome") == "reference/genome.fa"
    assert session.find("Resources/Resource").get("path") == "tracks/a.bw"
    assert session.find("Panel/Track").get("name") == track.name


def test_multiqc_gets_insert_sizes_as_numbers_and_no_reads_for_a_track(tmp_path):
    library(500).save(tmp_path / "fragments.npz")
    (tmp_path / "none.narrowPeak").touch()
    sheet = [{"name": name, "role": "pool", "target": "P1"} for name in ("<b>", "track")]
    stats = {
        "reads": 100,
        "usable": 80,
        "alignment_rate": 0.8,
        "duplication": 0.25,
        "fragments": 60,
    }
    sizes = {"median": 100, "histogram": {"lengths": [95, 100, 109], "counts": [10, 20, 30]}}
    both = [stats | {"insert_size": sizes, "source": source} for source in ("reads", "track")]
    files = ([tmp_path / name] * 2 for name in ("fragments.npz", "none.narrowPeak"))
    table = library_table(sheet, both, *files, GENOME)
    write_multiqc_content(table, both, tmp_path)
    content = {
        path.stem: yaml.safe_load(path.read_text())["data"] for path in tmp_path.glob("*.yaml")
    }
    assert table["reads"].isna().tolist() == [False, True]
    assert content["insert_size_mqc"]["_b_"] == {90: 10, 100: 50}
    assert content["alignment_mqc"] == {"_b_": {"Distinct": 60, "Duplicate": 20, "Not aligned": 20}}
