"""A table of counts with a row a feature and a column a library."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np
import pandas as pd

from .. import InputError
from ..errors import Problems, listing, suggestion
from ..tables import Source, Table, label_key, read_table

logger = logging.getLogger(__name__)

_FEATURE_LABELS = ("feature", "feature id", "gene id")
# HTSeq's and STAR's tallies of the reads that no feature got, and a spreadsheet's sum.
_NOT_A_FEATURE = re.compile(r"__\w+|N_(unmapped|multimapping|noFeature|ambiguous)|(?i:total)")


def read_counts(source: Source, libraries: Sequence[str]) -> pd.DataFrame:
    """Features are named in the column `feature`, or else the first. Other columns are left out."""
    table = _with_corner(read_table(source, libraries))
    names = table.find(*_FEATURE_LABELS) or 0
    problems = Problems()
    columns = []
    for library in libraries:
        with problems.gathering():
            columns.append(_column(table, library))
    problems.raise_if_any()
    if names in columns:
        raise InputError(f"{table.source}: the first column must name the features. Add one.")
    if len(set(columns)) < len(columns):
        shared = next(column for column in columns if columns.count(column) > 1)
        raise InputError(
            f"{table.source}: the column '{table.header[shared]}' fits more than one library. "
            "Head each column with its library's name."
        )

    is_feature = np.array(
        [not _NOT_A_FEATURE.fullmatch(name) for name in table.cells[:, names]], bool
    )
    table = table.rows(is_feature)
    if not len(table.cells):
        raise InputError(f"{table.source}: there is no row under the header. Add the features.")
    if len(unnamed := np.flatnonzero(table.cells[:, names] == "")):
        raise InputError(f"{table.place(unnamed[0], names)}: the feature has no name. Give it one.")
    counts = table.numbers(columns)
    if len(negative := np.argwhere(counts < 0)):
        raise InputError(
            f"{table.place(negative[0, 0], columns[negative[0, 1]])}: a count cannot be negative. "
            "Give raw counts, not logarithms or differences."
        )
    _warn_if_normalised(table.source, counts)
    features = pd.Index(table.cells[:, names], name="feature", dtype=object)
    return pd.DataFrame(counts, index=features, columns=list(libraries))


def _with_corner(table: Table) -> Table:
    """R writes no header over the row names, which leaves every label one column early."""
    if table.header[0] and not table.header[-1] and (table.cells[:, -1] != "").all():
        return replace(table, header=("", *table.header[:-1]))
    return table


def _column(table: Table, library: str) -> int:
    labels = table.header
    for fits in (str.__eq__, _is_spelling_of, _names_file_of):
        found = [number for number, label in enumerate(labels) if fits(label, library)]
        if len(found) > 1:
            raise InputError(
                f"{table.source}: the columns {listing([table.header[n] for n in found])} all fit "
                f"the library '{library}'. Rename all but one."
            )
        if found:
            return found[0]
    hint = suggestion(library, labels) or f" Its columns are {listing(labels)}."
    raise InputError(f"{table.source}: there is no column for the library '{library}'.{hint}")


def _is_spelling_of(label: str, library: str) -> bool:
    return label_key(label) == label_key(library)


def _names_file_of(label: str, library: str) -> bool:
    """featureCounts heads a column with the BAM file's path."""
    name = PureWindowsPath(label).name  # Splits at either slash.
    return name.startswith(f"{library}.") and name.lower().endswith((".bam", ".sam", ".cram"))


def _warn_if_normalised(source: str, counts: np.ndarray) -> None:
    totals = counts.sum(axis=0)
    is_fractional = (counts % 1).any()
    if is_fractional and (np.allclose(totals, totals[0], rtol=1e-3) or counts.max() < 30):
        logger.warning(
            "%s looks normalised or logged. Probabilities hold only for raw counts.", source
        )
