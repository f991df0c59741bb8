from poolpy_job import running

from poolpy_core import read_design
from poolpy_core.robots import write_worklists

with running(snakemake):
    write_worklists(
        read_design(snakemake.input.design),
        snakemake.wildcards.format,
        snakemake.output.folder,
        **snakemake.params.options,
    )
