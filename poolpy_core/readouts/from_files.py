"""From files and options to everything that `poolpy decode` gives."""

import os
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from ..design import Design
from ..design_file import read_design
from ..errors import InputError, listing
from ..tables import Source, Upload
from .calling.pool_calls import Readouts
from .decoding.results import Decoding
from .parsing.pool_labels import PoolLabels
from .parsing.readout_file import read_readouts


class Outcome(NamedTuple):
    """`next_round` is None when no test is left, and `probabilities` without a prevalence."""

    table: pd.DataFrame
    sentences: list[str]
    next_round: Design | None
    probabilities: pd.DataFrame | None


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
    retest: str | None = "auto",
    sensitivity: float | None = None,
    specificity: float | None = None,
    prevalence: float | None = None,
    estimate_prevalence: bool = False,
) -> Outcome:
    """Decode readouts given as a file, a list of positive pools, or text such as ``"3,13"``.

    The options are those of `poolpy decode`. With `retest` None, no next round is laid out.
    """
    _check_rates(sensitivity, specificity, prevalence, estimate_prevalence)

    def read(
        layout: Design, source: Source | Sequence[str], first_round: Readouts | None
    ) -> Readouts:
        if isinstance(source, str) and _is_typed_list(source, layout):
            typed = Upload("The list", source.encode(errors="replace"))
            return read_readouts(typed, layout, count_from=count_from)
        return read_readouts(
            source,
            layout,
            values=values,
            threshold=threshold,
            controls=controls,
            ignore=ignore,
            count_from=count_from,
            empty_is_negative=empty_is_negative,
            first_round=first_round,
        )

    first = _as_design(design)
    results = read(first, readouts, None)
    layouts = [(_as_design(layout), source) for layout, source in later_rounds]
    later = [(layout, read(layout, source, results)) for layout, source in layouts]
    decoding = Decoding(
        first, results, later_rounds=later, max_positives=max_positives, pool_errors=pool_errors
    )

    table, sentences, probabilities = decoding.table, decoding.summary(), None
    rates = {"sensitivity": sensitivity, "specificity": specificity}
    given = {name: rate for name, rate in rates.items() if rate is not None}
    if prevalence is not None:
        probabilities = decoding.probabilities(prevalence=prevalence, **given)
        sentences += _likeliest(probabilities)
    if estimate_prevalence:
        table = table.join(decoding.prevalence(**given).drop(columns="readout"))
        sentences += _prevalence(table, is_perfect=not given)
    return Outcome(table, sentences, decoding.next_round(retest) if retest else None, probabilities)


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
