from poolpy_job import running

from poolpy_core import read_design, write_design

with running(snakemake):
    write_design(read_design(snakemake.params.settings["file"]), snakemake.output.design)
