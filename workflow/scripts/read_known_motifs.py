import json

from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.files import write_text
from poolpy_seq.analysis.motifs.known_motifs import read_known_motifs
from poolpy_seq.analysis.notes import keeping_notes

with running(snakemake):
    samples = read_design(snakemake.input.design).samples
    with keeping_notes(snakemake.output.notes):
        motifs = read_known_motifs(snakemake.input.motifs, samples)
    matrices = {sample: [matrix.tolist() for matrix in own] for sample, own in motifs.items()}
    write_text(snakemake.output.matrices, json.dumps(matrices))
