from poolpy_job import running

from poolpy_core.tables import write_table
from poolpy_seq.analysis.igv import write_gene_track
from poolpy_seq.analysis.notes import keeping_notes
from poolpy_seq.genome.annotation import read_genes
from poolpy_seq.genome.contigs import Genome

with running(snakemake), keeping_notes(snakemake.output.notes):
    genes = read_genes(snakemake.input.annotation, Genome.read(snakemake.input.fai))
    write_table(genes, snakemake.output.table)
    write_gene_track(genes, snakemake.output.bed)
