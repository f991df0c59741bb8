import logging
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from poolpy_cli.main import main
from poolpy_core import Design

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

PAPER_FACTORS = ["PdhR", "TorR", "RutR", "DhaR", "Mlc", "GlpR", "MetJ", "IclR", "UxuR", "DgoR"]


def pytest_make_parametrize_id(val, argname):
    """Gzip and zip hold the time of writing, and parallel workers must agree on a test's name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def default_logging():
    """A command that runs in this process turns on notices, which later tests must not get."""
    yield
    for package in ("poolpy_core", "poolpy_seq", "poolpy_cli"):
        logger = logging.getLogger(package)
        logger.handlers.clear()
        logger.setLevel(logging.NOTSET)


@pytest.fixture(scope="session")
def real_data():
    """The folder of public data sets, which their licences keep out of this repository."""
    folder = os.environ.get("POOLPY_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("POOLPY_TEST_DATA does not name the folder of real data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def paper_design():
    """The paper's ten factors in four pools."""
    codes = [[int(bit) for bit in f"{number:04b}"] for number in range(1, 11)]
    return Design(codes, PAPER_FACTORS, [f"Pool_{number}" for number in range(4)])


@pytest.fixture
def poolpy(tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
