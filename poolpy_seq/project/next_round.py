"""The workflow's proposal for the next round, made from the decoded assignments."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from poolpy_core import Design, write_design
from poolpy_core.designs.follow_up import OpenEvents
from poolpy_core.tables import read_table, write_table
from poolpy_seq.project.batches import SheetRow, split_batches
from poolpy_seq.project.rounds import pending_proposal

logger = logging.getLogger(__name__)


def write_proposal(
    design: Design,
    sheet: Sequence[SheetRow],
    assignments: Path,
    record: Path,
    reasons: Path,
    *,
    pools: int,
    number: int,
) -> None:
    """Write round `number`'s design to `record`, unless an earlier run has already done so."""
    open_events = OpenEvents.estimate(design, read_assignments(assignments))
    batches = split_batches(design, sheet)
    batch_of = {sample: n for n, one in enumerate(batches) for sample in one.design.samples}
    groups = np.array([batch_of[sample] for sample in design.samples])
    proposal = open_events.propose(pools, number, groups)
    pending = pending_proposal(record, [design])
    if pending and pending != proposal:
        logger.warning(
            "The results now suggest other pools than those in %s. It is kept, since it may have "
            "been pipetted. If it has not, delete it and run again.",
            record,
        )
    proposal = pending or proposal
    write_design(proposal, record)
    write_table(open_events.explain(proposal), reasons)


def read_assignments(path: Path) -> pd.DataFrame:
    """The assignments of any assay, with `event` to tell its events or features apart."""
    table = read_table(path, ["sample", "probability", "called"])
    keys = zip(table.texts("event", "feature"), table.texts("batch"), strict=True)
    return pd.DataFrame(
        {
            "event": list(keys),
            "sample": table.texts("sample"),
            "probability": table.numbers([table.require("probability")])[:, 0],
            "called": table.flags([table.require("called")])[:, 0],
        }
    )
