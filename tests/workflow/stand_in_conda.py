"""Answers the calls that Snakemake makes to conda, where conda cannot be had.

An environment is a new venv holding what its spec lists and nothing else: Python packages from pip
at the pinned versions, and other programs linked from the folder list in STAND_IN_PROGRAMS at
whatever version this machine has. So it shows that a spec is complete, not that conda can solve it.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

PROGRAMS = {
    "bedtools": ["bedtools", "*Bed"],
    "bowtie2": ["bowtie2*"],
    "meme": ["meme", "streme"],
    "samtools": ["samtools"],
}


def create(spec, prefix):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", prefix], check=True)
    requirements = []
    for dependency in yaml.safe_load(spec.read_text())["dependencies"]:
        name, version = dependency.split("=")
        if name in PROGRAMS:
            link(PROGRAMS[name], prefix / "bin")
        elif name != "python":
            requirements.append(f"{name}=={version}.*")
    pip = [sys.executable, "-m", "pip", "--python", prefix / "bin/python"]
    subprocess.run([*pip, "install", "--quiet", "--no-compile", *requirements], check=True)


def link(patterns, folder):
    for source in os.environ["STAND_IN_PROGRAMS"].split(os.pathsep):
        for program in (path for pattern in patterns for path in Path(source).glob(pattern)):
            if not shutil.which(program.name, path=folder):
                (folder / program.name).symlink_to(program)


def main(base, *words):
    match words:
        case ("--version",):
            print("conda 24.7.1")
        case ("info", "--json"):
            print(json.dumps({"conda_prefix": base, "platform": "linux-64"}))
        case ("config", "--get", "channel_priority", "--json"):
            print(json.dumps({"get": {"channel_priority": "strict"}}))
        case ("env", "create", *_, "--file", spec, "--prefix", prefix):
            create(Path(spec), Path(prefix))
        case ("clean", *_) | ("env", "export", *_):
            pass
        case _:
            sys.exit(f"The stand-in does not know: conda {' '.join(words)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
