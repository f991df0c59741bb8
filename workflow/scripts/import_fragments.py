from poolpy_job import running

from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.align_settings import FragmentSettings
from poolpy_seq.reads.bed import read_bed
from poolpy_seq.reads.deduplication import write_fragments

with running(snakemake):
    genome = Genome.read(snakemake.input.fai)
    write_fragments(
        snakemake.params.name,
        [read_bed(path, genome) for path in snakemake.input.beds],
        genome,
        FragmentSettings(snakemake.params.keep_duplicates),
        snakemake.output.fragments,
        snakemake.output.summary,
    )
