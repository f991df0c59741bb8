from poolpy_job import running

from poolpy_seq.blacklist import Blacklist
from poolpy_seq.fragments import Fragments
from poolpy_seq.genome import Genome
from poolpy_seq.peaks import call_peaks, write_peaks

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
