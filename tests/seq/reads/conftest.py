import pytest

from poolpy_seq.reads.index import build_index
from tests.seq.reads.toy import FASTA, Lab


@pytest.fixture(scope="session")
def toy_index(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy") / "a folder, with 'odd' $signs"
    folder.mkdir()
    (folder / "genome.fa").write_text(FASTA)
    return build_index(folder / "genome.fa", folder / "bowtie2")


@pytest.fixture
def lab(tmp_path, toy_index):
    folder = tmp_path / "my reads, 2 of them"
    folder.mkdir()
    return Lab(folder, toy_index)
