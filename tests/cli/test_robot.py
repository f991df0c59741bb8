from dataclasses import fields
from pathlib import Path

import pytest
import yaml

from poolpy_cli.commands.robot import command
from poolpy_core import write_design
from poolpy_core.robots import FILE_OPTIONS
from poolpy_core.robots.robot_options import Settings


@pytest.fixture
def robot(poolpy, paper_design):
    write_design(paper_design, "design.csv")
    return lambda *words: poolpy("robot", "design.csv", "--out", "out", *words)


def test_it_lists_what_it_wrote(robot, paper_design):
    result = robot("--format", "biomek", "--volume", 2.5, "--plate-names", "P4, P5")
    assert sorted(result.stdout.split()) == sorted(map(str, Path("out").iterdir()))
    assert paper_design.fingerprint in result.stderr
    assert Path("out/biomek_protocol.csv").read_text().splitlines()[1] == "P4,A1,P5,A4,2.5"


def test_a_refusal_leaves_earlier_files_as_they_were(robot):
    robot("--format", "tecan")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    result = robot("--format", "tecan", "--volume", 50)
    assert result.exit_code == 2
    assert "It would work with a volume of 40 µL" in result.stderr
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_an_earlier_plans_diluent_goes_and_other_files_stay(robot):
    robot("--format", "biomek", "--negative-controls", 1)
    robot("--format", "hamilton", "--negative-controls", 1)
    Path("out/biomek_protocol_2.csv").write_text("the user's own")
    robot("--format", "biomek")
    assert not Path("out/biomek_diluent.csv").exists()
    assert Path("out/hamilton_diluent.csv").exists()
    assert Path("out/biomek_protocol_2.csv").exists()


def test_replacing_another_designs_worklists_is_said(robot):
    robot("--format", "echo")
    Path("design.csv").write_text("sample,P1\na,1\n")
    assert "worklists of another design" in robot("--format", "echo").stderr


def test_an_input_is_never_overwritten(robot):
    robot("--format", "biomek")
    result = robot("--format", "biomek", "--plate-map", "out/biomek_loading.tsv")
    assert result.exit_code == 2
    assert "is one of the inputs" in result.stderr


def test_the_command_and_the_config_have_the_same_options():
    schema = Path(__file__).parents[2] / "workflow/schemas/robot.schema.yaml"
    keys = yaml.safe_load(schema.read_text())["properties"]
    defaults = {field.name: field.default for field in fields(Settings)}
    assert keys.keys() - {"formats"} == defaults.keys()
    assert {p.name for p in command.params} - {"design_file", "format", "out"} == defaults.keys()
    assert all(keys[name].get("default", value) == value for name, value in defaults.items())
    assert {name for name in keys if keys[name].get("format") == "file"} == set(FILE_OPTIONS)


def test_named_samples_without_wells_get_a_warning(poolpy):
    Path("named.csv").write_text("sample,P1,P2\nx,1,0\ny,0,1\n")
    Path("wells.csv").write_text("sample,well\nx,B1\ny,A1\n")
    words = "robot", "named.csv", "--format", "biomek", "--out", "out"
    assert "x in A1, y in A2. If they stand elsewhere" in poolpy(*words).stderr
    assert "Warning" not in poolpy(*words, "--sample-sheet", "wells.csv").stderr
