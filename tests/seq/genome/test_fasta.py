import gzip
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poolpy_core import InputError
from poolpy_seq.genome import fasta
from poolpy_seq.genome.fasta import prepare_fasta
from poolpy_seq.genome.reference import check_reference
from tests.seq.reads.toy import random_bases, samtools

BASES = random_bases(130, 0)
CLEAN = f">one\n{BASES[:60]}\n{BASES[60:120]}\n{BASES[120:]}\n>001\nACGTN\n"
FORMS = {
    "gzip": gzip.compress(CLEAN.encode()),
    "lower case": CLEAN.lower().encode(),
    "Windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "descriptions": CLEAN.replace("one", " one E. coli, 5 µm").encode("cp1252"),
    "ragged": f"\n>one\n{BASES[:7]} \n\n{BASES[7:]}\n\n>001\tx\nAC GTN".encode(),
}


def prepare(folder, content):
    (folder / "given.fa").write_bytes(content)
    return prepare_fasta(folder / "given.fa", folder / "genome.fa", folder / "genome.fai")


def assert_index_is_samtools_own(folder):
    samtools("faidx", folder / "genome.fa")
    assert (folder / "genome.fai").read_text() == (folder / "genome.fa.fai").read_text()


@pytest.mark.parametrize("form", FORMS)
def test_fasta_as_people_save_it(tmp_path, form):
    assert prepare(tmp_path, FORMS[form]).lengths == {"one": 130, "001": 5}
    assert (tmp_path / "genome.fa").read_bytes() == CLEAN.encode()
    assert_index_is_samtools_own(tmp_path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"LOCUS  U00096\n", "line 1: FASTA begins with"),
        (b">a 1\nAC\n>a 2\nAC\n", "line 3: a second contig is named a"),
        (b">a\n>b\nAC\n", "line 1: the contig a has 0 bases"),
        (b">a\nMKLE\n", "line 2: 'L' is not a base"),
        (b">a\nAC>b\nAC\n", "line 2: '>' is not a base"),
        (b">a,b\nAC\n", "line 1: 'a,b' cannot name"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
    ],
)
def test_a_bad_fasta_is_refused_and_leaves_nothing(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"given\.fa.*{message}"):
        prepare(tmp_path, content)
    assert [path.name for path in tmp_path.iterdir()] == ["given.fa"]


@given(st.lists(st.sampled_from([">", "\n>b", "\n", "\r", " ", "a", "N" * 59, "ß", "\0", ";"])))
def test_any_text_gives_a_sound_reference_or_a_refusal(tmp_path_factory, pieces):
    folder = tmp_path_factory.getbasetemp()
    with suppress(InputError):
        prepare(folder, (">a\nA" + "".join(pieces)).encode())
        assert_index_is_samtools_own(folder)


def test_a_contig_may_be_longer_than_a_bai_index_allows(monkeypatch):
    wheat = np.broadcast_to(np.uint8(ord("N")), 594_000_000)
    monkeypatch.setattr(fasta, "_records", lambda source: [(1, "chr1A", wheat)])
    assert [(name, len(bases)) for name, bases in fasta.read_contigs("")] == [("chr1A", len(wheat))]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "give one of"),
        ({"fasta": "a.fa", "accession": "U00096.3"}, "give one of"),
        ({"fasta": "a.fa", "checksum": "md5:0"}, "is for a download"),
    ],
)
def test_the_reference_section_is_checked(given, message):
    with pytest.raises(InputError, match=message):
        check_reference(dict.fromkeys(["fasta", "accession", "checksum", "index"]) | given)
