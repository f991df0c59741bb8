"""Each format against its own specification."""

from xml.etree import ElementTree

import dioscuri
import numpy as np
import pytest

from poolpy_core import Design, InputError
from poolpy_core.robots import write_worklists
from tests.core.robots.reading_back import constants, pairs_design, written

AWKWARD_NAMES = ['=HYPERLINK("x")', "a;b,c", "'); print('x", '"""\\', "<img src=x>&", "σ70 {{7}}"]


@pytest.fixture
def design():
    """The first sample is in pools 1 and 15, and the 13th and 97th in pool 2."""
    matrix = np.zeros((97, 15), bool)
    matrix[0, [0, 14]] = matrix[[12, 96], 1] = True
    return Design(matrix)


def lines(design, format, ending="protocol.csv", **options):
    return written(design, format, **options).text(ending).split("\r\n")


def test_biomek_has_upstreams_columns_and_layout(design):
    assert lines(design, "biomek") == [
        "Source,SourceWell,Dest,DestWell,Volume",
        "Plate1,A1,Plate3,A1,5.0",
        "Plate1,A1,Plate3,B3,5.0",
        "Plate1,B1,Plate3,A2,5.0",
        "Plate2,A1,Plate3,A2,5.0",
        "",
    ]


def test_hamilton_has_upstreams_columns_or_the_methods_own(design):
    assert lines(design, "hamilton")[:2] == [
        "SourceSite,SourceWell,TargetSite,TargetWell,Volume",
        "1,A1,3,A1,5.0",
    ]
    own = {"hamilton_columns": list("abcde"), "plate_names": ["In_1", "In_2", 7]}
    assert lines(design, "hamilton", **own)[:2] == ["a,b,c,d,e", "In_1,A1,7,A1,5.0"]


def test_opentrons_csv_has_upstreams_columns_and_real_load_names(design):
    assert lines(design, "opentrons-csv")[:2] == [
        "Source Labware,Source Slot,Source Well,Source Aspiration Height Above Bottom (in mm),"
        "Dest Labware,Dest Slot,Dest Well,Volume (in ul)",
        "biorad_96_wellplate_200ul_pcr,1,A1,1,biorad_96_wellplate_200ul_pcr,3,A1,5.0",
    ]


def test_echo_counts_nanolitres_in_whole_droplets(design):
    assert lines(design, "echo", volume_ul=0.5)[1] == "Samples1,384PP_AQ_BP,A1,Pools1,A1,500"
    own = {"echo_droplet_nl": 2.5, "echo_plate_type": "384PP_DMSO2"}
    assert lines(design, "echo", volume_ul=0.0075, **own)[1].endswith("DMSO2,A1,Pools1,A1,7.5")


def test_tecan_passes_an_independent_parser(design, tmp_path):
    options = {"negative_controls": 1, "tecan_liquid_class": "Water Free Single"}
    path = write_worklists(design, "tecan", tmp_path, **options)[0]
    records = dioscuri.read_gwl(str(path)).records
    assert "".join(record.type_character for record in records) == "CADWB" + "ADW" * 4 + "B"
    moves = [record for record in records if record.type_character in "AD"]
    assert [(move.rack_label, move.position, move.volume) for move in moves[:8]] == [
        ("Diluent1", "1", "10.00"),
        ("Pools1", "26", "10.00"),
        ("Samples1", "1", "5.00"),
        ("Pools1", "1", "5.00"),
        ("Samples1", "1", "5.00"),
        ("Pools1", "18", "5.00"),
        ("Samples1", "2", "5.00"),
        ("Pools1", "9", "5.00"),
    ]
    assert {move.liquid_class for move in moves} == {"Water Free Single"}


def test_epmotion_picks_the_tool_and_ends_without_a_blank_line(design):
    assert lines(design, "epmotion")[-1] == "2,A1,1,A2,5.0,1"
    deep = {"sample_labware": "plate96-deep", "pool_labware": "plate96-deep"}
    tools = [lines(design, "epmotion", volume_ul=v, **deep)[1][-1] for v in (50, 51, 300, 301)]
    assert tools == ["1", "2", "2", "3"]


