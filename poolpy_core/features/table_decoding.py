"""From a table of features by libraries to the tables of features, assignments and checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import pandas as pd

from ..design import Design
from ..errors import InputError, listing
from ..likelihood.decoder import Direction
from ..tables import Source, Upload
from .counts import decode_count_features
from .effects import COMBINATIONS, Combination
from .feature_table import Assay, read_features
from .intensities import Scale, decode_intensities, natural_logs
from .libraries import Round


@dataclass(frozen=True)
class DecodedFeatures:
    """A decoded table.

    Parameters
    ----------
    features : pandas.DataFrame
        A row for each feature, in the table's order: `feature`, `status`, `samples`,
        `probability`, `runner_up`, `runner_up_probability`, `candidates`, each pool's fold change
        in `enrichment_<pool>`, and the design's fingerprint in `design`.
    assignments : pandas.DataFrame
        A row for each feature and sample with a probability of 0.05 or more, the most probable
        first: `feature`, `sample`, `probability`, `strength` (the fold change that the sample
        would cause alone), `called`, and `row` (the feature's row in `features`, counted from 1).
    checks : pandas.DataFrame
        A row for each check: `check`, `subject`, `status`, `value` and `message`.
    """

    features: pd.DataFrame
    assignments: pd.DataFrame
    checks: pd.DataFrame


def decode_table(
    design: Design,
    table: Source | pd.DataFrame,
    *,
    assay: Assay,
    direction: Direction = "gain",
    libraries: Mapping[str, str | Sequence[str]] | None = None,
    controls: str | Sequence[str] = (),
    min_probability: float = 0.9,
    labels_checked: bool = False,
    scale: Scale = "auto",
    effects: Combination | Literal["auto"] = "auto",
) -> DecodedFeatures:
    """Find the samples that change each feature of a table.

    Parameters
    ----------
    design : Design
        Which sample is in which pools.
    table : path or pandas.DataFrame
        A row for each feature and a column for each library. Other columns may stand beside them.
    assay : {"counts", "intensities"}
        Whether the values are raw counts or continuous.
    direction : {"gain", "loss", "both"}
        Whether a sample raises a feature, lowers it, or may do either.
    libraries : mapping, optional
        By pool, its column or its replicates' columns. A pool that is left out has the column of
        its own name.
    controls : sequence of str
        The columns of libraries that hold no sample.
    min_probability : float
        A sample is called for a feature where its posterior probability is above this.
    labels_checked : bool
        If true, pools that look swapped are still reported but hold back no call.
    scale : {"auto", "linear", "log2"}
        The scale that intensities are given on.
    effects : {"auto", "saturating", "additive", "multiplicative"}
        How the effects of samples on an intensity combine in a pool. By default this is fitted.

    Returns
    -------
    DecodedFeatures
        The features, each sample's probability and strength, and the checks.

    Examples
    --------
    >>> decoded = decode_table(read_design("design.csv"), "proteins.csv", assay="intensities")
    >>> decoded.assignments.query("called")
    """
    given = dict(libraries or {})
    if unknown := [pool for pool in given if pool not in design.pools]:
        raise InputError(
            f"the design has no pool {listing(unknown)}. Its pools are {listing(design.pools)}."
        )
    pools = {pool: _as_list(given.get(pool, pool)) for pool in design.pools}
    if empty := [pool for pool, names in pools.items() if not names]:
        raise InputError(f"the pool {listing(empty)} has no library. Name its column.")
    only = Round(pools, _as_list(controls))
    _check_choice("assay", assay, get_args(Assay))
    if assay == "counts" and (scale, effects) != ("auto", "auto"):
        raise InputError("scale and effects apply only to intensities. Leave them out.")
    if isinstance(table, pd.DataFrame):
        has_names = table.index.name is not None or table.index.dtype.kind not in "iu"
        table = Upload("the table", table.to_csv(sep="\t", index=has_names).encode())
    return decode_rounds(
        design,
        read_values(table, only.libraries, assay, scale),
        [only],
        assay=assay,
        direction=direction,
        min_probability=min_probability,
        labels_checked=labels_checked,
        **({"effects": effects} if assay == "intensities" else {}),
    )


def read_values(
    source: Source, libraries: Sequence[str], assay: Assay, scale: Scale = "auto"
) -> pd.DataFrame:
    """What `decode_rounds` takes: counts, or the natural logs of intensities."""
    _check_choice("scale", scale, get_args(Scale))
    table = read_features(source, libraries, assay)
    return table if assay == "counts" else natural_logs(table, scale)


def decode_rounds(
    design: Design,
    values: pd.DataFrame,
    rounds: Sequence[Round],
    *,
    assay: Assay,
    direction: Direction,
    min_probability: float,
    labels_checked: bool,
    **options: Any,
) -> DecodedFeatures:
    """The index of `values` describes the features, and becomes the tables' first columns.

    `options` are those of the assay's own decoder.
    """
    _check_choice("direction", direction, get_args(Direction))
    _check_choice("effects", options.get("effects", "auto"), ("auto", *COMBINATIONS))
    if not 0.5 <= min_probability <= 1:
        raise InputError(f"min_probability must be from 0.5 to 1, not {min_probability}.")
    decoded, folds = (decode_count_features if assay == "counts" else decode_intensities)(
        design,
        values,
        rounds,
        direction=direction,
        min_probability=min_probability,
        labels_checked=labels_checked,
        **options,
    )
    names = values.index.to_frame(index=False)
    enrichment = pd.DataFrame(folds, columns=[f"enrichment_{pool}" for pool in design.pools])
    features = pd.concat([names, decoded.calls, enrichment], axis=1)
    best = decoded.assignments.sort_values("probability", ascending=False, kind="stable")
    rows = best.pop("row").to_numpy()
    parts = [part.reset_index(drop=True) for part in (names.iloc[rows], best)]
    assignments = pd.concat(parts, axis=1).assign(row=rows + 1)
    return DecodedFeatures(features.assign(design=design.fingerprint), assignments, decoded.checks)


def _as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _check_choice(option: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{option} must be one of {listing(choices)}, not '{value}'.")
