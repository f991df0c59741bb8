"""Site positions taken from real data, for a simulation to use in place of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core import InputError
from poolpy_seq.analysis.known_sites import match_samples, read_named_sites
from poolpy_seq.genome.contig_names import place_intervals
from poolpy_seq.genome.contigs import Genome

#: A contig that is inferred from its sites runs this far past the last one.
_CONTIG_TAIL = 1000


@dataclass(frozen=True)
class RealSites:
    """The distinct sites of named factors on a genome."""

    genome: Genome
    #: `factor`, and `start` and `end` on the genome's axis.
    table: pd.DataFrame
    #: The file's name, for messages.
    source: str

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
        return cls(genome, table.drop_duplicates(ignore_index=True), source)

    @property
    def factors(self) -> list[str]:
        return sorted(set(self.table["factor"]))

    def draw_factors(self, count: int, rng: np.random.Generator) -> list[str]:
        factors = self.factors
        if count > len(factors):
            raise InputError(
                f"{self.source} has sites for {len(factors):,} factors, which is too few for "
                f"{count:,} samples. Simulate fewer samples, or name them as the file does."
            )
        return [factors[number] for number in rng.permutation(len(factors))[:count]]

    def sample_numbers(self, samples: Sequence[str], rng: np.random.Generator) -> pd.Series:
        """For each row, the position in `samples` of the sample that binds there, or -1.

        If the file names none of the samples, each stands for a factor drawn at random.
        """
        owners = pd.Series(match_samples(self.table["factor"].tolist(), samples))
        if owners.isna().all():
            owners, samples = self.table["factor"], self.draw_factors(len(samples), rng)
        return pd.Series(pd.Index(samples).get_indexer(owners))
