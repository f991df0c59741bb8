"""A bigWig or bedGraph file as its mean value in each of the genome's bins."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pybigtools
from numpy.typing import NDArray

from poolpy_core import InputError
from poolpy_seq.genome.contig_names import match_contigs, place_intervals
from poolpy_seq.genome.contigs import Genome, Positions
from poolpy_seq.genome.coverage import tile
from poolpy_seq.genome.intervals import read_intervals

BIN = 50

_BIGWIG_MAGIC = (b"\x26\xfc\x8f\x88", b"\x88\x8f\xfc\x26")
_BASES_AT_ONCE = 100_000 * BIN
_NO_VALUE = ("nan", "na", ".")

Floats = NDArray[np.float64]


def read_track(path: str | Path, genome: Genome) -> Floats:
    """A value for each of `tile(genome, BIN)`. Where the file has none, it is zero."""
    starts, ends = tile(genome, BIN)
    with Path(path).open("rb") as stream:
        is_bigwig = stream.read(4) in _BIGWIG_MAGIC
    read = _bigwig_sums if is_bigwig else _bedgraph_sums
    return read(path, genome, starts, ends) / (ends - starts)


def _bigwig_sums(path: str | Path, genome: Genome, starts: Positions, ends: Positions) -> Floats:
    sums = np.zeros(len(starts))
    with _open_bigwig(path) as bigwig:
        lengths = bigwig.chroms()
        for theirs, ours in match_contigs(lengths, genome, path).items():
            if (length := genome.lengths[ours]) != lengths[theirs]:
                raise InputError(
                    f"{path}: {theirs} has {lengths[theirs]:,} bases here and {length:,} in the "
                    "reference. Give the genome that the track was made on."
                )
            offset = genome.bounds[genome.contigs.get_loc(ours)]
            for start in range(0, length, _BASES_AT_ONCE):
                end = min(start + _BASES_AT_ONCE, length)
                rows = np.fromiter(bigwig.records(theirs, start, end), dtype=(float, 3))
                if np.isinf(rows).any():
                    raise InputError(f"{path} holds infinite values. Make it with a pseudocount.")
                edges = np.append(np.arange(start, end, BIN), end)
                bins = slice(*np.searchsorted(starts, [offset + start, offset + end]))
                sums[bins] += _sums_between(edges, *np.nan_to_num(rows).T)
    return sums


@contextmanager
def _open_bigwig(path: str | Path) -> Iterator[Any]:
    with Path(path).open("rb") as stream:  # By name, only some suffixes would open.
        try:
            yield pybigtools.open(stream)
        except (pybigtools.BBIReadError, OSError) as error:
            raise InputError(f"{path} is cut short or damaged ({error}). Copy it again.") from None


def _bedgraph_sums(path: str | Path, genome: Genome, starts: Positions, ends: Positions) -> Floats:
    blocks = [
        block.assign(chrom=block["chrom"].astype("category"), fourth=_values(path, block))
        for block in read_intervals(path)
    ]
    if not blocks:
        return np.zeros(len(starts))
    # Contigs are matched for the whole file at once: one block may see a single contig of many.
    names = match_contigs(
        (name for block in blocks for name in block["chrom"].unique()), genome, path
    )
    sums, edges = np.zeros(len(starts)), np.append(starts, genome.size)
    for block in blocks:
        lefts, rights = place_intervals(block.assign(chrom=block["chrom"].map(names)), genome, path)
        sums += _sums_between(edges, lefts, rights, block["fourth"].to_numpy())
    return sums


def _values(path: str | Path, block: pd.DataFrame) -> Floats:
    texts = block["fourth"]
    values = pd.to_numeric(texts, errors="coerce").to_numpy(float)
    unread = block[~np.isfinite(values)]
    if len(faulty := unread[~unread["fourth"].str.lower().isin(_NO_VALUE)]):
        line, text = faulty[["line", "fourth"]].iloc[0]
        raise InputError(
            f"{path}, line {line:,}: {text[:40]!r} is not a number. A bedGraph has its value, "
            "with a decimal point, in the fourth column."
        )
    return np.nan_to_num(values)


def _sums_between(edges: Positions, lefts: NDArray, rights: NDArray, values: Floats) -> Floats:
    """The area between each pair of edges under intervals that come in any order."""
    points = np.clip(np.concatenate([lefts, rights]), edges[0], edges[-1])
    steps = np.concatenate([values, -values])
    bins = np.searchsorted(edges[:-1], points, side="right") - 1
    count = len(edges) - 1
    level_at_end = np.cumsum(np.bincount(bins, steps, count))
    sums = level_at_end * np.diff(edges) - np.bincount(bins, steps * (points - edges[bins]), count)
    # Steps up and down leave a trace of rounding, which must not read as a negative value.
    return np.where(np.abs(sums) < 1e-9 * np.abs(values).max(initial=0), 0, sums)
