from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.tables import write_table
from poolpy_seq.decoding.carry_over import read_own_genes
from poolpy_seq.decoding.stage import Stage, write_tables
from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contigs import Genome

with running(snakemake):
    given, made, params = snakemake.input, snakemake.output, snakemake.params
    design, genome = read_design(given.design), Genome.read(given.fai)
    pools = [row["name"] for row in params.sheet if row["role"] == "pool"]
    stage = Stage(
        design,
        genome,
        Blacklist.read(given.blacklist, genome),
        params.sheet,
        fragments=dict(zip((row["name"] for row in params.sheet), given.fragments, strict=True)),
        peaks=dict(zip(pools, given.peaks, strict=True)) if given.peaks else {},
        min_probability=params.settings["min_probability"],
        min_overlap=params.settings["min_overlap"],
        labels_checked=params.settings["labels_checked"],
        max_positives=params.max_positives,
        pool_errors=params.pool_errors or None,
        own_genes=read_own_genes(design.samples, given.genes, genome) if given.genes else {},
    )
    method = params.settings["method"]
    peaks, tracks = (
        dict(zip(design.samples, files, strict=True)) for files in (made.peaks, made.tracks)
    )
    write_tables(stage.decode(method, (peaks, tracks)), made)
    others = zip(params.other_methods, made.other_events, made.other_assignments, strict=True)
    for other, events, assignments in others:
        decoding = stage.decode(other)
        write_table(decoding.events, events)
        write_table(decoding.assignments, assignments)
