"""How `make install` comes by MACS3. CI's `make demo` runs the whole of it."""

import runpy
import shutil
from pathlib import Path

import pytest

from tests.workflow.running import ROOT, call

INSTALL = runpy.run_path(str(ROOT / ".ci/install"))


@pytest.mark.parametrize(("version", "is_used"), [("3.0.10", True), ("3.0.1", False)])
def test_a_macs3_on_path_is_used_if_it_is_recent_enough(version, is_used, tmp_path, monkeypatch):
    theirs, ours = tmp_path / "macs3", tmp_path / "bin"
    theirs.write_text(f"#!/bin/sh\necho macs3 {version}\n")
    theirs.chmod(0o755)
    ours.mkdir()
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(INSTALL["link_ready_made"].__globals__, "BIN", ours)
    assert INSTALL["link_ready_made"]("macs3>=3.0.2") == is_used
    assert [link.resolve() for link in ours.iterdir()] == [theirs] * is_used


def test_conda_is_asked_for_macs3_and_apt_is_not(tmp_path):
    (tmp_path / ".ci").mkdir()
    programs = shutil.copy(ROOT / ".ci/programs", tmp_path / ".ci")
    for name in ("conda", "apt-get"):
        (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@"\nexit 1\n')
        (tmp_path / name).chmod(0o755)
    for name in ("bash", "dirname"):
        (tmp_path / name).symlink_to(shutil.which(name))
    command = [programs, "--conda", "macs3:macs3>=3.0.2"]
    printed = call(command, tmp_path, status=1, env={"PATH": str(tmp_path)})
    assert "--channel bioconda macs3>=3.0.2" in printed
    assert "apt-get" not in printed


@pytest.mark.parametrize(
    ("source", "level"),
    [
        ("MACS3/Signal/CallPeakUnit.c", "-O2"),
        ("src/cykhash/khashmaps.c", "-O2"),
        ("MACS3/Signal/NewInALaterRelease.c", "-O2"),
        ("MACS3/Signal/HMMR_EM.c", "-O0"),
    ],
)
def test_only_code_that_callpeak_hardly_uses_is_unoptimised(source, level, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "echo")
    compiler = INSTALL["write_compiler"](tmp_path / "cc", tmp_path / "compiled")
    assert call([compiler, "-c", source, "-O3"], tmp_path) == f"-c {source} -O3 {level} -g0\n"
    assert Path(tmp_path, "compiled").read_text() == f"{source}\n"
