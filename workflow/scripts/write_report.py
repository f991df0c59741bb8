from poolpy_job import running

from poolpy_seq.report.page import write_report
from poolpy_seq.report.run_data import load_run
from poolpy_seq.report.versions import read_versions

with running(snakemake):
    params = snakemake.params
    run = load_run(
        dict(snakemake.input.items()),
        config=params.config,
        sheet=params.sheet,
        versions=read_versions(snakemake.input.versions) | params.versions,
    )
    write_report(run, snakemake.output.page, snakemake.output.plots)
