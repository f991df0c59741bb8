from poolpy_job import running

from poolpy_core import read_design, write_design
from poolpy_seq.project.rounds import join_rounds, read_later_round

with running(snakemake):
    rounds = [read_design(snakemake.input.first)]
    for path in snakemake.input.later:
        rounds.append(read_later_round(path, rounds))
    write_design(join_rounds(rounds), snakemake.output.design)
