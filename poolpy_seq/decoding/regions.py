"""Given regions as features, counted from the libraries' fragments."""

import logging
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from poolpy_core import InputError
from poolpy_seq.genome.contig_names import place_intervals
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.genome.coverage import tile
from poolpy_seq.genome.intervals import read_intervals
from poolpy_seq.reads.fragments import Fragments

logger = logging.getLogger(__name__)

_NARROWEST_TILE, _MOST_TILES = 1000, 20_000


def read_regions(path: str | Path, genome: Genome) -> pd.DataFrame:
    """`feature`, `chrom`, `start` and `end`. A region without a name is called by its place."""
    blocks = list(read_intervals(path))
    if not blocks:
        raise InputError(f"{path} holds no regions. Give a BED file with a row for each.")
    rows = pd.concat(blocks, ignore_index=True)
    if rows["fourth"].str.contains("\ufffd").any():
        logger.warning("%s is not UTF-8, so some names have lost letters. Save it as UTF-8.", path)
    regions = genome.intervals(*place_intervals(rows, genome, path))
    places = [f"{chrom}:{start}-{end}" for chrom, start, end in regions.itertuples(index=False)]
    regions.insert(0, "feature", np.where(rows["fourth"].isin(["", "."]), places, rows["fourth"]))
    return regions


def count_regions(
    regions: pd.DataFrame, genome: Genome, libraries: Iterable[tuple[str, Fragments]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fragments that overlap each region, and those in tiles of the rest of the genome.

    The tiles scale the libraries, which regions cannot do if most are some sample's site.
    """
    offsets = genome.offsets(regions["chrom"])
    starts, ends = (offsets + regions[side].to_numpy() for side in ("start", "end"))
    tiles = np.array(tile(genome, max(_NARROWEST_TILE, genome.size // _MOST_TILES)))
    tiles = tiles[:, _overlaps(np.sort(starts), np.sort(ends), *tiles) == 0]
    inside, outside = {}, {}
    for name, fragments in libraries:
        fragment_ends = np.sort(fragments.ends)
        inside[name] = _overlaps(fragments.starts, fragment_ends, starts, ends)
        outside[name] = _overlaps(fragments.starts, fragment_ends, *tiles)
    return pd.DataFrame(inside, index=pd.MultiIndex.from_frame(regions)), pd.DataFrame(outside)


def _overlaps(
    sorted_starts: Positions, sorted_ends: Positions, starts: Positions, ends: Positions
) -> NDArray[np.int64]:
    return np.searchsorted(sorted_starts, ends) - np.searchsorted(sorted_ends, starts, side="right")
