"""Options side by side, and the best of them for an objective."""

from collections.abc import Callable, Sequence

import pandas as pd

from ..errors import InputError, suggestion
from .options import Option
from .positive_counts import information_bound

_COSTS: dict[str, Callable[[Option], float]] = {
    "tests": lambda option: option.mean_tests,
    "pool-size": lambda option: option.largest_pool,
    "steps": lambda option: option.later.steps,
    # A retest takes one more portion of the sample.
    "sample-use": lambda option: option.pools_per_sample + (option.later.steps > 1),
}
OBJECTIVES = tuple(_COSTS)


def check_objective(objective: str) -> None:
    if objective not in OBJECTIVES:
        raise InputError(
            f"there is no objective '{objective}'.{suggestion(str(objective), OBJECTIVES)} "
            f"The objectives are {', '.join(OBJECTIVES)}."
        )


def ranked(options: Sequence[Option], objective: str) -> list[Option]:
    """Best first. Testing singly would win every objective but tests, so it has to save some."""

    def rank(option: Option) -> tuple[float, ...]:
        return (
            not option.saves_tests,
            _COSTS[objective](option) if option.saves_tests else 0,
            option.mean_tests,
            option.later.steps,
            not option.self_checking,
            option.largest_pool,
            option.pools_per_sample,
        )

    return sorted(options, key=rank)


def comparison_table(options: Sequence[Option], chosen: Option) -> pd.DataFrame:
    request = chosen.request
    bound = information_bound(request)
    counts = [_counts(option) for option in options]
    return pd.DataFrame(
        {
            "method": option.method,
            "pools": option.pools,
            "mean_tests": option.mean_tests,
            "steps": option.later.steps,
            "second_round": option.later.probability,
            "largest_pool": option.largest_pool,
            "pools_per_sample": option.pools_per_sample,
            "errors_tolerated": option.errors_tolerated,
            "self_checking": option.self_checking,
            "times_bound": option.mean_tests / bound,
            "unbeaten": not any(_beats(other, own) for other in counts),
            "chosen": option is chosen,
            "estimate": option.later.estimate,
            "standard_error": option.later.standard_error,
            "batches": option.batches,
            "variant": option.codes[0].variant,
        }
        for option, own in zip(options, counts, strict=True)
    )


def risk_table(options: Sequence[Option]) -> pd.DataFrame:
    return pd.DataFrame(
        {**option.risks.columns(), "swap_shows": option.swap_shows} for option in options
    )


def _counts(option: Option) -> tuple[float, ...]:
    """Everything that is compared, with less being better."""
    return (
        option.pools,
        option.mean_tests,
        option.later.steps,
        round(option.later.probability, 9),
        option.largest_pool,
        option.pools_per_sample,
        -option.errors_tolerated,
        not option.self_checking,
    )


def _beats(one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    return one != other and all(mine <= theirs for mine, theirs in zip(one, other, strict=True))
