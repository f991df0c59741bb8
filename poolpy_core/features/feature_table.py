"""Reading a table of features by libraries, as the software that made it exports it."""

import logging
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Literal

import numpy as np
import pandas as pd

from ..errors import InputError, Problems, listing, suggestion
from ..likelihood.signal import Floats
from ..tables import Source, Table, label_key, parse_number, read_table

logger = logging.getLogger(__name__)

Assay = Literal["counts", "intensities"]

_FEATURE_LABELS = {
    "counts": ("feature", "feature id", "gene id"),
    "intensities": (
        *("feature", "feature id", "Precursor.Id", "Protein.Group", "Protein IDs", "Accession"),
        *("Protein ID", "gene id"),
    ),
}
_NAME_LABELS = ("gene symbol", "gene names", "gene name", "genes", "gene", "symbol", "name")
# HTSeq's and STAR's tallies of the reads that no feature got, and a spreadsheet's sum.
_NOT_A_FEATURE = re.compile(r"__\w+|N_(unmapped|multimapping|noFeature|ambiguous)|(?i:total)")
#: MaxQuant's columns in which a plus sign marks a row that is not a protein of the samples.
_EXCLUDING_LABELS = ("Reverse", "Decoy", "Potential contaminant", "Only identified by site")
#: How MaxQuant, FragPipe and Proteome Discoverer head a library's column, the best quantity first.
_QUANTITIES = (
    *("LFQ intensity {}", "Reporter intensity corrected {}", "Reporter intensity {}"),
    *("{} MaxLFQ Intensity", "Intensity {}", "{} Intensity", "iBAQ {}"),
    *("Abundances {}", "Abundance {}"),
)
_QUANTITY_PATTERNS = [
    re.compile(r"[\s_.:]+".join(quantity.format("(.+)").split()), re.IGNORECASE)
    for quantity in _QUANTITIES
]
_DATA_FILES = (".bam", ".sam", ".cram", ".raw", ".d", ".wiff", ".mzml", ".dia")
_NUMBERED_POOL = re.compile(r"(?:p|pool)0*(\d+)")
_NOT_MEASURED = frozenset(["", "na", "nan", "n/a", "#n/a", "null", "nd", "n.d.", "-", "-inf"])
_USE_INTENSITIES = "decode it with 'assay: intensities' (on the command line, --assay intensities)"


def read_features(source: Source, libraries: Sequence[str], assay: Assay) -> pd.DataFrame:
    """The libraries' columns, indexed by `feature`, and for intensities by `name` if there is one.

    Intensities that were not measured are NaN.
    """
    quantities = [quantity.format(name) for quantity in _QUANTITIES for name in libraries]
    table = _with_corner(read_table(source, [*libraries, *quantities, *_FEATURE_LABELS[assay]]))
    if all(table.find(label) is not None for label in ("Run", "Precursor.Id")):
        raise InputError(
            f"{table.source}: this is DIA-NN's main report, with a row for each run. Give its "
            "matrix of protein groups, report.pg_matrix.tsv."
        )
    columns = _library_columns(table, libraries)
    identifiers = table.find(*_FEATURE_LABELS[assay]) or 0
    if identifiers in columns:
        raise InputError(f"{table.source}: the first column must name the features. Add one.")

    is_feature = np.array(
        [not _NOT_A_FEATURE.fullmatch(name) for name in table.cells[:, identifiers]], bool
    )
    for label in _EXCLUDING_LABELS:
        is_feature &= np.array(table.texts(label), object) != "+"
    table = table.rows(is_feature)
    if not len(table.cells):
        raise InputError(f"{table.source}: there is no row under the header. Add the features.")
    if len(unnamed := np.flatnonzero(table.cells[:, identifiers] == "")):
        place = table.place(unnamed[0], identifiers)
        raise InputError(f"{place}: the feature has no name. Give it one.")

    index = pd.Index(table.cells[:, identifiers], name="feature", dtype=object)
    if assay == "counts":
        return pd.DataFrame(_counts(table, columns), index, list(libraries))
    if (names := table.find(*_NAME_LABELS)) not in (None, identifiers, *columns):
        index = pd.MultiIndex.from_arrays([index, table.cells[:, names]], names=["feature", "name"])
    return pd.DataFrame(_intensities(table, columns), index, list(libraries))


