"""From files and options to everything that `poolpy decode` gives."""

import os
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..design import Design
from ..design_file import read_design
from ..errors import InputError, listing
from ..tables import Source, Upload, label_key
from .answer import Summary
from .calling.pool_calls import Readouts
from .decoding.results import Decoding
from .parsing.pool_labels import PoolLabels
from .parsing.pool_results import ReadingOptions
from .parsing.readout_file import read_round
from .parsing.well_map import WellMap


class Outcome(NamedTuple):
    """All that `poolpy decode` gives.

    Attributes
    ----------
    table
        The decoded table, with a row for each readout.
    sentences
        The answer, how sure it is, what to do next, any warnings, and how it was reached.
    next_round
        The pools that settle or confirm the answer, or None if no test is left.
    probabilities
        Each sample's probability, or None if no prevalence was given.
    """

    table: pd.DataFrame
    sentences: list[str]
    next_round: Design | None
    probabilities: pd.DataFrame | None


class DetailedOutcome(Outcome):
    """With what a display needs besides. An `Outcome` must keep unpacking into four."""

    summary: Summary
    rounds: list[Readouts]


def decode_files(
    design: Design | Source,
    readouts: Source | Sequence[str],
    *,
    later_rounds: Iterable[tuple[Design | Source, Source | Sequence[str]]] = (),
    max_positives: int | None = None,
    pool_errors: int = 0,
    values: str = "binary",
    threshold: float | None = None,
    controls: Collection[str] = (),
    ignore: Collection[str] = (),
    count_from: int | None = None,
    empty_is_negative: bool = False,
    wells: Source | Sequence[Source] | None = None,
    internal_control: str | None = None,
    pool_column: str | None = None,
    value_column: str | None = None,
    retest: str | None = "auto",
    sensitivity: float | None = None,
    specificity: float | None = None,
    prevalence: float | None = None,
    estimate_prevalence: bool = False,
) -> DetailedOutcome:
    """Do all that `poolpy decode` does, without writing files.

    Parameters
    ----------
    design
        The first round's design, or its file.
    readouts
        A file, a list of positive pools, or text such as ``"3,13"``.
    later_rounds
        The design and readouts of each later round, in order.
    max_positives, pool_errors
        As for `Decoding`.
    values, threshold, controls, ignore, count_from, empty_is_negative
        As for `read_readouts`.
    wells
        Which pool is in which well. Give a list for several rounds: each takes the map that names
        its pools.
    internal_control, pool_column, value_column
        As for `read_readouts`.
    retest
        As for `Decoding.next_round`. With None, no next round is laid out.
    sensitivity, specificity, prevalence
        As for `Decoding.probabilities`, which is computed if a prevalence is given.
    estimate_prevalence
        Whether to add the columns of `Decoding.prevalence` to the table.

    Returns
    -------
    Outcome
    """
    _check_rates(sensitivity, specificity, prevalence, estimate_prevalence)
    options = ReadingOptions(
        values=values,
        threshold=threshold,
        controls=controls,
        ignore=ignore,
        count_from=count_from,
        empty_is_negative=empty_is_negative,
        internal_control=internal_control,
        pool_column=pool_column,
        value_column=value_column,
    )
    given_rounds = [(design, readouts), *later_rounds]
    designs = [_as_design(layout) for layout, _ in given_rounds]
    rounds: list[Readouts] = []
    for layout, (_, source), well_map in zip(
        designs, given_rounds, _well_maps(wells, designs), strict=True
    ):
        if isinstance(source, str) and _is_typed_list(source, layout):
            typed = Upload("The list", source.encode(errors="replace"))
            rounds.append(
                read_round(typed, layout, ReadingOptions(count_from=count_from), None, None)
            )
        else:
            rounds.append(read_round(source, layout, options, well_map, next(iter(rounds), None)))
    first, *later = zip(designs, rounds, strict=True)
    decoding = Decoding(
        *first, later_rounds=later, max_positives=max_positives, pool_errors=pool_errors
    )

    table, summary, probabilities = decoding.table, decoding.summary_parts(), None
    rates = {"sensitivity": sensitivity, "specificity": specificity}
    given = {name: rate for name, rate in rates.items() if rate is not None}
    if estimate_prevalence:
        table = table.join(decoding.prevalence(**given).drop(columns="readout"))
        summary.details[:0] = _prevalence(table, is_perfect=not given)
    if prevalence is not None:
        probabilities = decoding.probabilities(prevalence=prevalence, **given)
        summary.details[:0] = _likeliest(probabilities)
    following = (decoding.next_round(retest) or decoding.confirmation()) if retest else None
    outcome = DetailedOutcome(table, summary.sentences(), following, probabilities)
    outcome.summary, outcome.rounds = summary, rounds
    return outcome


def _well_maps(
    wells: Source | Sequence[Source] | None, designs: list[Design]
) -> list[WellMap | None]:
    """For each round, the map that names its pools, or else the next that no round has claimed."""
    sources = [wells] if isinstance(wells, str | Path | Upload) else wells or []
    unclaimed = [WellMap.read(source) for source in sources]
    claimed: list[WellMap | None] = []
    for design in designs:
        pools = set(map(label_key, design.pools))
        own = next((one for one in unclaimed if pools <= set(map(label_key, one.labels))), None)
        unclaimed = [one for one in unclaimed if one is not own]
        claimed.append(own)
    maps = [own or (unclaimed.pop(0) if unclaimed else None) for own in claimed]
    if unclaimed:
        raise InputError(
            f"{unclaimed[0].source} is for no round. Give --wells once for each round."
        )
    return maps


def _check_rates(
    sensitivity: float | None, specificity: float | None, prevalence: float | None, estimate: bool
) -> None:
    if prevalence is not None and None in (sensitivity, specificity):
        raise InputError("probabilities need --sensitivity and --specificity, such as 0.95.")
    if prevalence is None and not estimate and (sensitivity, specificity) != (None, None):
        raise InputError(
            "--sensitivity and --specificity serve --prevalence and --estimate-prevalence. Add "
            "one, or use --pool-errors to let the calls allow for wrong pools."
        )


def _as_design(design: Design | Source) -> Design:
    return design if isinstance(design, Design) else read_design(design)


def _is_typed_list(text: str, design: Design) -> bool:
    """Text that names no file, and begins with a pool, is the readout itself."""
    labels = PoolLabels(design.pools)
    first = text.split(",")[0].strip()
    is_pools = any(map(labels.resembles, [first, *first.split()[:1]])) or first.casefold() == "none"
    return is_pools and not os.path.lexists(text)


def _likeliest(probabilities: pd.DataFrame) -> list[str]:
    if probabilities["readout"].nunique() > 1:
        return []
    likely = probabilities[probabilities["probability"] >= 0.01]
    shown = [f"{row.sample} {min(row.probability, 0.999):.3f}" for row in likely.itertuples()]
    return [f"Probabilities of 0.01 or more: {listing(shown, most=12) or 'none'}."]


def _prevalence(table: pd.DataFrame, is_perfect: bool) -> list[str]:
    sentences = ["The prevalence assumes that every pool is right."] if is_perfect else []
    if len(table) == 1:
        estimate, low, high = table.iloc[0, -3:]
        sentences.append(
            f"Prevalence: {estimate:.2%}, with a 95% interval of {low:.2%} to {high:.2%}."
        )
    return sentences
