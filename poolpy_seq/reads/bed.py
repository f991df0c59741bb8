"""A lane that is given as a BED file of fragments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core import InputError
from poolpy_seq.genome.compressed import open_text
from poolpy_seq.genome.contig_names import on_reference, place_intervals
from poolpy_seq.genome.contigs import Genome
from poolpy_seq.reads.tally import Counts, Tally

_COMMENT = re.compile(r"\s*(#|$)|(track|browser)\s")
# R writes 100000 as 1e+05.
_POSITION = re.compile(r"\d{1,12}(\.0+)?|\de\+0\d|\d\.\d{1,4}e\+0[5-9]")
_ROWS_SAMPLED = 2000
_LONGEST_READ = 151


def read_bed(path: str | Path, genome: Genome) -> Tally:
    _refuse_reads(path)
    try:
        rows = _read_quickly(path)
    except InputError:
        raise
    except (ValueError, OverflowError):
        rows = _read_carefully(path)
    starts, ends = place_intervals(on_reference(rows, genome, path), genome, path)
    return Tally.of_intervals(starts, ends, Counts("fragments", [str(path)], len(rows), len(rows)))


def _refuse_reads(path: str | Path) -> None:
    """In tagAlign and the output of `bedtools bamtobed` a row is a read, and a pair is two."""
    with open_text(path) as lines:
        rows = [line.split() for line in islice(lines, _ROWS_SAMPLED)]
    rows = [row for row in rows if len(row) >= 6 and row[5] in ("+", "-")]
    lengths = [int(row[2]) - int(row[1]) for row in rows if (row[1] + row[2]).isdecimal()]
    if not lengths:
        return
    length, count = Counter(lengths).most_common(1)[0]
    if all(row[3:5] == ["N", "1000"] for row in rows) or "tagalign" in Path(path).name.lower():
        reason = "it is tagAlign"
    elif {row[3][-2:] for row in rows} == {"/1", "/2"}:
        reason = "its rows are named as mates, /1 and /2"
    elif length <= _LONGEST_READ and count >= max(len(lengths) / 2, 10):
        reason = f"its rows have strands, and most are {length} bp long"
    else:
        return
    raise InputError(
        f"{path} holds reads, not fragments: {reason}. Give the library's BAM or FASTQ files, or "
        "a row for each whole fragment. If these are whole fragments, keep only columns 1 to 3."
    )


def _read_quickly(path: str | Path) -> pd.DataFrame:
    """Raises ValueError for anything but clean rows under an optional preamble."""
    first_line, *_ = next(_rows(path), (1,))
    with open_text(path) as text:
        for _ in islice(text, first_line - 1):
            pass
        rows = pd.read_csv(
            text,
            sep=r"\s+",
            header=None,
            usecols=range(3),
            dtype={0: object, 1: np.int64, 2: np.int64},
            na_filter=False,
            quoting=csv.QUOTE_NONE,
        ).set_axis(["chrom", "start", "end"], axis=1)
    is_valid = (rows["start"] >= 0) & (rows["start"] < rows["end"])
    if not is_valid.all() or any(name.startswith("#") for name in rows["chrom"].unique()):
        raise ValueError
    return rows


def _read_carefully(path: str | Path) -> pd.DataFrame:
    """Copes with comments between the rows, and names the line that is at fault."""
    contigs: dict[str, int] = {}
    numbers = np.fromiter(
        (
            (contigs.setdefault(name, len(contigs)), start, end)
            for _, name, start, end in _rows(path)
        ),
        dtype=(np.int64, 3),
    )
    names = pd.Categorical.from_codes(numbers[:, 0], list(contigs))
    return pd.DataFrame({"chrom": names, "start": numbers[:, 1], "end": numbers[:, 2]})


def _rows(path: str | Path) -> Iterator[tuple[int, str, int, int]]:
    with open_text(path) as lines:
        for number, line in enumerate(lines, start=1):
            fields = line.split()
            if _COMMENT.match(line) or _is_header(fields):
                continue
            place = f"{path}, line {number:,}"
            if len(fields) < 3 or not all(map(_POSITION.fullmatch, fields[1:3])):
                raise InputError(
                    f"{place}: {line.strip()[:60]!r} is not a contig, a start and an end. Give "
                    "fragments as BED, with tabs between the columns and whole numbers."
                )
            if len(fields) >= 6 and fields[3] == fields[0] and fields[5].isdigit():
                raise InputError(
                    f"{place}: this is BEDPE, with the two mates apart. Give the whole fragments: "
                    "columns 1, 2 and 6."
                )
            start, end = round(float(fields[1])), round(float(fields[2]))
            if end <= start:
                raise InputError(
                    f"{place}: the end, {end}, is not after the start, {start}. Fix the row, or "
                    "copy the file again if it was cut short."
                )
            yield number, fields[0], start, end


def _is_header(fields: list[str]) -> bool:
    return (
        len(fields) >= 3 and "start" in fields[1].lower() and fields[2].replace("_", "").isalpha()
    )