def _with_corner(table: Table) -> Table:
    """R writes no header over the row names, which leaves every label one column early."""
    if table.header[0] and not table.header[-1] and (table.cells[:, -1] != "").all():
        return replace(table, header=("", *table.header[:-1]))
    return table


def _library_columns(table: Table, libraries: Sequence[str]) -> list[int]:
    readings: dict[tuple[int, str], list[int]] = {}
    for column, label in enumerate(table.header):
        for rank, name in _readings(label):
            readings.setdefault((rank, name), []).append(column)
    ranks = sorted({rank for rank, _ in readings})

    def column_of(library: str) -> int:
        for spelling in (library, label_key(library), _pool_number(library)):
            for rank in ranks:
                if len(found := readings.get((rank, spelling), [])) > 1:
                    raise InputError(
                        f"{table.source}: the columns {listing([table.header[n] for n in found])} "
                        f"all fit the library '{library}'. Rename all but one."
                    )
                if found:
                    return found[0]
        hint = suggestion(library, table.header) or f" Its columns are {listing(table.header)}."
        raise InputError(f"{table.source}: there is no column for the library '{library}'.{hint}")

    problems, columns = Problems(), []
    for library in libraries:
        with problems.gathering():
            columns.append(column_of(library))
    problems.raise_if_any()
    if shared := [column for column in columns if columns.count(column) > 1]:
        raise InputError(
            f"{table.source}: the column '{table.header[shared[0]]}' fits more than one library. "
            "Head each column with its library's name."
        )
    return columns


def _readings(label: str) -> Iterator[tuple[int, str]]:
    """The names of the libraries that a label may stand for. A lower rank is a better reading."""
    names = [(1, label)]
    file = PureWindowsPath(label).name  # Splits at either slash.
    if file.lower().endswith(_DATA_FILES):
        names += [(2, file[: dot.start()]) for dot in re.finditer(r"\.", file)]
    matches = (pattern.fullmatch(label) for pattern in _QUANTITY_PATTERNS)
    names += [(rank, match[1]) for rank, match in enumerate(matches, start=3) if match]
    yield 0, label
    for rank, name in names:
        yield from ((rank, one) for one in {name, label_key(name), _pool_number(name)})


def _pool_number(name: str) -> str:
    """One spelling for `P3`, `Pool_3` and `pool 03`."""
    match = _NUMBERED_POOL.fullmatch(key := label_key(name))
    return f"pool\0{match[1]}" if match else key


def _intensities(table: Table, columns: list[int]) -> Floats:
    decimal_comma = table.has_decimal_commas(columns)

    def parse(text: str) -> float:
        is_missing = text.casefold() in _NOT_MEASURED
        return np.nan if is_missing else parse_number(text, decimal_comma=decimal_comma)

    return table.convert(columns, parse, np.float64)


def _counts(table: Table, columns: list[int]) -> Floats:
    try:
        counts = table.numbers(columns)
    except InputError as error:
        problems = error.problems
        with suppress(InputError):
            _intensities(table, columns)
            problems = (f"{problems[0]} If the table has missing values, {_USE_INTENSITIES}.",)
        raise InputError(*problems) from None
    if len(negative := np.argwhere(counts < 0)):
        raise InputError(
            f"{table.place(negative[0, 0], columns[negative[0, 1]])}: a count cannot be negative. "
            f"Give raw counts. If the table holds logarithms, {_USE_INTENSITIES}."
        )
    labels = [table.header[column] for column in columns]
    if _look_like_intensities(counts) or any(
        one.fullmatch(labels[0]) for one in _QUANTITY_PATTERNS
    ):
        logger.warning(
            "%s looks normalised, logged or continuous, and these probabilities hold only for raw "
            "counts. Unless it holds counts, %s.",
            table.source,
            _USE_INTENSITIES,
        )
    return counts


def _look_like_intensities(counts: Floats) -> bool:
    """Estimated counts are fractional too, but their totals differ and some are zero."""
    totals = counts.sum(axis=0)
    lacks_zeros = counts.size >= 200 and (counts == 0).mean() < 0.001
    is_scaled = np.allclose(totals, totals[0], rtol=1e-3) or counts.max() < 30
    return bool(((counts % 1).any() and (is_scaled or lacks_zeros)) or np.median(counts) > 1e6)
