"""The app through Flask's test client, which opens no socket."""

import io
import re
import shlex
import subprocess
import sys
from html import unescape
from pathlib import Path
from zipfile import ZipFile

import pytest

from poolpy_cli.app.field_names import in_fields
from poolpy_cli.app.server import create_app
from poolpy_cli.app.workspace import MAX_UPLOAD_MB
from poolpy_core import read_design
from poolpy_core.tables import Upload

PAGES = ["plan", "compare", "automate", "decode", "help"]
THREE_SAMPLES = "sample,P1,P2,P3\na,1,1,0\nb,1,0,1\nc,0,1,1\n"


def file(text, name="sheet.csv"):
    return io.BytesIO(text.encode()), name


class Visit:
    def __init__(self):
        self.client = create_app().test_client()
        self.root = self.client.get("/").location.removesuffix("plan")
        self.html = ""

    def submit(self, page, **fields):
        response = self.client.post(self.root + page, data=fields, follow_redirects=True)
        assert response.status_code == 200
        if response.mimetype == "text/html":
            self.html = response.text
        return response.data

    def found(self, pattern):
        return [unescape(text) for text in re.findall(pattern, self.html, re.DOTALL)]

    def notices(self, kind="problem"):
        return self.found(f'class="notice {kind}"[^>]*>(.*?)</p>')

    def called(self):
        return re.findall("<li>(.*?)</li>", "".join(self.found('id="called">(.*?)</ul>')))

    def commands(self):
        return [shlex.split(line)[1:] for line in self.found("<pre><code>(.*?)</code>")]

    def design(self):
        return read_design(Upload("design.csv", self.submit("compare", download="design")))

    def click(self, *wells, unmeasured=()):
        self.submit("decode")
        [tag] = self.found(r'name="decoded_(\w+)" value="yes"')
        marks = {"positive": wells, "unmeasured": unmeasured}
        fields = {f"{m}_{tag}": ["", *(f"1:{well}" for well in marks[m])] for m in marks}
        self.submit("decode", **fields, **{f"decoded_{tag}": "yes"})

    def click_pools_of(self, *samples):
        design = self.design()
        pools = design.matrix[[design.samples.index(name) for name in samples]].any(axis=0)
        self.click(*(f"{'ABCDEFGH'[p // 12]}{p % 12 + 1}" for p in pools.nonzero()[0]))


@pytest.fixture
def visit():
    return Visit()


def test_the_commands_shown_write_what_the_app_downloads(visit, poolpy):
    names = "sample,concentration\n" + "".join(f"it's {n},{10 + n}\n" for n in range(30))
    Path("my_names.csv").write_text(names)
    visit.submit("plan", prevalence="0.5%", names_file=file(names, "my names.csv"))
    assert poolpy(*visit.commands()[0]).exit_code == 0
    visit.submit("compare", max_pool_size="10", method="std")
    assert [poolpy(*words).exit_code for words in visit.commands()] == [0, 0]
    assert visit.submit("compare", download="design") == Path("design.csv").read_bytes()

    visit.submit("automate", format="tecan", equal="concentration", echo_plate_type="not Tecan's")
    poolpy(*visit.commands()[0])
    archive = ZipFile(io.BytesIO(visit.submit("automate", download="worklists")))
    downloaded = {Path(name).name: archive.read(name) for name in archive.namelist()}
    written = [Path("design.csv"), *Path("worklists").iterdir()]
    assert downloaded == {path.name: path.read_bytes() for path in written}

    visit.click_pools_of("it's 7")
    assert visit.called() == ["it's 7"]
    Path("results.csv").write_bytes(visit.submit("decode", download="readout"))
    poolpy(*visit.commands()[0])
    assert visit.submit("decode", download="decoded") == Path("decoded.tsv").read_bytes()


