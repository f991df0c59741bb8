"""Site positions taken from real data, for a simulation to use in place of its own."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from poolpy_core import InputError
from poolpy_core.errors import listing
from poolpy_seq.analysis.known_sites import match_samples, read_named_sites
from poolpy_seq.genome.contig_names import place_intervals
from poolpy_seq.genome.contigs import Genome

logger = logging.getLogger(__name__)

#: A contig that is inferred from its sites runs this far past the last one.
_CONTIG_TAIL = 1000
_LONGEST_GAP = 10_000


@dataclass(frozen=True)
class RealSites:
    """The distinct sites of named factors on a genome."""

    genome: Genome
    #: `factor`, and `start` and `end` on the genome's axis.
    table: pd.DataFrame
    #: The file's name, for messages.
    source: str
    #: Sorted. After `shortened`, some may have no site left.
    factors: list[str]

    @classmethod
    def read(cls, path: Path, genome: Genome | None = None) -> "RealSites":
        """From a BED with the factor in its fourth column, or from RegulonDB's table."""
        rows = read_named_sites(path, genome or Genome({}))
        return cls.place(rows, str(path), genome)

    @classmethod
    def place(cls, rows: pd.DataFrame, source: str, genome: Genome | None = None) -> "RealSites":
        """From `name`, `chrom`, `start` and `end`. Without a genome, the contigs fit the sites."""
        if genome is None:
            genome = Genome(
                (rows.groupby("chrom", sort=False)["end"].max() + _CONTIG_TAIL).to_dict()
            )
        starts, ends = place_intervals(rows, genome, source)
        table = pd.DataFrame({"factor": rows["name"].to_numpy(), "start": starts, "end": ends})
        return cls(
            genome, table.drop_duplicates(ignore_index=True), source, sorted(set(rows["name"]))
        )

    def on(self, genome: Genome) -> "RealSites":
        """The same sites on a reference, which must have their contigs."""
        rows = self.genome.intervals(self.table["start"].to_numpy(), self.table["end"].to_numpy())
        return self.place(rows.assign(name=self.table["factor"].to_numpy()), self.source, genome)

    def draw_factors(self, count: int, rng: np.random.Generator) -> list[str]:
        factors = self.factors
        if count > len(factors):
            raise InputError(
                f"{self.source} has sites for {len(factors):,} factors, which is too few for "
                f"{count:,} samples. Simulate fewer samples, or name them as the file does."
            )
        return [factors[number] for number in rng.permutation(len(factors))[:count]]

    def warn_of_missing(self, samples: Sequence[str]) -> None:
        named = set(match_samples(self.factors, samples))
        missing = [sample for sample in samples if sample not in named]
        if len(missing) == len(samples):
            logger.warning(
                "%s names none of the samples (%s), so each stands for one of its factors, drawn "
                "at random.",
                *(self.source, listing(samples, 3)),
            )
        elif missing:
            logger.warning("%s has no sites for %s.", self.source, listing(missing))

    def shortened(self, size: int) -> "RealSites":
        """The same clusters on one contig of at most `size` bases, which is cheaper to simulate.

        Long stretches without a site are cut to 10 kb, and the sites past `size` are dropped.
        """
        if self.genome.size <= size:
            return self
        table = self.table.sort_values("start", kind="stable")
        gaps = table["start"] - table["end"].cummax().shift(fill_value=0)
        shifts = (gaps - _LONGEST_GAP).clip(lower=0).cumsum()
        table = table.assign(start=table["start"] - shifts, end=table["end"] - shifts)
        genome = Genome({"sim1": min(size, int(table["end"].max()) + _LONGEST_GAP)})
        return replace(self, genome=genome, table=table[table["end"] <= genome.size])

    def sample_numbers(self, samples: Sequence[str], rng: np.random.Generator) -> NDArray[np.intp]:
        """For each row, the position in `samples` of the sample that binds there, or -1.

        If the file names none of the samples, each stands for a factor drawn at random.
        """
        numbers = pd.Index(samples).get_indexer(match_samples(self.factors, samples))
        if (numbers < 0).all():
            numbers = pd.Index(self.draw_factors(len(samples), rng)).get_indexer(self.factors)
        return numbers[pd.Index(self.factors).get_indexer(self.table["factor"])]
