import numpy as np
import pybigtools

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.coverage import write_bigwig


def test_more_contigs_than_sixteen_bits_can_count(tmp_path):
    genome = Genome({f"c{number}": 10 + number % 7 for number in range(65_600)})
    write_bigwig(
        tmp_path / "a.bw", genome, genome.bounds[:-1], genome.bounds[1:], np.arange(65_600)
    )
    track = pybigtools.open(str(tmp_path / "a.bw"))
    assert track.chroms() == genome.lengths
    for number in (0, 64, 9999, 40_000, 65_599):
        assert list(track.records(f"c{number}")) == [(0, 10 + number % 7, number)]
