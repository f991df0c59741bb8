from poolpy_job import running

from poolpy_seq.alignment.bed import read_bed
from poolpy_seq.alignment.library import write_fragments
from poolpy_seq.alignment.settings import FragmentSettings
from poolpy_seq.genome import Genome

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
