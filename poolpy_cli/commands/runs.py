from pathlib import Path

import click

from poolpy_cli.output import emit_table, say
from poolpy_seq.reads.downloads.ena import list_runs


@click.command("runs")
@click.argument("bioproject")
@click.option("--out", type=click.Path(path_type=Path), help="Write the table to this file.")
def command(bioproject: str, out: Path | None) -> None:
    """List the sequencing runs of BIOPROJECT (PRJ...), to match to pools.

    The list comes from the European Nucleotide Archive, which also holds NCBI's runs.
    """
    emit_table(list_runs(bioproject.strip().upper()), out)
    say("Put each run in the `accession` column of your library sheet, with its role and target.")
