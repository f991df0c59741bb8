import gzip

import pysam
import pytest


@pytest.fixture(scope="session")
def ecoli_fasta(real_data, tmp_path_factory):
    path = tmp_path_factory.mktemp("ecoli") / "genome.fa"
    path.write_bytes(gzip.decompress((real_data / "genome/NC_000913.3.fa.gz").read_bytes()))
    pysam.faidx(str(path))
    return path
