"""Rounds: further pools of the same samples, assayed later and decoded with the first."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from poolpy_core import Design, InputError, read_design
from poolpy_core.errors import Problems, listing, suggestion
from poolpy_seq.project.config import CheckedConfig
from poolpy_seq.reads.libraries import Library

logger = logging.getLogger(__name__)

#: The keys of the config's `design` section that have no effect on the first round.
ROUND_KEYS = ("next_round", "rounds")

_PROPOSAL = "design/next_round.csv"


def checked_rounds(
    config: CheckedConfig, first: Design | None, results: Path, problems: Problems
) -> tuple[Design, ...]:
    """The design of every round, each with all the samples in the first round's order."""
    if first is None:
        return ()
    settings = config.settings["design"]
    rounds = [first]
    for path in settings["rounds"] or ():
        with problems.gathering():
            rounds.append(read_later_round(path, rounds))
    if settings["next_round"]:
        for problem in _proposal_problems(config.settings, rounds, results / _PROPOSAL):
            problems.add(f"{config.source}: {problem}")
    return tuple(rounds)


def read_later_round(path: str | Path, earlier: Sequence[Design]) -> Design:
    """A later round's design, given a row for each of the first round's samples."""
    design, samples = read_design(path), earlier[0].samples
    problems = [
        f"{path}: the sample '{name}' is not in the first round's design. A later round can only "
        f"pool the same samples again.{suggestion(name, samples)}"
        for name in design.samples
        if name not in samples
    ]
    if taken := [pool for one in earlier for pool in one.pools if pool in design.pools]:
        problems.append(
            f"{path}: an earlier round also has the pool {listing(taken)}. List each round once, "
            f"and give its pools names of their own, such as R{len(earlier) + 1}_P1."
        )
    if problems:
        raise InputError(*problems)
    matrix = np.zeros((len(samples), len(design.pools)), dtype=bool)
    matrix[[samples.index(name) for name in design.samples]] = design.matrix
    return Design(matrix, samples, design.pools)


def join_rounds(rounds: Sequence[Design]) -> Design:
    """One design with the pools of every round."""
    pools = [pool for one in rounds for pool in one.pools]
    return Design(np.hstack([one.matrix for one in rounds]), rounds[0].samples, pools)


def assign_rounds(
    libraries: Sequence[Library], rounds: Sequence[Design], source: str, problems: Problems
) -> list[Library]:
    """Give each pool's libraries the round that its design says. The first round's is empty."""
    round_of = {pool: number for number, one in enumerate(rounds, 1) for pool in one.pools}
    assigned = []
    for library in libraries:
        stated = int(library.round) if library.round.isdecimal() else None
        number = round_of.get(library.target, 1) if library.role == "pool" else stated or 1
        if rounds and stated and stated > len(rounds):
            problems.add(
                f"{source}: '{library.name}' is in round {stated}, which has no design. List that "
                "round's design in 'design.rounds'."
            )
        elif rounds and stated and stated != number:
            problems.add(
                f"{source}: '{library.name}' is in round {stated}, but its pool {library.target} "
                f"is in the design of round {number}. Correct its round or its target."
            )
        assigned.append(replace(library, round=str(number) if number > 1 else ""))
    _warn_of_rounds_without_controls(assigned, source)
    return assigned


def _warn_of_rounds_without_controls(libraries: Sequence[Library], source: str) -> None:
    controlled = {one.round for one in libraries if one.role == "control"}
    bare = {one.round or "1" for one in libraries if one.round not in controlled}
    if controlled and bare:
        logger.warning(
            "%s: round %s has no control of its own, so those of other rounds are used. If you "
            "sequenced one with it, give that control's round in the column 'round'.",
            source,
            listing(sorted(bare)),
        )


def _proposal_problems(
    settings: Mapping[str, Any], rounds: Sequence[Design], record: Path
) -> Iterator[str]:
    """A proposal may have been pipetted, so it is replaced only once a round holds a copy."""
    pools, files = settings["design"]["next_round"], settings["design"]["rounds"] or ()
    if not settings["libraries"]:
        yield (
            "'design.next_round' proposes pools from what the first round found, so it needs "
            "'libraries'. Remove it until the first round has been measured."
        )
    elif any(Path(path).resolve() == record.resolve() for path in files):
        yield (
            f"'design.rounds' lists {record}, which 'design.next_round' would replace. Remove "
            "'design.next_round', or copy the file out of the results and list the copy."
        )
    elif (pending := pending_proposal(record, rounds)) and len(pending.pools) != pools:
        yield (
            f"{record} already proposes {len(pending.pools)} pools, and 'design.next_round' asks "
            f"for {pools}. If they have been pipetted, list a copy of the file in 'design.rounds'. "
            "If not, delete it."
        )


def pending_proposal(record: Path, rounds: Sequence[Design]) -> Design | None:
    """The proposal on disk, unless its pools have since become one of the rounds."""
    if not record.exists():
        return None
    proposal = read_design(record)
    is_adopted = any(set(proposal.pools) & set(one.pools) for one in rounds)
    return None if is_adopted else proposal
