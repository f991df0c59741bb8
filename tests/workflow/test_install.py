"""Away from the checkout: installed by pip, and imported as a Snakemake module."""

import re
import sys

import pytest

from tests.workflow.running import ROOT, call, configure, install, read_tsv, tiny_project

pytestmark = pytest.mark.install


def called_samples(results):
    events = read_tsv(results / "decoded/events.tsv")
    return set(events.loc[events.status == "unique", "samples"])


@pytest.fixture(autouse=True)
def no_way_to_the_checkout(monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)


@pytest.fixture(scope="module")
def venv(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    call([sys.executable, "-m", "pip", "wheel", "--no-deps", repository], folder)
    install(folder / "my venv", *folder.glob("*.whl"))
    return folder / "my venv"


def test_from_a_wheel(venv, tmp_path):
    call([venv / "bin/poolpy", "init", "demo", "--example", "demo"], tmp_path)
    assert "write_report" in call([venv / "bin/poolpy", "run", "-n"], tmp_path / "demo")
    folder = tiny_project(tmp_path / "project", form="reads")
    configure(folder, analysis={})
    call([venv / "bin/poolpy", "run"], folder)
    assert called_samples(folder / "results") == set("abc")
    assert (folder / "results/report.html").exists()


def test_from_a_git_url(venv, repository, tmp_path):
    install(venv, "--force-reinstall", "--no-deps", f"git+file://{repository}@v1")
    call([venv / "bin/poolpy", "init", "new"], tmp_path)
    call([venv / "bin/poolpy", "run", "robot"], tmp_path / "new")
    assert any(tmp_path.glob("new/results/robot/biomek/*.csv"))
    call([venv / "bin/poolpy", "run", "decode"], tiny_project(tmp_path / "sequenced"))
    assert called_samples(tmp_path / "sequenced/results") == set("abc")


@pytest.mark.parametrize(
    "snakefile",
    [
        '"{repository}/workflow/Snakefile"',
        '"git+file://{repository}/workflow/Snakefile@v1"',
        '"git+file://{repository}/Snakefile@v1"',
        'github("lab/poolpy-workflow", path="Snakefile", tag="v1", host="git.invalid")',
        'github("lab/poolpy-workflow", path="workflow/Snakefile", tag="v1", host="git.invalid")',
    ],
    ids=["path", "git", "git, top folder", "github, top folder", "github"],
)
def test_as_a_module_where_only_snakemake_is_installed(
    snakefile, bare_snakemake, repository, tmp_path
):
    (tmp_path / "Snakefile").write_text(
        "module poolpy:\n"
        f"    snakefile: {snakefile.format(repository=repository)}\n"
        '    config: {"design": {"samples": 10}}\n'
        '    prefix: "pooled"\n'
        "use rule * from poolpy as poolpy_*\n"
    )
    env = {
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
        # Git takes the local repository for the hosted one, so nothing leaves this machine.
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.file://{repository}.insteadOf",
        "GIT_CONFIG_VALUE_0": "https://git.invalid/lab/poolpy-workflow",
        "GITHUB_TOKEN": "",
    }
    call([bare_snakemake, "--cores", "2", "poolpy_robot"], tmp_path, env=env)
    assert any(tmp_path.glob("pooled/results/robot/biomek/*.csv"))

    design = tmp_path / "pooled/results/design/design.csv"
    design.write_text(design.read_text().replace("S10", "renamed"))
    assert "another design" in call([bare_snakemake, "-n"], tmp_path, env=env, status=2)


def how_to(heading, repository):
    """The Snakefile under a heading of the manual, pointed at this repository."""
    section = (ROOT / "docs/extending.md").read_text().partition(f"\n## {heading}\n")[2]
    snakefile = re.search(r"```python\n(.*?)```", section, re.S)[1]
    assert "path/to/poolpy-workflow" in snakefile
    url = f"git+file://{repository}/Snakefile@v1"
    return snakefile.replace("path/to/poolpy-workflow/Snakefile", url)


def test_the_how_to_for_another_aligner(repository, tmp_path):
    folder = tiny_project(tmp_path / "project", form="reads")
    (folder / "Snakefile").write_text(how_to("Another aligner", repository))
    call([sys.executable, "-m", "snakemake", "--cores", "2", "decode"], folder)
    assert called_samples(folder / "results") == set("abc")
    header = call(["samtools", "view", "-H", "results/aligned/P1.bam"], folder)
    assert "bwa" in header
    assert "bowtie2" not in header


def test_the_how_to_for_another_peak_caller(repository, tmp_path):
    folder = tiny_project(tmp_path / "project", form="reads")
    (folder / "Snakefile").write_text(how_to("Another peak caller", repository))
    call([sys.executable, "-m", "snakemake", "--cores", "2", "decode"], folder)
    assert called_samples(folder / "results") == set("abc")
    assert "deep_1" in (folder / "results/peaks/P1.narrowPeak").read_text()
    assert not (folder / "logs/call_peaks").exists()
