import logging

from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.tables import write_table
from poolpy_seq.analysis import labels
from poolpy_seq.analysis.motifs.known_motifs import read_known_motifs
from poolpy_seq.analysis.notes import keeping_notes
from poolpy_seq.analysis.stage_outputs import read_result, single_peaks
from poolpy_seq.genome.contigs import Genome

with running(snakemake):
    files, params = snakemake.input, snakemake.params
    design, events = read_design(files.design), read_result(files.events)
    size = Genome.read(files.fai).size
    singles = single_peaks(params.sheet, files.singles)
    matches = [*labels.peak_matches(events, singles, size)]
    if files.sites:
        matches += labels.site_matches(events, read_result(files.sites[0]), size)
    with keeping_notes(snakemake.output.notes):
        motifs = read_known_motifs(files.motifs, design.samples) if files.motifs else {}
    matches += labels.motif_matches(events, motifs, files.fasta, params.window)
    check = labels.check_labels(design, events, matches)
    write_table(check.swaps, snakemake.output.swaps)
    write_table(check.evidence, snakemake.output.evidence)
    for message in labels.swap_warnings(check):
        logging.getLogger(__name__).warning("%s", message)
