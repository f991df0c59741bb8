from poolpy_job import running

from poolpy_core import read_design
from poolpy_seq.analysis.motifs.discovery import write_motifs
from poolpy_seq.analysis.stage_outputs import assayed_alone, pooled_peaks, single_peaks

with running(snakemake):
    files, sheet = snakemake.input, snakemake.params.sheet
    samples = read_design(files.design).samples
    assays = {"pooled": (samples, pooled_peaks(files.events, files.assignments))}
    if sheet:
        assays["single"] = (assayed_alone(sheet, samples), single_peaks(sheet, files.singles))
    write_motifs(
        assays,
        files.fasta,
        snakemake.output.table,
        dict(zip(assays, snakemake.output.meme, strict=True)),
        method=snakemake.params.method,
        window=snakemake.params.window,
    )
