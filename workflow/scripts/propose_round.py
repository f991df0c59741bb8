from pathlib import Path

from poolpy_job import running

from poolpy_core import read_design
from poolpy_seq.project.next_round import write_proposal

with running(snakemake):
    write_proposal(
        read_design(snakemake.input.design),
        snakemake.params.sheet,
        Path(snakemake.input.assignments),
        Path(snakemake.output.design),
        Path(snakemake.output.reasons),
        pools=snakemake.params.pools,
        number=snakemake.params.number,
    )
