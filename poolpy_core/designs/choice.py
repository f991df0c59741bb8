"""From what a user knows to one design, with the plan and the comparison behind it."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from typing import Any

import pandas as pd

from ..design import Design, check_size
from ..errors import InputError
from ..limits import MAX_SAMPLES
from ..names import name_problems
from .comparison import check_objective, comparison_table, ranked, risk_table
from .dilution import check_max_dilution, dilution_warnings
from .families import Families
from .methods import REGISTRY
from .options import Option, method_names, options
from .planning import PRICING_METHODS, Plan, cost, plan_table, plans, positives_quantile
from .reasons import choice_reasons, plan_reasons, risk_reason
from .refusals import nearest_that_work, no_plan, refusal
from .request import MAX_POSITIVES, Request, checked_request, parse_share

MAX_SWEEP_POINTS = 1_000


class Choice:
    """A design and why it was chosen, as `choose_design` returns it.

    Attributes
    ----------
    method : str
        The method that built the design.
    max_positives : int
        The most positives that it allows for in each batch.
    batches : int
        The number of planned batches.
    plan : DataFrame
        The one-step plans that keep within the allowed error.
    comparison : DataFrame
        Every method that meets the request, best first.
    reasons : list of str
        The explanation of the choice, in sentences.
    warnings : list of str
        What the user should know before pipetting, such as pools that dilute too much.
    """

    # Declared here as well, so that help() and the class itself list them.
    __slots__ = ("__dict__", "batches", "comparison", "max_positives", "method", "plan", "warnings")

    def __init__(
        self,
        method: str,
        max_positives: int,
        batches: int,
        plan: pd.DataFrame,
        comparison: pd.DataFrame,
        reasons: list[str] | Callable[[], list[str]],
        _option: Option,
        _names: Sequence[str] | None,
        *,
        warnings: Sequence[str] = (),
        _offered: Sequence[Option] = (),
    ) -> None:
        self.method, self.max_positives, self.batches = method, max_positives, batches
        self.plan, self.comparison, self.warnings = plan, comparison, list(warnings)
        self._reasons, self._option, self._names, self._offered = reasons, _option, _names, _offered

    def __repr__(self) -> str:
        return (
            f"Choice(method={self.method!r}, max_positives={self.max_positives}, "
            f"batches={self.batches})"
        )

    @cached_property
    def reasons(self) -> list[str]:
        """The explanation in sentences, ending with the warnings. It is worked out on first use."""
        reasons = self._reasons() if callable(self._reasons) else self._reasons
        return [*reasons, *(f"Warning: {warning}" for warning in self.warnings)]

    @cached_property
    def design(self) -> Design:
        """The design. It is built on first use, since a plan may be larger than a design can be."""
        check_size(self._option.request.samples, self._option.pools)
        return Design(self._option.code().matrix(), self._names)

    @cached_property
    def risks(self) -> pd.DataFrame:
        """For each row of `comparison`, the probabilities of a wrong answer and `swap_shows`."""
        return risk_table(self._offered)


@dataclass(frozen=True)
class _Search:
    """A checked request, and what else decides which design it gets."""

    request: Request
    method: str
    objective: str
    max_error: float
    fixed_positives: bool

    def run(self) -> tuple[Option, list[Option], list[Plan]]:
        """The chosen option, all options best first, and the plans."""
        wanted = method_names(self.method)
        planned = self._plans(wanted)
        request, batches, able = _layout(self.request, planned)
        offered = ranked(options(able, request, batches), self.objective)
        eligible = [option for option in offered if option.method in wanted]
        if not eligible:
            has_plan = set(wanted) & set(able)
            raise refusal(self.method, request, batches) if has_plan else no_plan(self.method)
        by_peak_rule = request.for_peaks and self.objective == "tests"
        return _for_peaks(eligible) if by_peak_rule else eligible[0], offered, planned

    def explain(
        self, chosen: Option, offered: list[Option], planned: list[Plan], more: list[str]
    ) -> list[str]:
        is_auto = self.method == "auto"
        reasons = plan_reasons(planned, chosen, self.max_error) if self.request.prevalence else []
        reasons += choice_reasons(chosen, offered, self.objective if is_auto else None)
        if is_auto:
            reasons.append(risk_reason(chosen, self._robust(offered)))
        if is_auto and not chosen.saves_tests:
            batches = max(option.batches for option in offered)
            reasons += nearest_that_work(self.method, chosen.request, batches)
        return reasons + more

    def _robust(self, offered: list[Option]) -> Option | None:
        """What the request would give with the robust method, which plans its own batches."""
        if self.request.prevalence and (planned := self._priced(["robust"])):
            return min(planned, key=cost).option
        return next((option for option in offered if option.method == "robust"), None)

    def _plans(self, wanted: list[str]) -> list[Plan]:
        """Plans are priced with the method that was asked for, if that answers in one step."""
        if self.request.prevalence is None:
            return []
        kinds = {REGISTRY[name].kind for name in wanted}
        is_own = kinds == {"one step"} or (kinds == {"retests"} and self.request.one_step)
        usual = ["constant-weight"] if self.request.for_peaks else PRICING_METHODS
        return (self._priced(wanted) if is_own else []) or self._priced(usual)

    def _priced(self, methods: Sequence[str]) -> list[Plan]:
        return plans(self.request, self.max_error, methods, self.fixed_positives)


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
    families: Sequence[str | None] | None = None,
    max_dilution: float | None = None,
) -> Choice:
    """Plan, compare every method and choose one. The same arguments always give the same design.

    Parameters
    ----------
    samples : int or sequence of str
        The number of samples, or their names.
    max_positives : int, optional
        The most positives to allow for in a batch. Give this, `prevalence` or both.
    prevalence : float or str, optional
        The share of samples that are positive, as 0.005 or "0.5%". Batches are planned from it,
        and so is `max_positives` unless it is given.
    max_error : float or str
        With a prevalence, the allowed probability that any batch holds too many positives.
    method : str
        One of `METHODS`. "robust" is recommended, and "auto" takes the best for the objective.
    objective : str
        One of `OBJECTIVES`: what "auto" keeps lowest.
    one_step : bool
        Consider only designs that never need a retest.
    max_pool_size, max_pools_per_sample : int, optional
        The most samples in a pool, and the most pools that a sample is in.
    pool_errors : int
        The wrong pools in a batch that the answer must survive. Implies `one_step`.
    seed : int
        The seed of the random method and of sampled means.
    for_peaks : bool
        Design for a peak assay. Implies `one_step`, and `max_positives` defaults to 1.
    families : sequence of str, optional
        Each sample's family, or an empty one. The robust design for peaks keeps a family's samples
        in separate pools, and no other design depends on it.
    max_dilution : float, optional
        The fold dilution at which the assay still detects a positive. Larger pools cause a
        warning. It does not change the design, as `max_pool_size` does.

    Returns
    -------
    Choice

    Raises
    ------
    InputError
        If the request is invalid or cannot be met. The message names the nearest that can.
    """
    count, names = _count_and_names(samples)
    method_names(method)
    check_objective(objective)
    check_max_dilution(max_dilution)
    allowed_error = parse_share(max_error, "the maximum error")
    asked = checked_request(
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
    search = _Search(asked, method, objective, allowed_error, max_positives is not None)
    chosen, offered, planned = search.run()
    request = chosen.request

    on_families: list[str] = []
    warnings: list[str] = []
    if for_peaks and families is not None and len((related := Families(families, count)).names) > 1:
        if method == "robust":
            place = offered.index(chosen)
            chosen = offered[place] = related.kept_apart(chosen)
            on_families += related.sentences(chosen)
            warnings += related.warnings(chosen)
        else:
            warnings.append("Only the robust method keeps the samples of a family apart.")
    warnings += dilution_warnings(
        chosen.largest_pool, max_dilution, for_peaks=for_peaks, max_pool_size=max_pool_size
    )

    positives = request.max_positives
    if request.prevalence is None:
        planned = [Plan(1, positives, math.nan, chosen)]
    else:
        if REGISTRY[chosen.method].needs_maximum and chosen.later.steps == 1:
            best = min(planned, key=cost)
            planned[planned.index(best)] = replace(best, option=chosen, is_chosen=True)
        elif not REGISTRY[chosen.method].needs_maximum:
            positives = positives_quantile(count, request.prevalence, allowed_error)
        planned += [Plan(count, 1, 0.0, option) for option in options(["individual"], request)]
    return Choice(
        chosen.method,
        positives,
        chosen.batches,
        plan_table(planned, count),
        comparison_table(offered, chosen),
        partial(search.explain, chosen, offered, planned, on_families),
        chosen,
        names,
        warnings=warnings,
        _offered=offered,
    )


def sweep(samples: Iterable[int], max_positives: Iterable[int], **settings: Any) -> pd.DataFrame:
    """Compare the methods over ranges of samples and positives.

    Parameters
    ----------
    samples, max_positives : iterable of int
        The values to combine. Pairs with more positives than samples are left out.
    **settings
        Further arguments of `choose_design`.

    Returns
    -------
    DataFrame
        The comparisons stacked, after the columns `samples` and `max_positives`.
    """
    sizes, maximums = (
        sorted(set(islice(values, MAX_SWEEP_POINTS + 1))) for values in (samples, max_positives)
    )
    if len(sizes) * len(maximums) > MAX_SWEEP_POINTS:
        raise InputError(f"a sweep has at most {MAX_SWEEP_POINTS:,} points. Take larger steps.")
    pairs = [(size, most) for size in sizes for most in maximums if most <= size]
    if not pairs or sizes[0] < 1 or sizes[-1] > MAX_SAMPLES or maximums[-1] > MAX_POSITIVES:
        raise InputError(
            f"a sweep takes from 1 to {MAX_SAMPLES:,} samples, and up to {MAX_POSITIVES} positives "
            "but no more than samples. Change the ranges."
        )
    tables = {
        (size, most): choose_design(size, max_positives=most, **settings).comparison
        for size, most in pairs
    }
    keys = ["samples", "max_positives"]
    return pd.concat(tables, names=keys).reset_index(keys).reset_index(drop=True)


def _count_and_names(samples: int | Sequence[str]) -> tuple[int, list[str] | None]:
    if isinstance(samples, str) or not hasattr(samples, "__iter__"):
        return samples, None  # type: ignore[return-value]  # It is checked as a count.
    names = list(map(str, samples))
    if problems := name_problems(names, "sample"):
        raise InputError(*problems)
    return len(names), names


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
    checking = [option for option in eligible if option.self_checking]
    if eligible[0].request.max_positives == 1:
        preferred = ("constant-weight", "individual")
        checking = [option for option in checking if option.method in preferred]
    return (checking or eligible)[0]
