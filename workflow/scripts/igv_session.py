from poolpy_job import running

from poolpy_seq.analysis.igv import Track, strongest_locus, write_session
from poolpy_seq.analysis.stage_outputs import pooled_peaks

with running(snakemake):
    files = snakemake.input
    tracks = [Track("Genes", path, "genes") for path in files.genes]
    for library, path in zip(snakemake.params.sheet, files.libraries, strict=True):
        tracks.append(Track(library["name"], path, library["role"]))
    for name, signal, peaks in zip(
        snakemake.params.samples, files.tracks, files.peaks, strict=True
    ):
        tracks += [Track(name, signal, "sample"), Track(f"{name} events", peaks, "sample")]
    locus = strongest_locus(pooled_peaks(files.events, files.assignments))
    write_session(snakemake.output[0], files.fasta, tracks, locus)