def test_epblue_has_a_preamble_of_six_lines_and_names_its_tools(design):
    found = lines(design, "epmotion-epblue")
    assert found[:8] == [
        "Labware,Src.Barcode,Src.List Name,Dest.Barcode,Dest.List name,,,",
        *[",,,,,,,"] * 5,
        "Barcode ID,Labware,Source,Labware,Destination,Volume,Tool,Name",
        ",1,A1,1,A1,5.0,TS_50,",
    ]
    deep = {"sample_labware": "plate96-deep", "pool_labware": "plate96-deep"}
    assert lines(design, "epmotion-epblue", volume_ul=51, **deep)[7].endswith(",TS_300,")


def test_epmotion_files_hold_at_most_500_transfers_and_four_racks():
    files = written(pairs_design(450, 40), "epmotion")
    parts = [files.files[name].decode().splitlines()[1:] for name, _ in files.steps]
    assert [len(part) for part in parts] == [500, 268, 132]
    assert [len({line[0] for line in part}) for part in parts] == [3, 2, 1]


def test_integra_has_a_file_for_each_pair_of_plates(design):
    assert lines(design, "integra", "protocol_2.csv") == [
        "SampleID;SourceDeckPosition;SourceWell;TargetDeckPosition;TargetWell;TransferVolume [µl]",
        "S97;B;A1;C;A2;5.0",
        "",
    ]


def test_opentrons_takes_a_second_pipette_only_when_needed(design):
    def pipettes(**options):
        protocol = written(design, "opentrons-ot2", **options).text(".py")
        return [pipette[0] for pipette in constants(protocol)["PIPETTES"].values()]

    assert pipettes(volume_ul=20) == ["p20_single_gen2"]
    assert pipettes(volume_ul=21) == ["p300_single_gen2"]
    assert pipettes(volume_ul=15, negative_controls=1) == ["p20_single_gen2", "p300_single_gen2"]
    assert pipettes(volume_ul=50, opentrons_pipette="p20_single_gen2") == ["p20_single_gen2"]


def test_names_stay_text_in_python_csv_and_svg():
    design = Design(np.eye(len(AWKWARD_NAMES)), AWKWARD_NAMES, AWKWARD_NAMES)
    transfers = constants(written(design, "opentrons-flex").text(".py"))["TRANSFERS"]
    assert [transfer[6:] for transfer in transfers] == [(name, name) for name in AWKWARD_NAMES]

    files = written(design, "integra")
    assert {line.count(";") for line in files.text("protocol.csv").splitlines()} == {5}
    assert files.text("protocol.csv").splitlines()[1].startswith("'=")
    assert files.loading[0]["name"] == files.pools[0]["pool"] == "'" + AWKWARD_NAMES[0]
    titles = ElementTree.fromstring(files.text(".svg")).findall(".//{*}title")
    assert [title.text.split(": ", 1)[1] for title in titles] == AWKWARD_NAMES * 2


@pytest.mark.parametrize(
    ("format", "options", "message"),
    [
        ("biomeck", {}, "Did you mean 'biomek'"),
        ("echo", {"sample_labware": "plate96"}, "only from Echo-qualified plates.*echo-384pp"),
        ("echo", {"pool_labware": "tubes24"}, "upside down"),
        ("echo", {"echo_plate_type": "384PP_AQ_CP"}, "choose echo-384pp-cp"),
        ("echo", {"echo_plate_type": "384LDV_AQ_P2"}, "another plate"),
        ("echo", {"min_transfer_ul": 0.001}, "0.025 µL to 5 µL"),
        ("opentrons-ot2", {"sample_labware": "echo-384pp"}, "no Opentrons load name"),
        ("opentrons-flex", {"opentrons_pipette": "p20_single_gen2"}, "flex_1channel_50"),
        ("opentrons-csv", {"pool_labware": "tubes24", "replicates": 14}, "plates 1 to 10"),
        ("hamilton", {"hamilton_columns": ["a", "b"]}, "five different"),
        ("tecan", {"tecan_liquid_class": "a;b"}, "cannot go into a worklist"),
        ("tecan", {"plate_names": ["a" * 33, "b", "c"]}, "at most 32"),
    ],
)
def test_what_an_instrument_cannot_use_is_refused(design, tmp_path, format, options, message):
    with pytest.raises(InputError, match=message):
        write_worklists(design, format, tmp_path / "out", volume_ul=1, **options)
    assert not (tmp_path / "out").exists()
