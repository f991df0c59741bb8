from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.tables import write_table
from poolpy_seq.decoding.feature_stage import decode_features, write_decoded
from poolpy_seq.decoding.regions import count_regions, read_regions
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.fragments import Fragments

with running(snakemake):
    sheet, genome = snakemake.params.sheet, Genome.read(snakemake.input.fai)
    names = [row["name"] for row in sheet]
    counts, elsewhere = count_regions(
        read_regions(snakemake.input.bed, genome),
        genome,
        zip(names, map(Fragments.load, snakemake.input.fragments), strict=True),
    )
    decoded = decode_features(
        read_design(snakemake.input.design),
        sheet,
        counts,
        elsewhere=elsewhere,
        **snakemake.params.settings,
    )
    write_table(counts.reset_index(allow_duplicates=True), snakemake.output.signal)
    write_decoded(decoded, snakemake.output)
