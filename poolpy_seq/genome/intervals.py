"""BED and bedGraph files, read a block of rows at a time."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core import InputError
from poolpy_seq.genome.compressed import open_text

_COMMENT = re.compile(r"\s*(#|$)|(track|browser)\s")
# R writes 100000 as 1e+05. A spreadsheet's 1.23E+06 has lost digits, and is refused.
_POSITION = re.compile(r"\d{1,15}(\.0)?|\d(\.\d+)?e\+0\d", re.ASCII)
_PADDING = ' \r\n"'
_ROWS_AT_ONCE = 500_000


def read_intervals(path: str | Path) -> Iterator[pd.DataFrame]:
    """`line`, `chrom`, `start`, `end`, and as `fourth` the text of the next column, if any."""
    rows = _rows(path)
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        frame = pd.DataFrame(block, columns=["line", "chrom", "start", "end", "fourth"])
        yield frame.astype({"start": np.int64, "end": np.int64})


def _rows(path: str | Path) -> Iterator[tuple[int, str, float, float, str]]:
    is_first = True
    with open_text(path) as lines:
        for number, line in enumerate(lines, start=1):
            if _COMMENT.match(line):
                continue
            # A name may hold spaces where tabs separate the columns.
            cells = line.split("\t" if "\t" in line else None, 4)
            chrom, start, end, fourth = (cell.strip(_PADDING) for cell in [*cells, "", "", ""][:4])
            are_numbers = _POSITION.fullmatch(start) and _POSITION.fullmatch(end)
            if are_numbers and float(start) < float(end):
                yield number, chrom, float(start), float(end), fourth
            elif not (is_first and "start" in start.lower()):
                raise InputError(
                    f"{path}, line {number:,}: {line.strip()[:60]!r} is not a contig, a start and "
                    "a later end. Separate the columns with tabs, and give whole numbers."
                )
            is_first = False
