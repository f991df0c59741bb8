"""A decoded table in plain sentences."""

from typing import Any

import pandas as pd

from ..designs.phrases import counted
from ..errors import listing
from ..names import split_names
from .decoding.judging import Judge
from .decoding.verdicts import CUT_SHORT, TOO_MANY, WRONG_POOL, Status

_MOST_TOLD_SINGLY = 4


def summarise(table: pd.DataFrame, judge: Judge) -> list[str]:
    is_limited = bool((table["masked"] != "").any())
    sentences = [_assumptions(judge, is_limited)]
    if is_limited:
        sentences.append(
            "If there are more positives than that, wrong samples may be named. To check, test the "
            "masked samples: --next-round FILE --retest all."
        )
    if len(table) <= _MOST_TOLD_SINGLY:
        return sentences + [_one_readout(row, judge) for row in table.itertuples()]
    counts = table["status"].value_counts()
    statuses = [status.name.lower() for status in Status]
    tally = ", ".join(f"{counts[status]:,} {status}" for status in statuses if status in counts)
    sentences.append(f"{len(table):,} readouts: {tally}.")
    is_answered = table["status"] != "inconsistent"
    notes = table["note"].value_counts()
    for count, caution in [
        ((is_answered & (table["doubtful_pools"] != "")).sum(), _fragile(judge, "doubtful_pools")),
        ((table["masked"] != "").sum(), "more positives could hide behind those named (masked)"),
        (sum(count for note, count in notes.items() if CUT_SHORT in note), CUT_SHORT),
    ]:
        if count:
            sentences.append(f"In {count:,} of them {caution}.")
    if "inconsistent" in counts:
        sentences.append("The note of an inconsistent readout says what would make it fit.")
    return sentences


def _assumptions(judge: Judge, is_limited: bool) -> str:
    if judge.max_positives is not None:
        positives = f"at most {counted(judge.max_positives, 'positive')}"
    elif is_limited:
        most = counted(judge.resolved_positives, "positive")
        positives = f"where needed, at most {most} (what the design resolves)"
    else:
        positives = "any number of positives"
    errors = judge.pool_errors
    pools = f"at most {counted(errors, 'wrong pool')}" if errors else "no wrong pool"
    scope = f", in each of {len(judge.batches):,} batches" if len(judge.batches) > 1 else ""
    return f"Assumed: {positives} and {pools}{scope}."


def _one_readout(row: Any, judge: Judge) -> str:
    parts = [f"Readout {row.readout}: {row.status}."]
    for label, cell in [
        ("Positive", row.positives),
        ("Candidates", row.candidates),
        ("Enough to retest", row.retests if row.retests != row.candidates else ""),
        ("Pools overruled", row.overruled_pools),
        ("Pools not known", row.unknown_pools),
        ("Masked, that is ruled out only by the limit", row.masked),
    ]:
        if cell:
            parts.append(f"{label}: {_names(cell)}.")
    if row.status == "inconsistent":
        parts += _mends(row, judge)
    elif row.doubtful_pools:
        parts.append(f"Mind that {_fragile(judge, _names(row.doubtful_pools))}.")
    if CUT_SHORT in row.note:
        parts.append(f"Mind that {CUT_SHORT}.")
    return " ".join(parts)


def _mends(row: Any, judge: Judge) -> list[str]:
    mends = []
    pools = split_names(row.doubtful_pools)
    if WRONG_POOL in row.note:
        which = f"pool {pools[0]}" if len(pools) == 1 else f"one of the pools {listing(pools)}"
        mends.append(f"It fits if {which} is wrong: see --pool-errors {judge.pool_errors + 1}.")
    elif pools:
        mends.append(f"No sample explains the pool {listing(pools)}. Check the labels and design.")
    if TOO_MANY in row.note:
        mends.append("It fits with more positives: raise --max-positives or leave it out.")
    return mends


def _fragile(judge: Judge, which: str) -> str:
    return f"one {'more ' if judge.pool_errors else ''}wrong pool would change the answer ({which})"


def _names(cell: str) -> str:
    return listing(split_names(cell) if '"' in cell else cell.split(","), most=12)
