"""Each rule's environment holds what the rule uses. No test here solves bioconda's packages."""

import os
import re
import shlex
import shutil
import sys
from fnmatch import fnmatch
from pathlib import Path

import pytest
import yaml
from rattler import MatchSpec

from poolpy_seq.engine.imports import imported_names, reached_from
from poolpy_seq.simulation.demo import write_demo
from tests.workflow import stand_in_conda
from tests.workflow.running import POOLPY, ROOT, call, run, tables

PACKAGE_OF = {"yaml": "pyyaml", "python_calamine": "python-calamine", "isal": "xopen"}
PACKAGE_OF["markupsafe"] = "jinja2"
SPECS = sorted(ROOT.glob("envs/*.yaml"))
RULES = {
    rule.split(":")[0]: rule
    for path in sorted(ROOT.glob("workflow/rules/*.smk"))
    for rule in re.split(r"^ *rule ", path.read_text(), flags=re.M)[1:]
}


def packages(spec):
    return {
        MatchSpec(line).name.normalized for line in yaml.safe_load(spec.read_text())["dependencies"]
    }


def outside_packages(script):
    """What the script can import, also inside functions, through every module that it reaches."""
    files = [script, ROOT / "workflow/scripts/poolpy_job.py"]
    files += [module for path in files for module in reached_from(path)]
    names = {name.split(".")[0] for path in files for name in imported_names(path)}
    foreign = {name for name in names - sys.stdlib_module_names if not name.startswith("poolpy_")}
    return {PACKAGE_OF.get(name, name.lower()) for name in foreign}


@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_an_environment_is_pinned_and_used(spec):
    content = yaml.safe_load(spec.read_text())
    # Not `nodefaults`: conda 26.7 asks the server for it as a channel, and stops if there is none.
    assert content["channels"] == ["conda-forge", "bioconda"]
    assert all(MatchSpec(line, strict=True).version for line in content["dependencies"])
    assert packages(spec) <= set().union(*stand_in_conda.CHANNELS.values())
    assert any(spec.name in rule for rule in RULES.values())


@pytest.mark.parametrize("name", RULES)
def test_a_rule_states_its_needs_and_its_environment_holds_its_imports(name):
    rule = RULES[name]
    needs = ["log", "conda"]
    if "localrule: True" not in rule:
        needs += ["benchmark", "threads", "resources"]
    assert [need for need in needs if f" {need}:" not in rule] == []
    for script in re.findall(r"scripts/\w+\.py", rule):
        for spec in re.findall(r"envs/\w+\.yaml", rule):
            assert outside_packages(ROOT / "workflow" / script) <= packages(ROOT / spec)


@pytest.mark.parametrize(
    ("channel", "pin"), [("conda-forge", "macs3=3.0.4"), ("bioconda", "requests=2.32")]
)
def test_the_stand_in_refuses_a_package_that_the_channels_lack(channel, pin, tmp_path):
    (spec := tmp_path / "env.yaml").write_text(f"channels: [{channel}]\ndependencies: [{pin}]")
    with pytest.raises(SystemExit, match=f"PackagesNotFoundError: {pin.partition('=')[0]}"):
        stand_in_conda.create(spec, tmp_path / "env")


@pytest.mark.conda
@pytest.mark.skipif(not shutil.which("micromamba"), reason="micromamba is not installed")
@pytest.mark.parametrize("spec", SPECS, ids=lambda path: path.stem)
def test_the_pins_from_conda_forge_can_be_solved(spec, tmp_path):
    pins = yaml.safe_load(spec.read_text())["dependencies"]
    pins = [
        pin
        for pin in pins
        if MatchSpec(pin).name.normalized in stand_in_conda.CHANNELS["conda-forge"]
    ]
    solve = ["micromamba", "create", "--dry-run", "--yes", "--prefix", tmp_path / "env"]
    printed = call([*solve, "--override-channels", "--channel", "conda-forge", *pins], tmp_path)
    assert "+ pandas" in printed


@pytest.fixture(scope="module")
def with_conda(bare_snakemake, repository, tmp_path_factory):
    """Runs a project from a clone, where the only way to a program is a rule's environment."""
    base = tmp_path_factory.mktemp("conda")
    programs = base / "bin"
    programs.mkdir()
    hidden = [pattern for patterns in stand_in_conda.PROGRAMS.values() for pattern in patterns]
    for program in Path("/usr/bin").iterdir():
        if not any(fnmatch(program.name, pattern) for pattern in hidden):
            (programs / program.name).symlink_to(program)
    command = shlex.join([sys.executable, stand_in_conda.__file__, str(base)])
    (programs / "conda").unlink(missing_ok=True)
    (programs / "conda").write_text(f'#!/bin/sh\nPATH="$STAND_IN_PROGRAMS" exec {command} "$@"\n')
    (programs / "conda").chmod(0o755)
    (programs / "activate").write_text(stand_in_conda.ACTIVATE)
    env = {"PATH": str(programs), "STAND_IN_PROGRAMS": os.environ["PATH"]}
    snakemake = [bare_snakemake, "--cores", "2", "--conda-prefix", base / "envs"]
    return lambda folder, *words: call(
        [*snakemake, "--directory", folder, *words], repository, env=env
    )


@pytest.mark.conda
def test_the_demo_needs_nothing_but_snakemake_and_conda(with_conda, tmp_path):
    write_demo(local := tmp_path / "local")
    folder = shutil.copytree(local, tmp_path / "conda")
    run(local, "decode", "peaks")
    with_conda(folder, "--use-conda")
    assert tables(folder) == tables(local)
    assert (folder / "results/report.html").stat().st_size > 10_000


@pytest.mark.conda
@pytest.mark.parametrize("example", ["counts", "regions", "tracks"])
def test_so_do_the_other_assays(with_conda, example, tmp_path):
    call([*POOLPY, "init", ".", "--example", example], tmp_path)
    with_conda(tmp_path, "decode", "--sdm", "conda")
    (table,) = tmp_path.glob("results/decoded/[ef]*s.tsv")
    assert "\tunique\t" in table.read_text()
