from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.tables import write_table
from poolpy_seq.analysis.known_sites import read_known_sites
from poolpy_seq.analysis.notes import keeping_notes
from poolpy_seq.genome.contigs import Genome

with running(snakemake):
    files = snakemake.input
    samples = read_design(files.design).samples
    with keeping_notes(snakemake.output.notes):
        sites = read_known_sites(files.sites, samples, Genome.read(files.fai), files.fasta)
    write_table(sites, snakemake.output.table)
