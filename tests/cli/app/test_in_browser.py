"""`poolpy app` itself, used in headless Chromium."""

import csv
import io
import socket
import subprocess
import sys
from zipfile import ZipFile

import pytest
from selenium.webdriver.support.ui import Select, WebDriverWait

from poolpy_core import write_design
from tests.browser import chromium, console_errors, requested_urls
from tests.core.readouts.bench_files import DESIGN, MAP, SIGNALS, grid, lines


@pytest.fixture
def address():
    command = [sys.executable, "-m", "poolpy_cli", "app", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().strip()
        server.terminate()


class User:
    def __init__(self, browser):
        self.browser = browser
        self.wait = WebDriverWait(browser, 60, poll_frequency=0.05)

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        return [element.text for element in self.browser.find_elements("css selector", selector)]

    def type(self, name, text):
        self.find(f"[name={name}]").clear()
        self.find(f"[name={name}]").send_keys(text)

    def load(self, action):
        """Do something that brings a new page, and wait for it."""
        self.browser.execute_script("window.isOld = true")
        action()
        is_new = "return !window.isOld && document.readyState == 'complete'"
        self.wait.until(lambda browser: browser.execute_script(is_new))

    def press(self, selector):
        self.load(self.find(selector).click)


def test_from_prevalence_to_a_worklist_and_a_decoded_plate(address, tmp_path):
    assert address.startswith("http://127.0.0.1:")
    with chromium(tmp_path) as browser:
        user = User(browser)
        browser.get(address)
        user.load(lambda: user.type("prevalence", "0.5%\n"))
        assert user.texts("#batches, #positives") == ["2", "2"]

        user.press("button.main")
        user.find("summary").click()
        user.type("names", "\n".join(f"<b>{number}" for number in range(96)))
        user.press("[name=method][value=std]")
        assert user.texts("#method") == user.texts(".plot .chosen text") == ["std"]

        user.press("button.main")
        user.load(lambda: Select(user.find("[name=format]")).select_by_value("biomek"))
        user.type("volume_ul", "4")
        user.find("[value=worklists]").click()
        [download] = user.wait.until(lambda _: list(tmp_path.glob("*.zip")))
        assert download.name == f"biomek_{user.find('#fingerprint').text}.zip"
        worklist = ZipFile(download).read(f"{download.stem}/biomek_protocol.csv").decode()
        transfers = list(csv.DictReader(io.StringIO(worklist)))
        assert {row["Volume"] for row in transfers} == {"4.0"}

        # The wells that light up are those into which the worklist puts two positive samples.
        user.press("nav [value=decode]")
        for well in {row["DestWell"] for row in transfers if row["SourceWell"] in ("A5", "B1")}:
            user.find(f"[name^=positive][value='1:{well}']").click()
        user.press("[name^=decoded]")
        assert user.texts("#called li") == ["<b>4", "<b>12"]

        (tmp_path / "bad.csv").write_text("readout,P1\nx,1\n")
        user.load(lambda: user.find("[name=readouts]").send_keys(str(tmp_path / "bad.csv")))
        assert "bad.csv" in user.find(".problem").text
        user.press("[name=remove]")
        assert user.texts("#called li") == ["<b>4", "<b>12"]

        user.press("nav [value=help]")
        assert "Prevalence" in user.texts("dt")
        assert console_errors(browser) == []
        assert {url[: len(address)] for url in requested_urls(browser)} == {address}


def test_from_an_uploaded_plate_grid_to_the_answer(address, tmp_path):
    write_design(DESIGN, tmp_path / "design.csv")
    (tmp_path / "plate.csv").write_text(lines(grid(["OVER", *SIGNALS[1:]])))
    (tmp_path / "map.csv").write_bytes(MAP.content)
    with chromium(tmp_path) as browser:
        user = User(browser)

        def upload(field, name):
            user.load(lambda: user.find(f"[name={field}]").send_keys(str(tmp_path / name)))

        browser.get(address)
        user.press("nav [value=compare]")
        upload("design", "design.csv")
        user.press("nav [value=decode]")
        upload("readouts", "plate.csv")
        assert "“Where the pools are”" in user.find(".problem").text
        upload("wells", "map.csv")
        assert "--" not in user.find(".problem").text
        user.load(lambda: Select(user.find("[name=decode_values]")).select_by_value("signal"))

        assert user.texts("#called li") == ["S10", "S57"]
        assert "NOT CONFIRMED" in user.find(".answer.unconfirmed").text
        positive = [text.split() for text in user.texts(".measured .positive")]
        assert [pool for pool, _ in positive] == ["P1", "P6", "P10", "P12", "P15", "P16"]
        assert (positive[0][1], float(positive[1][1])) == ("over", pytest.approx(SIGNALS[5], 0.01))
        assert "Threshold: a pool is positive above" in user.find(".threshold").text
        assert "confirmation" in user.find("[name=next_round]").text
        assert console_errors(browser) == []


def test_a_port_that_is_taken_is_a_plain_error(poolpy):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        result = poolpy("app", "--port", ours.getsockname()[1], "--no-browser")
    assert result.exit_code == 2
    assert "Choose another --port" in result.stderr
