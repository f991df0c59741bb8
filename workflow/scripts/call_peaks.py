from poolpy_job import running

from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.macs3 import run_macs3
from poolpy_seq.peaks.narrowpeak import write_peak_rows
from poolpy_seq.reads.fragments import Fragments

with running(snakemake):
    genome = Genome.read(snakemake.input.fai)
    peaks = run_macs3(
        Fragments.load(snakemake.input.treatment),
        map(Fragments.load, snakemake.input.controls),
        genome,
        name=snakemake.wildcards.library,
        blacklist=Blacklist.read(snakemake.input.blacklist, genome),
        scratch=snakemake.resources.tmpdir,
        **snakemake.params.settings,
    )
    write_peak_rows(peaks, snakemake.output.peaks)
