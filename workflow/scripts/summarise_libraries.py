from poolpy_job import running

from poolpy_core.tables import write_table
from poolpy_seq.analysis.quality import library_table, read_stats, write_multiqc_content
from poolpy_seq.genome.contigs import Genome

with running(snakemake):
    files = snakemake.input
    stats = read_stats(files.stats)
    genome = Genome.read(files.fai)
    table = library_table(snakemake.params.sheet, stats, files.fragments, files.peaks, genome)
    write_table(table, snakemake.output.table)
    write_multiqc_content(table, stats, snakemake.output.content)