def test_rounds_follow_each_other_until_the_positives_are_known(visit):
    visit.submit("compare", one_step="", method="hierarchical")
    visit.click_pools_of("S5", "S71")
    rounds = 1
    while 'name="next_round"' in visit.html:
        visit.submit("decode", next_round="")
        visit.click_pools_of("S5", "S71")
        rounds += 1
    assert rounds > 2
    assert visit.called() == ["S5", "S71"]
    visit.submit("decode", remove="design")
    assert visit.found("<h1>(.*?)</h1>") == [f"Results of round {rounds - 1}"]
    assert 'name="next_round"' in visit.html


def test_an_earlier_days_round_can_be_added(visit):
    visit.submit("compare", design=file("sample,R2_P1\na,1\nb,0\nc,0\n"))
    first = file("sample,P1,P2\na,1,0\nb,1,0\nc,0,1\n")
    visit.submit("decode", earlier_design=first, earlier_readouts=file("readout,P1,P2\nx,1,0\n"))
    visit.click()
    assert visit.called() == ["b"]


def test_an_untouched_plate_is_no_negative_result(visit):
    visit.submit("decode")
    assert 'id="status"' not in visit.html
    visit.click()
    assert visit.found('id="status">(.*?)<') == ["No sample is positive"]


def test_clicks_and_worklists_of_another_design_are_not_taken_for_this_ones(visit):
    visit.submit("automate", download="worklists")
    visit.click_pools_of("S5")
    visit.submit("plan", samples="95", go="decode")
    assert 'id="status"' not in visit.html
    assert "for another design" in visit.notices("warning")[0]
    visit.submit("decode", download="decoded")
    assert "no results for this design" in visit.notices()[0]
    visit.submit("plan", samples="96", go="decode")
    assert (visit.called(), visit.notices("warning")) == (["S5"], [])


def test_clicks_do_not_carry_over_to_another_layout(visit):
    visit.click_pools_of("S5", "S71")
    visit.submit("automate", pool_labware="plate384", go="decode")
    assert 'id="status"' not in visit.html
    visit.submit("automate", pool_labware="plate96-deep", format="tecan", go="decode")
    assert visit.called() == ["S5", "S71"]


def test_the_plate_has_the_robots_layout_with_replicates_and_controls(visit):
    layout = {"fill": "column", "replicates": "2", "negative_controls": "1", "volume_ul": "500"}
    visit.submit("automate", design=file(THREE_SAMPLES), **layout)
    assert "would overflow" in visit.notices()[0]
    visit.click("A1", "C1", "D1", "G1", unmeasured=["F1"])
    assert visit.called() == ["b"]
    assert "negative control is not negative" in visit.notices("warning")[0]


def test_many_readouts_and_ct_values(visit):
    visit.submit("decode", design=file(THREE_SAMPLES))
    results = file("readout,P1,P2,P3\nflu,22,23,Undetermined\nRSV,0,0,0\n")
    visit.submit("decode", readouts=results, decode_values="ct", decode_threshold="35")
    rows = re.findall('"row">(.*?)</th><td>(.*?)</td><td>(.*?)</td>', visit.html)
    assert rows == [("flu", "unique", "a"), ("RSV", "negative", "")]


def test_a_plate_as_automated_and_its_confirmation(visit, poolpy):
    visit.submit("compare", design=file(THREE_SAMPLES, "design.csv"))
    plate = ",1,2,3,4\nA,27.1,27.3,Undetermined,20\n"
    visit.submit("decode", readouts=file(plate), decode_values="ct", as_automated="yes")
    assert visit.called() == ["a"]
    assert 'class="answer unconfirmed"' in visit.html
    Path("design.csv").write_text(THREE_SAMPLES)
    Path("sheet.csv").write_text(plate)
    poolpy("robot", "design.csv", "--format", "manual", "--out", ".")
    assert poolpy(*visit.commands()[0]).exit_code == 0
    assert visit.submit("decode", download="decoded") == Path("decoded.tsv").read_bytes()
    visit.submit("decode", next_round="")
    visit.click_pools_of("a")
    assert (visit.called(), 'class="answer safe"' in visit.html) == (["a"], True)


