"""Batches: sets of pools that were assayed apart, each with its own controls."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core import Design, InputError, read_design
from poolpy_core.design import check_size
from poolpy_core.errors import listing, suggestion

logger = logging.getLogger(__name__)

#: A library as `Project.sheet` gives it: its name, role, target, batch and round.
SheetRow = Mapping[str, str]


@dataclass(frozen=True)
class AssayBatch:
    """Its own samples and pools, the libraries of each pool, and the controls that serve it."""

    name: str
    design: Design
    pools: dict[str, list[str]]
    controls: list[str]
    #: The controls of each pool's own round. Empty if every control serves every pool.
    pool_controls: dict[str, list[str]] = field(default_factory=dict)


def join_designs(paths: Sequence[str | Path]) -> Design:
    """The files' designs as blocks of one. If pool names clash, each gains its file's name."""
    designs = [read_design(path) for path in paths]
    samples = [sample for design in designs for sample in design.samples]
    pools = [pool for design in designs for pool in design.pools]
    if len(set(pools)) < len(pools):
        named = zip(paths, designs, strict=True)
        pools = [f"{Path(path).stem}_{pool}" for path, design in named for pool in design.pools]
    for kind, names in (("sample", samples), ("pool", pools)):
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(
                f"{listing([*map(str, paths)])}: more than one of these designs has the {kind} "
                f"{listing(repeated)}. Give each batch's {kind}s names of their own."
            )
    check_size(len(samples), len(pools))
    matrix = np.zeros((len(samples), len(pools)), dtype=bool)
    row = column = 0
    for design in designs:
        height, width = design.matrix.shape
        matrix[row : row + height, column : column + width] = design.matrix
        row, column = row + height, column + width
    return Design(matrix, samples, pools)


def check_batches(design: Design, sheet: Sequence[SheetRow], source: str) -> None:
    """Refuse a `batch` column that does not fit the design."""
    if problems := list(_problems(design, sheet)):
        raise InputError(*(f"{source}: {problem}" for problem in problems))
    batches = split_batches(design, sheet)
    bare = [batch.name for batch in batches if not batch.controls]
    if 0 < len(bare) < len(batches):
        logger.warning("%s: no control serves the batch %s.", source, listing(bare))


def split_batches(design: Design, sheet: Sequence[SheetRow]) -> list[AssayBatch]:
    """One batch with no name where the sheet names none. A control without a batch serves all."""
    pooled = [row for row in sheet if row["role"] == "pool"]
    batch_of = {row["target"]: row["batch"] for row in pooled}
    round_of = {row["target"]: row.get("round", "") for row in pooled}
    batches: list[AssayBatch] = []
    for name in dict.fromkeys(batch_of[pool] for pool in design.pools):
        columns = np.array([batch_of[pool] == name for pool in design.pools])
        rows = design.matrix[:, columns].sum(axis=1) > 0
        if not batches:
            rows |= design.pools_per_sample == 0  # So that the checks still speak of them.
        part = Design(
            design.matrix[rows][:, columns],
            compress(design.samples, rows),
            compress(design.pools, columns),
        )
        pools = {
            pool: [row["name"] for row in pooled if row["target"] == pool] for pool in part.pools
        }
        own = {
            pool: [row["name"] for row in controls_of(name, sheet, round_of[pool])]
            for pool in part.pools
        }
        controls = list(dict.fromkeys(chain(*own.values())))
        is_uniform = all(names == controls for names in own.values())
        batches.append(AssayBatch(name, part, pools, controls, {} if is_uniform else own))
    return batches


def controls_of(batch: str, sheet: Sequence[SheetRow], round: str = "") -> list[SheetRow]:
    """The controls that serve a library of this batch and round. The first round's is empty.

    A library in no batch, such as a single assay, has those of every batch. A round without
    controls has those of the other rounds.
    """
    controls = [row for row in sheet if row["role"] == "control"]
    controls = [row for row in controls if not batch or row["batch"] in ("", batch)]
    return [row for row in controls if row.get("round", "") == round] or controls


def join_tables(batches: Sequence[AssayBatch], tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The batches' tables one under another, with a last column `batch` if they have names."""
    joined = pd.concat(tables, ignore_index=True)
    if batches[0].name:
        joined["batch"] = np.repeat([batch.name for batch in batches], [*map(len, tables)])
    return joined


def _problems(design: Design, sheet: Sequence[SheetRow]) -> Iterator[str]:
    pooled = [row for row in sheet if row["role"] == "pool"]
    names = list(dict.fromkeys(row["batch"] for row in pooled if row["batch"]))
    for row in sheet:
        if row["batch"] and row["batch"] not in names:
            yield (
                f"'{row['name']}' is in the batch '{row['batch']}', but no pool is. Give its pools "
                f"the same batch.{suggestion(row['batch'], names)}"
            )
    if names and (unplaced := [row["name"] for row in pooled if not row["batch"]]):
        yield f"{listing(unplaced)}: no batch is given. Give every pool one, or none."
        return
    reach = np.zeros(len(design.samples), dtype=int)
    for name in names:
        pools = [row["target"] for row in pooled if row["batch"] == name]
        members = design.matrix[:, np.isin(design.pools, pools)].any(axis=1)
        reach += members
        if not members.any():
            yield f"the pools of the batch '{name}' hold no sample. Remove them."
    if straddling := list(compress(design.samples, reach > 1)):
        yield (
            f"the pools of {listing(straddling)} are in different batches. Batches are decoded "
            "apart, so give all the libraries of a sample's pools the same one."
        )
