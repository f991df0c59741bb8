"""A decoded table in plain sentences: the answer, how sure it is, and what to do next."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import pandas as pd

from ..designs.phrases import counted
from ..errors import listing
from ..names import split_names
from .decoding.judging import Judge
from .decoding.verdicts import CUT_SHORT, DOUBT_UNCHECKED, TOO_MANY, WRONG_POOL, Status

_MOST_TOLD_SINGLY = 4
_MOST_NAMES = 12

# In rising order of doubt.
Level = Literal["safe", "unconfirmed", "open", "contradictory"]


class Answer(NamedTuple):
    """What one readout, or a whole table of them, tells."""

    level: Level
    result: str
    certainty: str
    action: str
    readout: str = ""

    def sentences(self) -> list[str]:
        subject = f"Answer for {self.readout}" if self.readout else "Answer"
        return [f"{subject}: {self.result}", f"How sure: {self.certainty}", f"Next: {self.action}"]


class Summary(NamedTuple):
    """Warnings bear on whether to trust the answers. Details say what was read and assumed."""

    answers: list[Answer]
    warnings: list[str]
    details: list[str]

    def sentences(self) -> list[str]:
        told = [sentence for answer in self.answers for sentence in answer.sentences()]
        return [*told, *(f"Warning: {warning}" for warning in self.warnings), *self.details]


def summarise(
    table: pd.DataFrame, judge: Judge, notes: Sequence[str], warnings: Sequence[str]
) -> Summary:
    details = [_assumptions(judge, is_limited=bool((table["masked"] != "").any()))]
    if len(table) > _MOST_TOLD_SINGLY:
        answers = [_many_readouts(table, judge)]
    else:
        rows = list(table.itertuples())
        names = [str(row.readout) if len(rows) > 1 else "" for row in rows]
        answers = [
            _one_readout(row, judge)._replace(readout=name)
            for row, name in zip(rows, names, strict=True)
        ]
        for row, name in zip(rows, names, strict=True):
            details += [f"{name}: {detail}" if name else detail for detail in _details(row)]
    if warnings:
        answers = [_warned(answer) for answer in answers]
    return Summary(answers, list(warnings), [*details, *notes])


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


def _one_readout(row: Any, judge: Judge) -> Answer:
    if row.status == "inconsistent":
        return _contradictory(row, judge)
    if row.status == "ambiguous":
        return _open(row, judge)
    result = _positives(row) or "No sample is positive."
    if CUT_SHORT in row.note or DOUBT_UNCHECKED in row.note:
        certainty = "NOT CONFIRMED. The search for other answers was cut short."
        return Answer("unconfirmed", result, certainty, "Test the positives singly to be sure.")
    if "unclear" in getattr(row, "directions", "").split(","):
        certainty = "NOT CONFIRMED. A hit's pools do not all shift the same way."
        return Answer("unconfirmed", result, certainty, "Test the positives singly to be sure.")
    if not row.doubtful_pools:
        certainty = f"Safe. No {_further(judge) or 'single '}wrong pool would change this answer."
        return Answer("safe", result, certainty, "No further test is needed.")
    if judge.has_single_tests:
        certainty = "As sure as a single test, since this design puts each sample in one pool."
        return Answer("safe", result, certainty, "No further test is needed.")
    certainty = f"NOT CONFIRMED, since {_fragile(judge)} ({_names(row.doubtful_pools)})."
    action = "Confirm it with a next round, which "
    action += "tests the positives singly and " if row.positives else ""
    return Answer("unconfirmed", result, certainty, action + "rules out the other answers.")


def _open(row: Any, judge: Judge) -> Answer:
    pools = len(judge.first_round.pools)
    if not row.positive_pools and 2 * len(split_names(row.unknown_pools)) > pools:
        certainty = "NO ANSWER. Most pools were unclear or not measured."
        action = "Check how the pools were read, or measure them again."
        return Answer("open", "No sample can be called.", certainty, action)
    more = "also " if row.positives else ""
    result = f"{_positives(row)} {_names(row.candidates)} could {more}be positive.".lstrip()
    certainty = "NOT SETTLED. More than one set of samples fits the pools."
    if CUT_SHORT in row.note:
        certainty += " The search was cut short, so some of these may fit no set."
    if judge.has_single_tests:
        return Answer("open", result, certainty, "Test these in a next round.")
    action = f"Test {_names(row.candidates)} singly in a next round."
    if row.retests != row.candidates and row.retests:
        action += f" Testing {_names(row.retests)} is enough."
    return Answer("open", result, certainty, action)


def _contradictory(row: Any, judge: Judge) -> Answer:
    causes, fixes = [], []
    pools = split_names(row.doubtful_pools)
    if WRONG_POOL in row.note:
        which = f"pool {pools[0]}" if len(pools) == 1 else f"one of the pools {listing(pools)}"
        causes.append(f"They would fit if {which} were wrong.")
        fixes.append(f"To allow for that, decode with --pool-errors {judge.pool_errors + 1}.")
    elif pools:
        causes.append(f"No sample explains the pool {listing(pools)}.")
        fixes.append("Check the pools' labels, and that this is the design that was pipetted.")
    if TOO_MANY in row.note:
        causes.append("They would fit with more positives than assumed.")
        fixes.append("To allow more positives, raise --max-positives.")
    if row.candidates:
        fixes.insert(0, f"Test {_names(row.candidates)} singly in a next round.")
    result = "The results do not fit the design."
    result += f" In the batches that do fit, {_positives(row)}" if row.positives else ""
    action = " ".join(fixes) or "Measure the pools again."
    return Answer("contradictory", result, " ".join(["NO ANSWER.", *causes]), action)


def _many_readouts(table: pd.DataFrame, judge: Judge) -> Answer:
    counts = table["status"].value_counts()
    statuses = [status.name.lower() for status in Status]
    tally = ", ".join(f"{counts[status]:,} {status}" for status in statuses if status in counts)
    is_settled = ~table["status"].isin(["ambiguous", "inconsistent"])
    notes = table["note"].value_counts()
    fragile = 0 if judge.has_single_tests else (is_settled & (table["doubtful_pools"] != "")).sum()
    cut_short = sum(n for note, n in notes.items() if CUT_SHORT in note or DOUBT_UNCHECKED in note)
    doubts: list[tuple[Level, int, str]] = [
        ("unconfirmed", fragile, f"{_fragile(judge)} (see doubtful_pools)"),
        ("unconfirmed", cut_short, "the search was cut short"),
        ("open", counts.get("ambiguous", 0), "more than one set of samples fits"),
        ("contradictory", counts.get("inconsistent", 0), "no set fits (see the note)"),
    ]
    result = f"{len(table):,} readouts: {tally}."
    if not (doubts := [doubt for doubt in doubts if doubt[1]]):
        return Answer("safe", result, "Every readout is settled.", "No further test is needed.")
    certainty = " ".join(f"In {count:,} of them, {doubt}." for _, count, doubt in doubts)
    return Answer(doubts[-1][0], result, certainty, "Settle or confirm those in a next round.")


def _warned(answer: Answer) -> Answer:
    if answer.level != "safe":
        return answer._replace(action=f"Read the warning first. {answer.action}")
    return answer._replace(
        level="unconfirmed",
        certainty="CHECK THE WARNING. The pools that were read agree on this answer.",
        action="Read the warning before you act on it.",
    )


def _positives(row: Any) -> str:
    if not (names := split_names(row.positives) if row.positives else []):
        return ""
    sentence = f"{_names(row.positives)} {'is' if len(names) == 1 else 'are'} positive."
    if directions := getattr(row, "directions", ""):
        shifts = zip(names, directions.split(","), row.strengths.split(","), strict=True)
        sentence += " " + listing([_shift(*shift) for shift in shifts], _MOST_NAMES) + "."
    return sentence


def _shift(name: str, direction: str, size: str) -> str:
    if direction in ("up", "down"):
        return f"{name} {'' if direction == 'up' else 'de'}stabilises (shift {float(size):+.3g})"
    return f"{name} has no clear direction"


def _details(row: Any) -> list[str]:
    details = []
    if row.positives and hasattr(row, "strengths") and not hasattr(row, "directions"):
        pairs = zip(split_names(row.positives), row.strengths.split(","), strict=True)
        if known := [f"{name} {strength}" for name, strength in pairs if strength != "nan"]:
            details.append(f"Strength (Ct, or distance from the negatives): {listing(known)}.")
    if row.overruled_pools:
        details.append(f"Pools taken to be wrong: {_names(row.overruled_pools)}.")
    if row.unknown_pools:
        details.append(f"Pools that were unclear or not measured: {_names(row.unknown_pools)}.")
    if row.masked:
        details.append(
            f"{_names(row.masked)} could also be positive if there are more positives than assumed."
        )
    return details


def _further(judge: Judge) -> str:
    return "further " if judge.pool_errors else ""


def _fragile(judge: Judge) -> str:
    return f"one {'more ' if judge.pool_errors else ''}wrong pool would change the answer"


def _names(cell: str) -> str:
    names = split_names(cell)
    if 1 < len(names) <= _MOST_NAMES:
        return f"{', '.join(names[:-1])} and {names[-1]}"
    return listing(names, _MOST_NAMES)
