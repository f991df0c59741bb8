"""From a prevalence to batches and the most positives to allow for in each.

A plan fails when any batch holds more positives than it allows for. Plans are priced by the pools
of their smallest one-step design.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from .code import even_sizes
from .options import Option, options
from .positive_counts import binomial_tail, probability_of_any
from .request import MAX_LOAD, MAX_POSITIVES, Request

# The other one-step methods are slower to build and hardly ever smaller.
PRICING_METHODS = (
    "binary",
    "steiner",
    "reed-solomon",
    "constant-weight",
    "union-free",
    "cr-special",
)
# Pool counts rise in jumps, so a batch or two more can be cheaper, and so can a higher maximum.
_EXTRA_BATCHES = 3
_PATIENCE = 5


@dataclass(frozen=True)
class Plan:
    """`option` is what the plan costs, and `error` the probability that it fails."""

    batches: int
    max_positives: int
    error: float
    option: Option
    is_chosen: bool = False


def familywise_error(samples: int, prevalence: float, batches: int, positives: int) -> float:
    """The probability that any of the near-equal batches holds more than `positives`."""
    sizes = even_sizes(samples, batches).items()
    return probability_of_any(
        [(binomial_tail(size, prevalence, positives), n) for size, n in sizes]
    )


def positives_quantile(samples: int, prevalence: float, max_error: float) -> int:
    """The fewest positives, but at least one, that one batch of all the samples can allow for."""

    def is_enough(positives: int) -> bool:
        return binomial_tail(samples, prevalence, positives) <= max_error

    return bisect_left(range(samples), True, lo=1, key=is_enough)


def plans(
    request: Request, max_error: float, names: Sequence[str], fixed_positives: bool
) -> list[Plan]:
    """Plans that pool and keep under `max_error`: the cheapest found for each maximum."""
    assert request.prevalence is not None
    planner = _Planner(replace(request, one_step=True), request.prevalence, max_error, names)
    if fixed_positives:
        found = planner.priced(request.max_positives)
    else:
        found = list(planner.by_rising_positives())
    for plan in sorted(found, key=cost)[:2]:
        counts = range(plan.batches + 1, plan.batches + 1 + _EXTRA_BATCHES)
        others = [other for n in counts for other in planner.priced(plan.max_positives, n)]
        found += [other for other in sorted(others, key=cost)[:1] if cost(other) < cost(plan)]
    return sorted(found, key=lambda plan: (plan.batches, plan.max_positives))


def cost(plan: Plan) -> tuple[int, float]:
    return plan.option.pools, round(plan.error, 12)


def best_plan(found: Sequence[Plan]) -> Plan:
    """The plan that the chosen design carries out, or else the cheapest."""
    return min(found, key=lambda plan: (not plan.is_chosen, cost(plan)))


def plan_table(found: Sequence[Plan], samples: int) -> pd.DataFrame:
    cheapest = best_plan(found)
    return pd.DataFrame(
        {
            "batches": plan.batches,
            "batch_size": -(-samples // plan.batches),
            "max_positives": plan.max_positives,
            "error": plan.error,
            "method": plan.option.method,
            "pools": plan.option.pools,
            "tests_per_sample": plan.option.pools / samples,
            "cheapest": plan is cheapest,
        }
        for plan in found
    )


@dataclass(frozen=True)
class _Planner:
    request: Request
    prevalence: float
    max_error: float
    names: Sequence[str]

    def by_rising_positives(self) -> Iterator[Plan]:
        """Stops once higher maximums have long brought nothing, but ends with the single batch."""
        in_one_batch = positives_quantile(self.request.samples, self.prevalence, self.max_error)
        fewest_pools, since_best, last_batches = None, 0, None
        for positives in range(1, min(in_one_batch, MAX_POSITIVES) + 1):
            batches = self.fewest_batches(positives)
            if batches == last_batches or (since_best >= _PATIENCE and batches > 1):
                continue
            last_batches = batches
            since_best += 1
            for plan in self.priced(positives, batches):
                if fewest_pools is None or plan.option.pools < fewest_pools:
                    fewest_pools, since_best = plan.option.pools, 0
                yield plan

    def fewest_batches(self, positives: int) -> int:
        def is_enough(batches: int) -> bool:
            return self.error(batches, positives) <= self.max_error

        return bisect_left(range(self.request.samples), True, lo=1, key=is_enough)

    def error(self, batches: int, positives: int) -> float:
        return familywise_error(self.request.samples, self.prevalence, batches, positives)

    def priced(self, positives: int, batches: int | None = None) -> list[Plan]:
        """The plan with its smallest design, or nothing if there is none."""
        batches = batches or self.fewest_batches(positives)
        batch = replace(
            self.request, samples=-(-self.request.samples // batches), max_positives=positives
        )
        if batch.samples <= positives or batch.load > MAX_LOAD:
            return []
        error = self.error(batches, positives)
        offered = options(self.names, replace(self.request, max_positives=positives), batches)
        if not offered or error > self.max_error:
            return []
        best = min(offered, key=lambda option: (option.pools, not option.self_checking))
        return [Plan(batches, positives, error, best)]
