"""Runs the workflow as a user does, and reads what it wrote."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

from poolpy_core import Design
from poolpy_seq.simulation.project_folder import simulate_project
from poolpy_seq.simulation.settings import Settings

ROOT = Path(__file__).parents[2]
POOLPY = [sys.executable, "-m", "poolpy_cli"]
TWO_OF_THREE = [[1, 1, 0], [1, 0, 1], [0, 1, 1]]


def call(command, folder, *, status=0, env=None):
    """Everything that the command printed."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env={**os.environ, **(env or {})},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1500,
    )
    assert done.returncode == status, done.stdout[-6000:]
    return done.stdout


def run(folder, *words, status=0):
    return call([*POOLPY, "run", *words], folder, status=status)


def install(venv, *words):
    """Makes the venv if it is new."""
    if not (venv / "bin").exists():
        call([sys.executable, "-m", "venv", "--without-pip", venv], venv.parent)
    pip = [sys.executable, "-m", "pip", "--python", venv / "bin/python"]
    wheels = ["--find-links", Path(sys.prefix, "wheels")]  # MACS3, as `make` has compiled it.
    call([*pip, "install", "--quiet", "--no-compile", *wheels, *words], venv.parent)


def tiny_project(folder, samples="abc", pools=None, form="fragments", **settings):
    """Three samples, each in two of three pools, with a few clear sites."""
    settings = {"depth": 150, "sites_per_sample": 6, "noise": 0.3, "controls": 1, **settings}
    simulate_project(
        folder,
        Design(TWO_OF_THREE, samples, pools),
        Settings(site_model="sparse", **settings),
        form,
    )
    configure(folder, robot={"formats": ["biomek"]}, analysis={"multiqc": False})
    return folder


def configure(folder, **sections):
    path = folder / "config.yaml"
    config = yaml.safe_load(path.read_bytes()) if path.exists() else {}
    path.write_text(yaml.safe_dump({**config, **sections}), encoding="utf-8")


def read_tsv(path):
    return pd.read_csv(path, sep="\t", dtype={"samples": str, "sample": str}, na_filter=False)


def tables(folder):
    """The bytes of every table that says what was found."""
    results = folder / "results"
    patterns = ("design/design.csv", "peaks/*.narrowPeak", "decoded/*.tsv", "decoded/peaks/*")
    found = {
        str(path.relative_to(results)): path.read_bytes()
        for pattern in patterns
        for path in results.glob(pattern)
        if not path.name.startswith(".")
    }
    assert "decoded/events.tsv" in found
    return found
