"""Answers the calls that Snakemake makes to conda, where bioconda cannot be had.

An environment is a new venv holding what its spec lists and nothing else: Python packages from pip
at the pinned versions, and other programs linked from the folder list in STAND_IN_PROGRAMS at
whatever version this machine has. So it shows that a spec is complete, not that conda can solve it.

It refuses what conda refuses: an unknown flag, a package that the spec's channels do not have, and
a prefix that is taken.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import yaml

CHANNELS = {
    "conda-forge": {
        *("python", "numpy", "pandas", "scipy", "pyyaml", "jinja2", "jsonschema"),
        *("python-calamine", "xopen", "matplotlib-base"),
    },
    "bioconda": {
        *("bedtools", "bowtie2", "cutadapt", "dnaio", "macs3", "meme", "minimap2", "multiqc"),
        *("samtools", "pybedtools", "pybigtools", "pysam"),
    },
}
PROGRAMS = {
    "bedtools": ["bedtools", "*Bed"],
    "bowtie2": ["bowtie2*"],
    "meme": ["meme", "streme"],
    "minimap2": ["minimap2"],
    "samtools": ["samtools"],
}
ACTIVATE = """
[ -d "$1/conda-meta" ] || { echo "Not a conda environment: $1" >&2; return 1; }
export PATH="$1/bin:$PATH" CONDA_PREFIX="$1"
"""
# Snakemake appends its own packages to a script's path. Under conda they belong to another
# Python, so their compiled modules do not load.
SITECUSTOMIZE = """
import sys
from importlib.machinery import FileFinder, SourceFileLoader

def only_source_from_other_environments(path):
    if "site-packages" not in path or path.startswith(sys.prefix):
        raise ImportError
    return FileFinder.path_hook((SourceFileLoader, [".py"]))(path)

sys.path_hooks.insert(0, only_source_from_other_environments)
"""


def create(spec, prefix):
    if (prefix / "conda-meta").exists():
        sys.exit(f"CondaValueError: prefix already exists: {prefix}")
    content = yaml.safe_load(spec.read_text())
    pins = dict(dependency.split("=") for dependency in content["dependencies"])
    on_offer = {name for channel in content["channels"] for name in CHANNELS[channel]}
    unavailable = {name for name in pins.keys() & PROGRAMS if not shutil.which(name)}
    if missing := (pins.keys() - on_offer) | unavailable:
        sys.exit(f"PackagesNotFoundError: {', '.join(sorted(missing))}")

    subprocess.run([sys.executable, "-m", "venv", "--without-pip", prefix], check=True)
    for name in pins.keys() & PROGRAMS:
        link(PROGRAMS[name], prefix / "bin")
    packages = sorted(pins.keys() - PROGRAMS.keys() - {"python"})
    requirements = [f"{name.removesuffix('-base')}=={pins[name]}.*" for name in packages]
    pip = [sys.executable, "-m", "pip", "--python", prefix / "bin/python", "install", "--quiet"]
    wheels = ["--find-links", Path(sys.prefix, "wheels")]
    subprocess.run([*pip, "--no-compile", *wheels, *requirements], check=True)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": prefix}))
    (site / "sitecustomize.py").write_text(SITECUSTOMIZE)
    (prefix / "conda-meta").mkdir()


def link(patterns, folder):
    for source in os.environ["STAND_IN_PROGRAMS"].split(os.pathsep):
        for program in (path for pattern in patterns for path in Path(source).glob(pattern)):
            if not shutil.which(program.name, path=folder):
                (folder / program.name).symlink_to(program)


def main(base, *words):
    match [word for word in words if word not in ("--quiet", "--no-default-packages")]:
        case ["--version"]:
            print("conda 24.7.1")
        case ["info", "--json"]:
            print(json.dumps({"conda_prefix": base, "platform": "linux-64"}))
        case ["config", "--get", "channel_priority", "--json"]:
            print(json.dumps({"get": {"channel_priority": "strict"}}))
        case ["env", "create", "--file", spec, "--prefix", prefix]:
            create(Path(spec), Path(prefix))
        case ["clean", "-y", "--tarballs"] | ["clean", "-y", "--tarballs", "--packages"]:
            pass
        case _:
            sys.exit(f"The stand-in does not know: conda {' '.join(words)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
