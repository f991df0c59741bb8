from poolpy_job import running

from poolpy_seq.genome.blacklist import Blacklist
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.peaks.macs3 import call_peaks
from poolpy_seq.peaks.narrowpeak import write_peaks
from poolpy_seq.reads.fragments import Fragments

with running(snakemake):
    genome = Genome.read(snakemake.input.fai)
    peaks = call_peaks(
        Fragments.load(snakemake.input.treatment),
        map(Fragments.load, snakemake.input.controls),
        genome,
        name=snakemake.wildcards.library,
        blacklist=Blacklist.read(snakemake.input.blacklist, genome),
        scratch=snakemake.resources.tmpdir,
        **snakemake.params.settings,
    )
    write_peaks(peaks, snakemake.output.peaks)
