from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.tables import write_table
from poolpy_seq.analysis.stage_outputs import read_result
from poolpy_seq.decoding.pool_peaks import decode_pool_peaks
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.narrowpeak import read_peaks

with running(snakemake):
    given, sheet = snakemake.input, snakemake.params.sheet
    table = decode_pool_peaks(
        read_design(given.design),
        Genome.read(given.fai),
        sheet,
        {row["name"]: read_peaks(path) for row, path in zip(sheet, given.peaks, strict=True)},
        read_result(given.events),
        read_result(given.assignments),
    )
    write_table(table, snakemake.output[0])
