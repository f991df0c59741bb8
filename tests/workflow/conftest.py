import shutil

import pytest

from poolpy_core import write_design
from tests.workflow.running import ROOT, call, configure, install, run


@pytest.fixture(scope="session")
def ecoli_run(real_data, paper_design, tmp_path_factory):
    """A finished project of real reads, in which only RutR's two pools hold ChIP libraries.

    Mark its users as slow and with xdist_group("ecoli"), so that it runs once.
    """
    folder = tmp_path_factory.mktemp("ecoli")
    write_design(paper_design, folder / "design.csv")
    libraries = {
        "genotypeA_rep1_inp": ("pool", "Pool_0"),
        "genotypeA_rep2_inp": ("pool", "Pool_1"),
        "genotypeB_rep1_ext": ("pool", "Pool_2"),
        "genotypeB_rep2_ext": ("pool", "Pool_3"),
        "genotypeB_rep1_inp": ("control", ""),
        "genotypeB_rep2_inp": ("control", ""),
    }
    reads = real_data / "ecoli_chip_reads"
    rows = [
        f"{name}\t{role}\t{target}\t{reads}/{name}_R1.fastq.gz\t{reads}/{name}_R2.fastq.gz\n"
        for name, (role, target) in libraries.items()
    ]
    (folder / "libraries.tsv").write_text("".join(["library\trole\ttarget\tfq1\tfq2\n", *rows]))
    configure(
        folder,
        design={"file": "design.csv"},
        libraries="libraries.tsv",
        reference={
            "fasta": str(real_data / "genome/NC_000913.3.fa.gz"),
            "annotation": str(real_data / "genome/NC_000913.3.gff.gz"),
            "known_sites": str(real_data / "regulondb/TF-RISet.tsv.gz"),
        },
        decode={"compare": True},
        robot={"formats": []},
        analysis={"multiqc": False},
    )
    run(folder)
    return folder


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """The work tree as a git repository of its own, tagged v1, with nothing installed in it."""
    folder = tmp_path_factory.mktemp("repository")
    listed = call(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], ["commit", "--message", "Snapshot"], ["tag", "v1"]):
        call([*git, *words], folder)
    return folder


@pytest.fixture(scope="session")
def bare_snakemake(tmp_path_factory):
    """The command of a Snakemake that has only what bioconda's package brings."""
    venv = tmp_path_factory.mktemp("bare")
    install(venv, "snakemake>=9.20,<10", "pandas")
    return venv / "bin/snakemake"
