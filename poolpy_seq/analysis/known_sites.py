"""Known binding sites, from a BED or RegulonDB, and how many of them a set of peaks holds."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from poolpy_core.errors import InputError, listing
from poolpy_core.tables import parse_number, read_table
from poolpy_seq.analysis.overlap import overlapping
from poolpy_seq.genome.compressed import open_text
from poolpy_seq.genome.contig_names import on_reference, place_intervals
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.genome.intervals import read_intervals

logger = logging.getLogger(__name__)

#: The RefSeq and GenBank names of the one sequence that RegulonDB's positions are on.
_REGULONDB_CONTIGS = ("NC_000913.3", "U00096.3")
_COLUMN_NUMBER = re.compile(r"^\d+\)\s*")
_LEFT = "tfrsLeft"
_PREAMBLE_LINES = 200
_COMPLEMENT = str.maketrans("ACGT", "TGCA")
_MIN_SEQUENCES_FOUND = 0.8


def read_known_sites(
    path: str | Path, samples: Sequence[str], genome: Genome, fasta: str | Path
) -> pd.DataFrame:
    """The distinct sites of these samples, as `sample`, `chrom`, `start` and `end`."""
    sites = read_named_sites(path, genome)
    is_regulondb = "sequence" in sites
    if not is_regulondb:
        sites = on_reference(sites, genome, path).reset_index(drop=True)
    placed = genome.intervals(*place_intervals(sites, genome, path))
    placed.insert(0, "sample", match_samples(sites["name"].tolist(), samples))
    if is_regulondb:
        _check_sequences(placed, sites["sequence"].tolist(), fasta, path)
    unmatched = sorted(set(sites["name"][placed["sample"].isna()]))
    if placed["sample"].isna().all():
        logger.warning(
            "%s has sites for none of the samples (%s), only for %s. Use the same names in both.",
            *(path, listing(samples, 3), listing(unmatched, 3)),
        )
    elif unmatched and not is_regulondb:
        logger.warning(
            "%s: these names match no sample and were skipped: %s.", path, listing(unmatched)
        )
    return placed.dropna().drop_duplicates().sort_values(list(placed), ignore_index=True)


def read_named_sites(path: str | Path, genome: Genome) -> pd.DataFrame:
    """Every row of a BED or of RegulonDB, with `name`, `chrom`, `start` and `end`."""
    sites = _regulondb_sites(path, genome) if _is_regulondb(path) else _bed_sites(path)
    if sites.empty:
        raise InputError(f"{path} holds no sites. Check that it was copied whole.")
    return sites


def _is_regulondb(path: str | Path) -> bool:
    with open_text(path) as lines:
        return any(_LEFT.casefold() in line.casefold() for line in islice(lines, _PREAMBLE_LINES))


def _bed_sites(path: str | Path) -> pd.DataFrame:
    blocks = list(read_intervals(path))
    if not blocks:
        return pd.DataFrame()
    sites = pd.concat(blocks, ignore_index=True)
    if (unnamed := sites["fourth"] == "").any():
        raise InputError(
            f"{path}, line {sites['line'][unnamed.idxmax()]}: put the name of the site's sample "
            "in the fourth column."
        )
    return sites.rename(columns={"fourth": "name"})


def _regulondb_sites(path: str | Path, genome: Genome) -> pd.DataFrame:
    # Its labels are numbered, as in `7)tfrsLeft`, and the numbers differ between releases.
    table = read_table(path, [_LEFT, *(f"{number}){_LEFT}" for number in range(1, 30))])
    table = replace(table, header=tuple(_COLUMN_NUMBER.sub("", label) for label in table.header))
    columns = [table.require(_LEFT), table.require("tfrsRight")]
    # An interaction whose site is not known has no positions.
    table = table.rows(np.flatnonzero(~np.isin(table.cells[:, columns], ("", "-")).any(axis=1)))
    # Where only a centre is known, the published right end lies before the left.
    lefts, rights = np.sort(table.convert(columns, _position, np.int64), axis=1).T
    contigs = [name for name in _REGULONDB_CONTIGS if name in genome.lengths] or _REGULONDB_CONTIGS
    return pd.DataFrame({"start": lefts - 1, "end": rights}).assign(
        chrom=contigs[0],
        name=table.cells[:, table.require("regulatorName", "tfName")],
        sequence=[re.sub("[^ACGT]", "", text) for text in table.texts("tfrsSeq")],
    )


def _position(text: str) -> int:
    number = parse_number(text)
    if not number.is_integer() or not 1 <= number < 2**53:
        raise ValueError("is not a position. Write a whole number such as 1200")
    return int(number)


def _check_sequences(
    sites: pd.DataFrame, sequences: list[str], fasta: str | Path, source: str | Path
) -> None:
    """On another strain or assembly the positions would be valid, and silently match nothing."""
    import pysam

    places = sites[["chrom", "start", "end"]].itertuples(index=False)
    with pysam.FastaFile(str(fasta)) as reference:
        found = [
            reference.fetch(*site).upper() in (text, text.translate(_COMPLEMENT)[::-1])
            for site, text in zip(places, sequences, strict=True)
            if text
        ]
    if sum(found) < _MIN_SEQUENCES_FOUND * len(found):
        raise InputError(
            f"{source}: only {sum(found):,} of {len(found):,} sites have their sequence at their "
            f"position in the reference. RegulonDB is for E. coli K-12 {_REGULONDB_CONTIGS[1]}: "
            "use that reference, or give the sites as a BED made for yours."
        )


def match_samples(names: list[str], samples: Sequence[str]) -> list[str | None]:
    """The sample that each name refers to: an exact match, or else one that ignores case."""
    spelling = {sample.casefold(): sample for sample in samples} | {name: name for name in samples}
    return [spelling.get(name, spelling.get(name.casefold())) for name in names]


def recovered(sites: pd.DataFrame, peaks: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether each site lies wholly inside a peak of its own sample."""
    site, peak = overlapping(sites, peaks, share=1.0)
    is_own = sites["sample"].to_numpy()[site] == peaks["sample"].to_numpy()[peak]
    return np.isin(np.arange(len(sites)), site[is_own])


def count_recovered(sites: pd.DataFrame, peaks: pd.DataFrame, samples: Sequence[str]) -> pd.Series:
    found = sites.loc[recovered(sites, peaks), "sample"]
    return found.value_counts().reindex(samples, fill_value=0).astype("Int64")


def read_published_counts(path: str | Path) -> pd.DataFrame:
    """Another study's table, in the form of known_sites.tsv, indexed by sample."""
    labels = {
        "known": "published_known",
        "recovered_single": "published_single",
        "recovered_pooled": "published_pooled",
    }
    table = read_table(path, ["sample", *labels])
    samples = pd.Index(table.cells[:, table.require("sample")])
    if samples.has_duplicates:
        repeated = listing(samples[samples.duplicated()].tolist())
        raise InputError(f"{path}: more than one row is for {repeated}. Keep one.")
    columns = [table.require(label) for label in labels]
    table = replace(table, cells=np.where(np.isin(table.cells, ("-", "–")), "", table.cells))
    counts = table.numbers(columns, blank=np.nan)
    return pd.DataFrame(counts, index=samples, columns=list(labels.values()))
