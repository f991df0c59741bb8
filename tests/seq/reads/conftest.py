import pytest

from poolpy_seq.reads.aligners import ALIGNERS
from tests.seq.reads.toy import FASTA, Lab


@pytest.fixture(scope="session")
def toy_indexes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy") / "a folder, with 'odd' $signs"
    folder.mkdir()
    (folder / "genome.fa").write_text(FASTA)
    for name, aligner in ALIGNERS.items():
        aligner.build_index(folder / "genome.fa", folder / name)
    return folder


@pytest.fixture
def lab(tmp_path, toy_indexes):
    folder = tmp_path / "my reads, 2 of them"
    folder.mkdir()
    return Lab(folder, toy_indexes)
