"""Genes and "known" sites for a simulated genome, so that the analysis has all its inputs."""

from collections.abc import Iterator
from urllib.parse import quote

import numpy as np

from poolpy_seq.simulation.assay import Simulation

_KNOWN_SHARE = 0.4
_GENE_LENGTH, _GAP, _SHORTEST_GENE = 1000, 160, 150


def known_sites_bed(simulation: Simulation) -> str:
    """Some of the true sites, a dead sample's too, as if the literature had found them."""
    truth = simulation.truth
    lots = simulation.stream("sequence", 3).random(len(truth))
    known = truth[lots <= max(_KNOWN_SHARE, lots.min())]
    rows = known[["chrom", "start", "end", "sample"]].itertuples(index=False)
    return "# simulated\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)


def genes_gff3(simulation: Simulation) -> str:
    """Genes packed as in a bacterium, on random strands, with the sites in the gaps between."""
    genome, rng = simulation.genome, simulation.stream("sequence", 4)
    random_gaps = rng.integers(genome.size, size=genome.size // _GENE_LENGTH)
    gaps = np.unique(np.concatenate([genome.bounds, simulation.sites.centres, random_gaps]))
    starts, ends = gaps[:-1] + _GAP // 2, gaps[1:] - _GAP // 2
    is_gene = ends - starts >= _SHORTEST_GENE
    genes = genome.intervals(starts[is_gene], ends[is_gene])
    genes["strand"] = rng.choice(["+", "-"], len(genes))

    def lines() -> Iterator[str]:
        yield "##gff-version 3\n# simulated\n"
        for number, (chrom, start, end, strand) in enumerate(genes.itertuples(index=False), 1):
            yield (
                f"{quote(chrom, safe='.:^*$@!+_?-|')}\tsimulated\tgene\t{start + 1}\t{end}\t.\t"
                f"{strand}\t.\tID=gene{number};Name=gene{number}\n"
            )

    return "".join(lines())
