import json
import logging
from pathlib import Path

from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.tables import write_table
from poolpy_seq.analysis import labels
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
    if files.motifs:
        motifs = json.loads(Path(files.motifs[0]).read_bytes())
        matches += labels.motif_matches(events, motifs, files.fasta, params.window)
    check = labels.check_labels(design, events, matches)
    write_table(check.swaps, snakemake.output.swaps)
    write_table(check.evidence, snakemake.output.evidence)
    for message in labels.swap_warnings(check):
        logging.getLogger(__name__).warning("%s", message)
