from poolpy_job import running

from poolpy_core.tables import write_table
from poolpy_seq.analysis.stage_outputs import read_result
from poolpy_seq.analysis.targets import event_summits, target_genes
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.reference import circular_contigs

with running(snakemake):
    genome = Genome.read(snakemake.input.fai)
    circular = genome.contigs[circular_contigs(snakemake.params.circular, genome)]
    targets = target_genes(
        event_summits(*map(read_result, (snakemake.input.events, snakemake.input.assignments))),
        read_result(snakemake.input.genes),
        snakemake.params.upstream,
        {contig: genome.lengths[contig] for contig in circular},
    )
    write_table(targets, snakemake.output[0])
