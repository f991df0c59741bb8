from poolpy_job import running

from poolpy_core.files import write_text
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.project.reference_checks import check_against_reference

with running(snakemake):
    given, params = snakemake.input, snakemake.params
    kinds = ("annotation", "blacklist", "known_sites", "regions", "bams")
    files = {kind: paths for kind, paths in given.items() if kind in kinds}
    check_against_reference(
        files, params.circular, params.samples, Genome.read(given.fai), given.fasta
    )
    write_text(snakemake.output[0], "")