def test_messages_name_fields_and_not_flags():
    assert in_fields("Give --values ct, --threshold 31 or --wells. '--x' stays.") == (
        "Give “The file holds: Ct values”, “Threshold: 31” or “Where the pools are”. '--x' stays."
    )


def test_a_bad_upload_gets_the_commands_message_and_loses_nothing(visit, poolpy):
    bad = "readout,P1,P2,P9\nx,1,0,1\n"
    Path("design.csv").write_text(THREE_SAMPLES)
    Path("sheet.csv").write_text(bad)
    visit.submit("compare", design=file(THREE_SAMPLES, "design.csv"))
    visit.submit("decode", readouts=file(bad), decode_pool_errors="1")
    message = poolpy("decode", "design.csv", "sheet.csv").stderr
    assert visit.notices()
    assert all(problem in in_fields(message) for problem in visit.notices())
    assert 'name="decode_pool_errors" value="1"' in visit.html
    assert visit.design().samples == ("a", "b", "c")


def test_an_oversized_file_is_refused_and_the_rest_is_kept(visit):
    large = file("x" * (MAX_UPLOAD_MB * 1_000_000 + 1))
    visit.submit("compare", names_file=large, max_pool_size="12", go="automate")
    assert f"sheet.csv is over the app's limit of {MAX_UPLOAD_MB} MB" in visit.notices()[0]
    assert 'name="max_pool_size" value="12"' in visit.html


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"samples": __file__}, "Write one such as 96"),
        ({"prevalence": "5"}, "For 5 percent, write 5%"),
        ({"max_pool_size": "ten"}, "'ten' is not a valid integer"),
        ({"names": "a\na"}, "more than one sample is named a"),
        ({"design": "\0"}, "not a table"),
    ],
)
def test_every_page_stands_with_bad_entries(visit, fields, message):
    visit.submit("plan", **{k: file(v) if k == "design" else v for k, v in fields.items()})
    for page in ("compare", "automate", "decode"):
        visit.submit(page)
        assert message in visit.notices()[0]


def test_a_method_that_no_longer_fits_leaves_the_others_on_offer(visit):
    visit.submit("compare", method="hierarchical")
    assert visit.notices()
    assert 'id="methods"' in visit.html
    assert 'name="download"' not in visit.html


def test_users_text_stays_text(visit):
    markup = "<i>x</i>"
    design = f"sample,{markup}1,{markup}2\n{markup}a,1,0\n{markup}b,0,1\n"
    visit.submit("compare", design=file(design, f"{markup}.csv"), names=markup, max_error=markup)
    visit.click("A1")
    assert visit.called() == [markup + "a"]
    for page in PAGES:
        assert markup.encode() not in visit.submit(page)


def test_the_project_folder_runs(visit, tmp_path):
    names = file("sample,well\nlacI,C1\naraC,B1\ncrp,A1\n")
    visit.submit("automate", names_file=names, format="biomek", volume_ul="2.5")
    ZipFile(io.BytesIO(visit.submit("automate", download="project"))).extractall(tmp_path)
    [folder] = tmp_path.iterdir()
    command = [sys.executable, "-m", "poolpy_cli", "run", "--cores", "1", "robot"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert read_design(folder / "results/design/design.csv") == visit.design()
    worklist = (folder / "results/robot/biomek/biomek_protocol.csv").read_text()
    assert re.fullmatch(r"Plate1,C1,Plate2,A\d,2.5", worklist.splitlines()[1])


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:9000", "Origin": "http://127.0.0.1:9000"}, 303),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"}, 403),
    ],
)
def test_only_the_apps_own_pages_are_answered(visit, headers, status):
    response = visit.client.post(visit.root + "plan", data={"samples": "7"}, headers=headers)
    assert response.status_code == status
    assert len(visit.design().samples) == (7 if status == 303 else 96)


def test_a_forgotten_visit_says_so(visit):
    response = visit.client.get("/unknown/plan")
    assert response.status_code == 404
    assert "Start again" in response.text
