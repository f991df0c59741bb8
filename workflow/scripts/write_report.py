from poolpy_job import running

from poolpy_seq.report.page import write_report
from poolpy_seq.report.programs import read_versions
from poolpy_seq.report.run import load_run

with running(snakemake):
    params = snakemake.params
    run = load_run(
        dict(snakemake.input.items()),
        config=params.config,
        sheet=params.sheet,
        versions=read_versions(snakemake.input.versions) | params.versions,
    )
    write_report(run, snakemake.output.page, snakemake.output.plots)
