"""The protocols in the vendor's simulator, which `make test-opentrons` installs."""

import os
import re
import subprocess

import pytest

from poolpy_core.robots.labware import known_labware
from tests.core.robots.reading_back import constants, pairs_design, sheet, written

pytestmark = [
    pytest.mark.opentrons,
    pytest.mark.parametrize("format", ["opentrons-ot2", "opentrons-flex"]),
]
_LIQUID = re.compile(r"(Aspirating|Dispensing) ([\d.]+) uL (?:from|into) (\w+) of (\w+) on ")


@pytest.fixture
def simulate(tmp_path):
    """Runs a protocol, and gives the log."""
    program = os.environ.get("OPENTRONS_SIMULATE")
    if not program:
        pytest.skip("OPENTRONS_SIMULATE does not name the simulator: run make test-opentrons")

    def run(protocol):
        (tmp_path / "protocol.py").write_text(protocol)
        result = subprocess.run(
            [program, tmp_path / "protocol.py"],
            env=os.environ | {"OT_API_CONFIG_DIR": str(tmp_path)},
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0, result.stderr
        return result.stdout

    return run


def assert_follows_the_plan(log, files):
    """The robot makes the planned moves, each with a tip that does nothing else."""
    moves = []
    for life_of_a_tip in log.split("Picking up tip")[1:]:
        (draw, volume, well, plate), (give, given, pool_well, pool) = _LIQUID.findall(life_of_a_tip)
        assert (draw, give, volume) == ("Aspirating", "Dispensing", given)
        moves.append((plate, well, pool, pool_well, float(volume)))
    assert moves == [(*move[:4], float(move[4])) for move in files.moves()]


def test_ten_samples_with_diluent_and_two_pipettes(format, paper_design, simulate):
    options = {"equal": "concentration", "pool_volume_ul": 100, "negative_controls": 1}
    files = written(paper_design, format, volume_ul=2, **options)
    assert len(constants(files.text(".py"))["PIPETTES"]) == 2
    log = simulate(files.text(".py"))
    assert_follows_the_plan(log, files)
    assert "Pausing" not in log


def test_200_samples_with_tip_refills_and_plate_swaps(format, simulate):
    files = written(pairs_design(200, 30), format, sample_labware="tubes24", pool_labware="tubes24")
    log = simulate(files.text(".py"))
    assert_follows_the_plan(log, files)
    assert log.count("Put full tip racks") == 4
    assert log.count("Moving Samples") == 2


def test_pool_plates_take_turns_under_the_largest_pipette(format, simulate):
    pool_map = sheet("pool,plate,well\n" + "".join(f"P{n},{n},A1\n" for n in range(1, 13)))
    pipette = "p1000_single_gen2" if format == "opentrons-ot2" else "flex_1channel_1000"
    deep = {"sample_labware": "plate96-deep", "pool_labware": "plate96-deep"}
    options = {"pool_map": pool_map, "opentrons_pipette": pipette, "negative_controls": 1}
    files = written(pairs_design(12, 12), format, volume_ul=150, **deep, **options)
    log = simulate(files.text(".py"))
    assert_follows_the_plan(log, files)
    assert log.count("Moving Pools") == 2 * 3


def test_every_load_name_has_the_wells_that_we_give_it(format, simulate):
    known = [item for item in known_labware().values() if item.opentrons]
    ours = [(item.opentrons, item.rows, item.columns, item.capacity / 1e6) for item in known]
    header = written(pairs_design(2, 2), format).text(".py").split("def run")[0]
    log = simulate(f"""{header}
def run(ctx):
    for name, rows, columns, capacity in {ours}:
        plate = ctx.load_labware(name, protocol_api.OFF_DECK)
        ctx.move_labware(plate, "D1")
        assert (len(plate.rows()), len(plate.columns())) == (rows, columns), name
        assert plate["A1"].max_volume >= capacity, name
        ctx.move_labware(plate, protocol_api.OFF_DECK)
        ctx.comment("agrees")
""")
    assert log.count("agrees") == len(known)
