"""What each release promised. A release's folder is never edited: a new release adds its own."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from poolpy_core import read_design
from tests.releases.surface import surface
from tests.workflow.running import read_tsv, run

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
PROJECTS = sorted(path.parent for release in RELEASES for path in release.glob("*/config.yaml"))
each_project = pytest.mark.parametrize(
    "stored", PROJECTS, ids=lambda folder: f"{folder.parent.name}-{folder.name}"
)


def test_there_is_a_release_to_hold_to():
    assert RELEASES and {project.parent for project in PROJECTS} == set(RELEASES)


@each_release
def test_every_public_name_flag_key_and_default_is_still_there(release):
    # Release 0.1.0's folder missed some of what its manual promised.
    lists = [release / "surface.txt", *release.parent.glob(f"{release.name}.documented.txt")]
    promised = {fact for path in lists for fact in path.read_text().splitlines()}
    current = surface()
    assert promised - current == set()
    newly_required = {fact for fact in current - promised if fact.endswith("REQUIRED")}
    assert {fact for fact in newly_required if fact.split(":")[0] in promised} == set()


@each_project
def test_a_stored_design_keeps_the_fingerprint_that_its_results_record(stored):
    recorded = pd.read_csv(decoded_table(stored), sep="\t", dtype=str)["design"]
    assert set(recorded) == {read_design(stored / "results/design/design.csv").fingerprint}


@each_project
def test_a_stored_project_runs_and_gives_the_same_files_columns_and_calls(stored, tmp_path):
    project = shutil.copytree(stored, tmp_path / "project")
    # With these gone, each must be made again. The design stays, and must be accepted.
    for folder in (project / "results").iterdir():
        if folder.name != "design":
            shutil.rmtree(folder)
    run(project)

    for old in filter(Path.is_file, (stored / "results").rglob("*")):
        new = project / old.relative_to(stored)
        assert new.is_file()
        if old.suffix == ".tsv":
            assert set(read_tsv(old)) <= set(read_tsv(new)), old.name
        if old.suffix == ".csv":
            assert new.read_bytes() == old.read_bytes(), old.name
        if old.suffix == ".json":
            assert set(json.loads(old.read_bytes())) <= set(json.loads(new.read_bytes()))
    assert calls(stored, 0.99) <= calls(project, 0.9)


def decoded_table(project):
    events = project / "results/decoded/events.tsv"
    return events if events.exists() else events.with_name("features.tsv")


def calls(project, least_probability):
    """Each call that is this sure, by its feature or to the nearest kilobase."""
    events = read_tsv(decoded_table(project))
    sure = events[(events["status"] == "unique") & (events["probability"] > least_probability)]
    assert len(sure)
    places = sure["summit"].round(-3) if "summit" in sure else sure["feature"]
    return set(zip(sure["samples"], places, strict=True))
