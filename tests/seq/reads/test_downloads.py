import hashlib
from pathlib import Path

import pytest

from poolpy_core import InputError
from poolpy_seq.reads.downloads import transfer
from poolpy_seq.reads.downloads.ena import download_run, run_files
from poolpy_seq.reads.downloads.ncbi import download_reference
from tests.seq.reads.archive import md5, serving

# Stand-ins, served by the test itself.
RUN, PROJECT, ASSEMBLY = "SRR0000000", "PRJNA0", "GCF_000111222.2"
FIRST = f"/vol1/fastq/{RUN}_1.fastq.gz"


@pytest.fixture(autouse=True)
def archive(monkeypatch):
    monkeypatch.setattr(transfer, "PAUSE_SECONDS", (0, 0, 0))
    with serving(monkeypatch) as server:
        yield server


def downloaded(folder):
    download_run(RUN, folder)
    return [Path(path).read_bytes() for path in run_files(folder)]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"": b"single"}, [b"single"]),
        ({"_1": b"single"}, [b"single"]),
        ({"_2": b"second", "_1": b"first"}, [b"first", b"second"]),
        ({"": b"orphans", "_1": b"first", "_2": b"second"}, [b"first", b"second"]),
    ],
)
def test_a_run_gives_its_mates_or_its_one_file(archive, tmp_path, caplog, files, expected):
    archive.add_run(RUN, files)
    assert downloaded(tmp_path) == expected
    assert ("without a mate" in caplog.text) == (len(files) == 3)


def test_passing_faults_are_tried_again(archive, tmp_path):
    archive.add_run(RUN, {"_1": b"all of the reads"})
    archive.faults = {FIRST: [503, "cut", "spoiled"], "/ena/filereport": [429, "cut"]}
    assert downloaded(tmp_path) == [b"all of the reads"]
    assert archive.requests[FIRST] == 4


@pytest.mark.parametrize(
    ("fault", "message", "tries"), [("spoiled", "md5 checksum", 4), (404, "answered 404", 1)]
)
def test_a_lasting_fault_is_named_and_leaves_no_file(archive, tmp_path, fault, message, tries):
    archive.add_run(RUN, {"_1": b"all of the reads"})
    archive.faults[FIRST] = [fault] * 9
    with pytest.raises(InputError, match=rf"{RUN}_1\.fastq\.gz.*{message}"):
        downloaded(tmp_path)
    assert (archive.requests[FIRST], list(tmp_path.iterdir())) == (tries, [])


@pytest.mark.parametrize(
    ("files", "message"),
    [(None, "lists no runs"), ({}, "has no FASTQ"), ({"_1": b"", "_3": b""}, "neither single")],
)
def test_a_run_that_cannot_be_used_is_refused(archive, tmp_path, files, message):
    if files is not None:
        archive.add_run(RUN, files)
    with pytest.raises(InputError, match=message):
        downloaded(tmp_path)


def test_a_url_is_checked_by_length_and_by_the_users_checksum(archive, tmp_path):
    archive.files["/a.fa"], archive.faults["/a.fa"] = b">a\nACGT\n", ["cut"]
    url, path = f"{archive.url}/a.fa", tmp_path / "a.fa"
    transfer.download(url, path)
    assert path.read_bytes() == b">a\nACGT\n"
    transfer.download(url, path, f"sha256:{hashlib.sha256(path.read_bytes()).hexdigest().upper()}")
    with pytest.raises(InputError, match="sha256 checksum"):
        transfer.download(url, path, f"sha256:{'0' * 64}")


def test_a_sequence_is_checked_against_its_published_length(archive, tmp_path):
    archive.sequences["U00096.3"] = "ACGT" * 5
    archive.faults["/eutils/efetch.fcgi"] = ["spoiled"]
    download_reference("U00096.3", tmp_path / "a")
    assert (tmp_path / "a").read_text().split()[-1] == "ACGT" * 5
    with pytest.raises(InputError, match=r"knows no nucleotide sequence U00096\.9"):
        download_reference("U00096.9", tmp_path / "b")


def test_an_assembly_is_found_by_version_and_checked(archive, tmp_path):
    parent, name = "/genomes/all/GCF/000/111/222/", f"{ASSEMBLY}_Toy_v2"
    folders = ("GCF_000111222.1_Toy", "GCF_000111222.21_Toy", name)
    genome = f"{parent}{name}/{name}_genomic.fna.gz"
    archive.files = {
        parent: "".join(f'<a href="{one}/">{one}/</a>\n' for one in folders).encode(),
        f"{parent}{name}/md5checksums.txt": (
            f"{md5(b'genes')}  ./{name}_cds_from_genomic.fna.gz\n"
            f"{md5(b'the genome')}  ./{name}_genomic.fna.gz\n"
        ).encode(),
        genome: b"the genome",
    }
    archive.faults[genome] = ["spoiled"]
    download_reference(ASSEMBLY, tmp_path / "a")
    assert (tmp_path / "a").read_bytes() == b"the genome"
    with pytest.raises(InputError, match="Check the version"):
        download_reference("GCF_000111222.3", tmp_path / "b")


def test_the_command_lists_a_projects_runs(archive, poolpy):
    archive.add_run("SRR0000002", {}, study=PROJECT, sample_title='pool "2"', read_count="")
    archive.add_run("SRR0000001", {}, study=PROJECT, library_name="001", read_count="24")
    rows = [line.split("\t") for line in poolpy("runs", PROJECT).stdout.splitlines()]
    assert [(row[0], row[1], row[-1]) for row in rows] == [
        ("accession", "library_name", "reads"),
        ("SRR0000001", "001", "24"),
        ("SRR0000002", "", ""),
    ]
    unknown = poolpy("runs", "PRJNA9")
    assert (unknown.exit_code, "no runs for PRJNA9" in unknown.stderr) == (2, True)
