"""From what a user knows to one design, with the plan and the comparison behind it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from ..design import Design, check_size
from ..errors import InputError
from ..names import name_problems
from .comparison import check_objective, comparison_table, ranked
from .methods import REGISTRY
from .options import Option, method_names, options
from .planning import PRICING_METHODS, Plan, cost, plan_table, plans, positives_quantile
from .reasons import choice_reasons, plan_reasons
from .refusals import nearest_that_work, no_plan, refusal
from .request import Request, checked_request, parse_share


@dataclass(frozen=True, eq=False)
class Choice:
    """A design and why it was chosen. `max_positives` holds for each of the `batches`."""

    method: str
    max_positives: int
    batches: int
    plan: pd.DataFrame = field(repr=False)
    comparison: pd.DataFrame = field(repr=False)
    reasons: list[str] = field(repr=False)
    _option: Option = field(repr=False)
    _names: Sequence[str] | None = field(repr=False)

    @cached_property
    def design(self) -> Design:
        """Built when first asked for, since plans may be larger than a design can be."""
        check_size(self._option.request.samples, self._option.pools)
        return Design(self._option.code().matrix(), self._names)


def choose_design(
    samples: int | Sequence[str],
    *,
    max_positives: int | None = None,
    prevalence: float | str | None = None,
    max_error: float | str = 0.01,
    method: str = "auto",
    objective: str = "tests",
    one_step: bool = False,
    max_pool_size: int | None = None,
    max_pools_per_sample: int | None = None,
    pool_errors: int = 0,
    seed: int = 0,
    for_peaks: bool = False,
) -> Choice:
    """Plan, compare every method and choose. The same arguments always give the same design.

    `samples` is a count or the names. Give `max_positives`, or a `prevalence` from which batches
    and their maximum are planned so that the probability of any batch holding more stays within
    `max_error`; given both, only the batches are planned. `for_peaks` is for assays whose events
    cannot be retested, and whose maximum is 1 unless said otherwise.
    """
    count, names = _count_and_names(samples)
    wanted = method_names(method)
    check_objective(objective)
    allowed_error = parse_share(max_error, "the maximum error")
    request = checked_request(
        count,
        max_positives=max_positives,
        prevalence=prevalence,
        pool_errors=pool_errors,
        max_pool_size=max_pool_size,
        max_pools_per_sample=max_pools_per_sample,
        one_step=one_step,
        for_peaks=for_peaks,
        seed=seed,
    )
    planned = _plans(request, allowed_error, wanted, fixed_positives=max_positives is not None)
    request, batches, able = _layout(request, planned)
    offered = ranked(options(able, request, batches), objective)
    eligible = [option for option in offered if option.method in wanted]
    if not eligible:
        raise refusal(method, request, batches) if set(wanted) & set(able) else no_plan(method)
    chosen = _for_peaks(eligible) if for_peaks and objective == "tests" else eligible[0]

    reasons = choice_reasons(chosen, offered, objective if method == "auto" else None)
    if method == "auto" and not chosen.saves_tests:
        reasons += nearest_that_work(method, request, batches)
    positives = request.max_positives
    if request.prevalence is None:
        planned = [Plan(1, positives, math.nan, chosen)]
    else:
        planned += [Plan(count, 1, 0.0, option) for option in options(["individual"], request)]
        reasons = [*plan_reasons(planned, chosen, allowed_error), *reasons]
        if not REGISTRY[chosen.method].needs_maximum:
            positives = positives_quantile(count, request.prevalence, allowed_error)
    return Choice(
        chosen.method,
        positives,
        chosen.batches,
        plan_table(planned, count),
        comparison_table(offered, chosen),
        reasons,
        chosen,
        names,
    )


def _count_and_names(samples: int | Sequence[str]) -> tuple[int, list[str] | None]:
    if isinstance(samples, str) or not hasattr(samples, "__iter__"):
        return samples, None  # type: ignore[return-value]  # It is checked as a count.
    names = list(map(str, samples))
    if problems := name_problems(names, "sample"):
        raise InputError(*problems)
    return len(names), names


def _plans(
    request: Request, max_error: float, wanted: list[str], fixed_positives: bool
) -> list[Plan]:
    """Plans are priced with the method that was asked for, if that is to answer in one step."""
    if request.prevalence is None:
        return []
    kinds = {REGISTRY[name].kind for name in wanted}
    is_own = kinds == {"one step"} or (kinds == {"retests"} and request.one_step)
    own = plans(request, max_error, wanted, fixed_positives) if is_own else []
    usual = ["constant-weight"] if request.for_peaks else PRICING_METHODS
    return own or plans(request, max_error, usual, fixed_positives)


def _layout(request: Request, planned: list[Plan]) -> tuple[Request, int, list[str]]:
    """The request and the batches to compare at, and the methods that can take part."""
    if request.prevalence is None:
        return request, 1, list(REGISTRY)
    if planned:
        best = min(planned, key=cost)
        return replace(request, max_positives=best.max_positives), best.batches, list(REGISTRY)
    return request, 1, [name for name, method in REGISTRY.items() if not method.needs_maximum]


def _for_peaks(eligible: list[Option]) -> Option:
    """The cheapest design that pools and in which a lost or shared site is no other's pattern."""
    sound = [option for option in eligible if option.self_checking]
    if eligible[0].request.max_positives == 1:
        preferred = ("constant-weight", "individual")
        sound = [option for option in sound if option.method in preferred]
    return (sound or eligible)[0]
