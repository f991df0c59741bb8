from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.tables import write_table
from poolpy_seq.analysis.assay_comparison import Comparison
from poolpy_seq.analysis.known_sites import read_published_counts
from poolpy_seq.analysis.stage_outputs import assayed_alone, pooled_peaks, read_result, single_peaks

with running(snakemake):
    files, sheet = snakemake.input, snakemake.params.sheet
    samples = read_design(files.design).samples
    peaks = map(pooled_peaks, files.events, files.assignments)
    comparison = Comparison(
        samples,
        decoded=dict(zip(snakemake.params.methods, peaks, strict=True)),
        assayed=assayed_alone(sheet, samples),
        single=single_peaks(sheet, files.singles),
        sites=read_result(files.sites[0]) if files.sites else None,
        published=read_published_counts(files.published) if files.published else None,
    )
    for name, table in comparison.tables().items():
        write_table(table, snakemake.output[name])
